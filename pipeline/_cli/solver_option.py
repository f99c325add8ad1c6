"""The `--solver` option: a built-in solver's name, a plug-in's file, or FILE.py:NAME."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from solvers import InputError
from solvers._common.errors import InvalidSelectionError, unknown


def _from_plugin(path: Path, name: str) -> Callable[..., Any]:
    from pipeline._plugins.origin import from_file, load_solver

    found = from_file(path)
    if not name and len(found) > 1:
        raise InputError(f"{path} defines {' and '.join(found)}; choose one, as in --solver {path}:{next(iter(found))}")
    name = name or next(iter(found))
    if name not in found:
        raise InputError(f"{path}: {unknown('solver', name, found)}")
    return load_solver(found[name].origin).function


def find_solver(option: str) -> str | Callable[..., Any]:
    file, separator, name = option.partition(".py:")
    if separator:
        return _from_plugin(Path(f"{file}.py"), name)
    return _from_plugin(Path(option), "") if option.endswith(".py") else option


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
        if not isinstance(solver, str):
            from pipeline._plugins.origin import place_of

            kind = "" if isinstance(error, InputError | InvalidSelectionError) else f"{type(error).__name__}: "
            cause = f"{kind}{cause}{place_of(error)}"
        raise InputError(f"{file}: {cause}") from None
