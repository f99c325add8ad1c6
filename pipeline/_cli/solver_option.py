"""The options `--solver` and `--problem`. Each takes a plug-in's file, as FILE.py or FILE.py:NAME."""

import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solvers import InputError
from solvers._common.errors import InvalidSelectionError, ProblemError, unknown

if TYPE_CHECKING:
    from pipeline._instances.instance import Instance


def _file_and_name(option: str) -> tuple[Path | None, str]:
    file, separator, name = option.partition(".py:")
    if separator:
        return Path(f"{file}.py"), name
    return (Path(option), "") if option.endswith(".py") else (None, option)


def _chosen(noun: str, path: Path, name: str, found: Collection[str]) -> str:
    if not found:
        raise InputError(f"plug-in {path} defines no {noun}")
    first = next(iter(found))
    if not name and len(found) > 1:
        raise InputError(f"{path} defines {' and '.join(found)}; choose one, as in --{noun} {path}:{first}")
    if name and name not in found:
        raise InputError(f"{path}: {unknown(noun, name, found)}")
    return name or first


def find_solver(option: str) -> str | Callable[..., Any]:
    path, name = _file_and_name(option)
    if path is None:
        return name
    from pipeline._plugins.origin import from_file, load_solver

    found = from_file(path)
    return load_solver(found[_chosen("solver", path, name, found)].origin).function


def read_as_custom(file: Path, option: str, reading_options: dict[str, Any]) -> "list[Instance]":
    """Return the instances that the problem of `--problem` reads from the file."""
    from pipeline._instances.options import ReadOptions
    from pipeline._plugins.problems import ProblemTypes
    from pipeline._suite.custom import read_custom

    path, kind = _file_and_name(option)
    if path is None:
        raise InputError(f"--problem {option}: give the file that defines your own problem, as FILE.py or FILE.py:KIND")
    unset = vars(ReadOptions())
    for name, value in vars(ReadOptions.of(reading_options)).items():
        if value and value != unset[name]:
            raise InputError(f"--{name.replace('_', '-')} does not apply with --problem, which reads the file itself")
    if not file.is_file():
        raise InputError(f"{file}: no such file")
    types = ProblemTypes()
    types.add_plugin(path)
    return read_custom(types, _chosen("problem", path, kind, types.by_kind), file)


@contextmanager
def running(solver: str | Callable[..., Any], file: Path) -> Iterator[None]:
    """What goes wrong in a solver becomes a message, and what a plug-in prints stays out of the answer."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except Exception as error:
        if isinstance(solver, str) and not isinstance(error, ValueError | MemoryError | InvalidSelectionError):
            raise
        cause = "out of memory" if isinstance(error, MemoryError) and not str(error) else str(error)
        if not isinstance(solver, str) and not isinstance(error, ProblemError):
            from pipeline._plugins.origin import place_of

            kind = "" if isinstance(error, InputError | InvalidSelectionError) else f"{type(error).__name__}: "
            cause = f"{kind}{cause}{place_of(error)}"
        raise InputError(f"{file}: {cause}") from None
