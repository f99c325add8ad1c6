"""The reading options as flags of a command."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Any, Literal, get_args, get_origin

import click

from pipeline._instances.options import FLAGS, ReadOptions, flag_of


def _only_value(message: str, _context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(set(values)) > 1:
        raise click.BadParameter(message)
    return values[0] if values else None


def with_reading_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add a flag for each field of `ReadOptions`."""
    for option in reversed(fields(ReadOptions)):
        flag = FLAGS[option.name]
        details: dict[str, Any] = {"metavar": flag.metavar, "help": flag.help, "multiple": flag.repeats}
        if option.type is bool:
            details["is_flag"] = True
        if choices := [
            each for part in get_args(option.type) if get_origin(part) is Literal for each in get_args(part)
        ]:
            details["type"] = click.Choice(choices)
        if flag.once:
            details |= {"multiple": True, "callback": partial(_only_value, flag.once)}
        command = click.option(flag_of(option.name), *flag.aliases, option.name, **details)(command)
    return command
