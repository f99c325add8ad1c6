"""Where compiled kernels are kept."""

import ast
import hashlib
import os
import re
from functools import cache
from pathlib import Path

import platformdirs

SUFFIX = ".kernel"

_PACKAGE = Path(__file__).parents[1]
_OPERATORS = _PACKAGE / "_kernels" / "operators.py"
# Only these statements are parsed, since parsing whole modules would slow down every start.
_IMPORT_STATEMENT = re.compile(r"^ *((?:from|import) (?:solvers\b|\.)[\w., ]*(?:\([^)]*\))?)", re.MULTILINE)

# Folders that are named for the modules in them, such as our copies of plug-ins. No edit can outdate their kernels.
unchanging_folders: set[Path] = set()


def cache_root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("knapsack-pipeline") / "kernels")


@cache
def _source(file: Path) -> str:
    return file.read_text(encoding="utf-8")


def _file_of(module: Path) -> Path | None:
    """Return the source file of a module or package, given as a path without a suffix."""
    return next((file for file in (module.with_suffix(".py"), module / "__init__.py") if file.is_file()), None)


def _is_ordinary_class(file: Path, name: str) -> bool:
    """Return whether the file defines `name` as a class that Numba cannot compile, so that no kernel depends on it."""
    return bool(re.search(rf"^class {name}\b(?!.*(Tuple|Enum))", _source(file), re.MULTILINE))


@cache
def _dependencies(file: Path) -> set[Path]:
    """Return the files from which this one imports anything that can become part of a kernel, constants included."""
    found = set()
    for statement in ast.parse("\n".join(_IMPORT_STATEMENT.findall(_source(file)))).body:
        if isinstance(statement, ast.Import):
            found |= {_file_of(_PACKAGE.parent.joinpath(*alias.name.split("."))) for alias in statement.names}
        elif isinstance(statement, ast.ImportFrom):
            start = file.parents[statement.level - 1] if statement.level else _PACKAGE.parent
            module = start.joinpath(*(statement.module or "").split("."))
            for alias in statement.names:
                home = _file_of(module / alias.name) or _file_of(module)
                if home and not _is_ordinary_class(home, alias.name):
                    found.add(home)
    if file == _OPERATORS:  # It calls each problem's repair without importing it.
        found |= set(_PACKAGE.glob("_problems/**/repair.py"))
    return {each for each in found if each}


@cache
def fingerprint(file: Path) -> str:
    """Return a hash of one of our source files and of all the code that its kernels can depend on."""
    reached = set()
    waiting = [file]
    while waiting:
        each = waiting.pop()
        if each not in reached:
            reached.add(each)
            waiting += _dependencies(each)
    return hashlib.sha256("".join(_source(each) for each in sorted(reached)).encode()).hexdigest()[:16]


def cache_folder(file: str) -> Path | None:
    """Return the folder for a source file's kernels, or None if we could not tell when they are out of date."""
    path = Path(file)
    if path.is_relative_to(_PACKAGE):
        return cache_root() / fingerprint(path)
    for parent in path.parents:
        if parent in unchanging_folders:
            return cache_root() / f"{parent.name}-{fingerprint(_PACKAGE / 'kit.py')}"
    return None


def is_cache_empty() -> bool:
    return next(cache_root().glob(f"*/*{SUFFIX}"), None) is None
