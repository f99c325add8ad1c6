"""Write the Python reference and the command reference: `python -m tools.references`."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import click
import griffe

import pipeline
import solvers
from pipeline._cli import pipeline as commands
from pipeline._tune.tune import Tuning
from solvers import kit

DOCS = Path(__file__).parents[1] / "docs"
NOTICE = "<!-- Do not edit this page. `python -m tools.references` writes it from the source. -->"

# Other members of the public classes are for our own code. A docstring lists the public attributes.
_MEMBERS = {
    "CustomProblem": ["evaluate", "examples"],
    "Instance": ["positions_of", "labels_of", "reference"],
    "Knapsack": ["rows"],
    "Results": ["runs", "traces", "instances", "ranking", "tests", "instance_tests"],
    "Search": [name for name in vars(solvers.Search) if not name.startswith("_")],
}
# Most readers need these names, so they come first. The others follow in alphabetical order.
_FIRST = ["solve", "Solution", "Knapsack", "KnapsackWithRules", "read", "run", "load"]
_TYPE_ALIASES = ("Bits", "Stream")  # The docstring of the kit describes them.
_NOT_FOR_USERS = ("self", "reading")  # The second is the reader's own record in an `Instance`.
_TITLES = {"parameters": "Arguments", "attributes": "Attributes", "raises": "Raises"}


def _place(name: str) -> tuple[int, str]:
    return _FIRST.index(name) if name in _FIRST else len(_FIRST), name.lower()


def public_objects(module: ModuleType) -> Iterator[tuple[str, Any]]:
    """Yield the name and the object of each class, member and function that the reference describes."""
    for name in sorted(module.__all__, key=_place):
        if name not in _TYPE_ALIASES:
            found = getattr(module, name)
            yield f"kit.{name}" if module is kit else name, found
            yield from ((f"{name}.{member}", getattr(found, member)) for member in _MEMBERS.get(name, ()))
    if module is pipeline:
        yield "Tuning", Tuning


def sections(documented: Any) -> list[Any]:
    return griffe.Docstring(inspect.getdoc(documented) or "").parse("google", warnings=False)


def parameters(documented: Any) -> list[inspect.Parameter] | None:
    """Return what a user passes, or None for a property and for a class that users do not call."""
    if isinstance(documented, property | cached_property):
        return None
    if inspect.isclass(documented) and "Args:" not in (documented.__doc__ or ""):
        return None
    found = inspect.signature(documented).parameters.values()
    is_intrinsic = documented is kit.hashed  # Numba itself gives an intrinsic its first argument.
    return [each for each in list(found)[is_intrinsic:] if each.name not in _NOT_FOR_USERS]


def _fenced(language: str, code: str) -> str:
    return f"```{language}\n{code}\n```"


def _signature(name: str, given: list[inspect.Parameter]) -> str:
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in given])
    text = f"{name}{bare}".replace("'", '"')
    return _fenced("py", textwrap.fill(text, 80, subsequent_indent="    "))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _entry(part: Any) -> str:
    return f"- `{getattr(part, 'name', None) or part.annotation}`: {_one_line(part.description)}"


def _section(section: Any) -> str:
    kind = section.kind.value
    if kind == "text":
        return section.value
    if kind == "admonition":  # This is how griffe reads "Example:".
        code = section.value.contents
        return _fenced("pycon" if code.startswith(">>>") else "py", code)
    if kind in _TITLES:
        return f"**{_TITLES[kind]}**\n\n" + "\n".join(map(_entry, section.value))
    return f"**{kind.title()}:** " + _one_line(" ".join(part.description for part in section.value))


def python_reference() -> Iterator[str]:
    yield "# Python reference"
    yield (
        "The public interface is what this page names. Everything else may change. `help()` shows the same texts.\n"
        "[Concepts and terms](concepts.md) explains the words."
    )
    for module in (solvers, pipeline, kit):
        yield f"## `{module.__name__}`"
        yield inspect.getdoc(module) or ""
        members = dict(public_objects(module))
        if module is pipeline:
            members = {name: each for name, each in members.items() if name not in solvers.__all__}
        for name, documented in members.items():
            is_member = "." in name and module is not kit
            yield f"{'####' if is_member else '###'} `{name}`"
            if (given := parameters(documented)) is not None:
                yield _signature(name, given)
            yield from map(_section, sections(documented))


def _help(command: click.Command) -> str:
    return inspect.cleandoc(command.help or "")


def _cell(text: str) -> str:
    """Keep a help text's signs from being read as a table's border or as HTML, and show its examples as code."""
    text = re.sub(r"'([^' ]*[<=>][^' ]*)'", r"`'\1'`", text)
    text = re.sub(r"\[x>=(\d+)\]", r"[at least \1]", text)
    text = re.sub(r"\[(\d+)<=x<=(\d+)\]", r"[from \1 to \2]", text)
    return re.sub(r"\]\s+\[", "; ", _one_line(text)).replace("|", " or ")


def command_reference() -> Iterator[str]:
    yield "# Command reference"
    yield _help(commands)
    yield "`pipeline --version` prints the version, and `pipeline COMMAND --help` prints that command's section."
    for name, command in commands.commands.items():
        context = click.Context(command, info_name=name)
        yield f"## `pipeline {name}`"
        yield _fenced("text", " ".join(["pipeline", name, *command.collect_usage_pieces(context)]))
        yield _help(command)
        records = filter(
            None, (each.get_help_record(context) for each in command.params if isinstance(each, click.Option))
        )
        if rows := [f"| `{_cell(flag)}` | {_cell(meaning)} |" for flag, meaning in records]:
            yield "\n".join(["| Option | Meaning |", "| --- | --- |", *rows])


def pages() -> dict[Path, str]:
    parts = {"python-api.md": python_reference(), "commands.md": command_reference()}
    return {DOCS / name: "\n\n".join([next(texts), NOTICE, *texts]) + "\n" for name, texts in parts.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
