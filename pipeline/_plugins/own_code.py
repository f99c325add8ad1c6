"""Telling a user's own modules from installed ones, and hashing those that stay where they are."""

import hashlib
import importlib.util
import sys
import sysconfig
from collections.abc import Iterable
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from pipeline._plugins.syntax import code_digest, imported_names
from solvers import InputError

RESERVED = {*sys.stdlib_module_names, "pipeline", "solvers", "_knapsack_launcher", "__main__"}

_ROOT = Path(__file__).parents[2]
_LIBRARIES = (_ROOT / "pipeline", _ROOT / "solvers", Path(sysconfig.get_path("stdlib")))


def is_installed(file: str | Path) -> bool:
    path = Path(file)
    if {"site-packages", "dist-packages"} & set(path.parts) or str(file).startswith("<frozen"):
        return True
    return any(path.is_relative_to(library) for library in _LIBRARIES)


def read_source(path: Path) -> str:
    try:
        return importlib.util.decode_source(path.read_bytes())
    except OSError as error:
        raise InputError(f"plug-in {path} cannot be read: {error.strerror}") from None
    except (SyntaxError, UnicodeDecodeError):
        raise InputError(f"plug-in {path} is not UTF-8 text") from None


def code_files(home: Path) -> list[Path]:
    """A module's file, or a package's Python and compiled files."""
    if home.is_file():
        return [home]
    files = (path for path in home.rglob("*") if path.name.endswith((".py", *EXTENSION_SUFFIXES)))
    return sorted(path for path in files if not any(part.startswith(".") for part in path.relative_to(home).parts))


def homes_on_path(name: str) -> list[Path]:
    """The file or folders from which Python would import a top-level name."""
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return []
    if spec and spec.submodule_search_locations:
        return [Path(folder) for folder in spec.submodule_search_locations]
    return [Path(spec.origin)] if spec and spec.has_location and spec.origin else []


def digests_on_path(names: Iterable[str]) -> dict[str, str]:
    """By file, the hashes of those modules that are importable but not installed, and of those that they import."""
    digests: dict[str, str] = {}
    seen, waiting = set(RESERVED), list(names)
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        for home in homes_on_path(name):
            if is_installed(home):
                continue
            for path in code_files(home):
                key = path.relative_to(home.parent).as_posix()
                if path.suffix == ".py":
                    source = read_source(path)
                    digests[key] = code_digest(source)
                    waiting += imported_names(source, in_package=home.is_dir())
                else:
                    digests[key] = hashlib.sha256(path.read_bytes()).hexdigest()[:24]
    return digests
