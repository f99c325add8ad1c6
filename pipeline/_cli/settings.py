"""The values of `--set`, which several commands take."""

import tomllib
from typing import Any

from solvers import InputError


def parse_settings(settings: tuple[str, ...]) -> dict[str, Any]:
    """Read KEY=VALUE pairs. A value is written as in TOML, and a bare word is text."""
    parsed = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: expected KEY=VALUE")
        try:
            parsed[key.strip()] = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            parsed[key.strip()] = value
    return parsed
