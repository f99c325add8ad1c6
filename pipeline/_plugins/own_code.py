"""A user's own modules. Those beside a plug-in are sent with it, and others are hashed where they are."""

import hashlib
import importlib.util
import sys
import sysconfig
from collections.abc import Iterable
from importlib.machinery import EXTENSION_SUFFIXES, PathFinder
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
    """Return a module's file, or a package's Python and compiled files."""
    if home.is_file():
        return [home]
    files = (path for path in home.rglob("*") if path.name.endswith((".py", *EXTENSION_SUFFIXES)))
    return sorted(path for path in files if not any(part.startswith(".") for part in path.relative_to(home).parts))


def homes_on_path(name: str) -> list[Path]:
    """Return the file or folders from which Python would import a top-level name."""
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return []
    if spec and spec.submodule_search_locations:
        return [Path(folder) for folder in spec.submodule_search_locations]
    return [Path(spec.origin)] if spec and spec.has_location and spec.origin else []


def digests_on_path(names: Iterable[str]) -> dict[str, str]:
    """Return, by file, the hashes of the modules that are importable but not installed, and of what they import."""
    digests: dict[str, str] = {}
    seen = set(RESERVED)
    waiting = list(names)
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


def _home_beside(name: str, plugin: Path) -> Path | None:
    """As for a script, a module beside the plug-in comes before an installed one, and a plain folder after it."""
    if name in RESERVED:
        return None
    spec = PathFinder.find_spec(name, [str(plugin.parent)])
    if spec is None:
        return None
    home = plugin.parent / name if spec.submodule_search_locations is not None else Path(spec.origin or "")
    if spec.origin is None or home == plugin:
        elsewhere = [other for other in homes_on_path(name) if other.resolve() != home.resolve()]
        return None if elsewhere else home
    return home


def _sources(home: Path, name: str) -> dict[str, str] | None:
    """Return a module's sources, or None if it only works in its place, with compiled parts or files beside it."""
    files = code_files(home)
    if any(path.suffix != ".py" for path in files):
        return None
    sources = {path.relative_to(home.parent).as_posix(): read_source(path) for path in files}
    if any("__file__" in source for source in sources.values()) and homes_on_path(name):
        return None
    return sources


def find_helpers(plugin: Path, source: str) -> tuple[dict[str, str], set[str]]:
    """Return the sources that are sent with a plug-in, by relative path, and the names imported from elsewhere."""
    PathFinder.invalidate_caches()
    plugin = plugin.absolute()
    helpers: dict[str, str] = {}
    elsewhere: set[str] = set()
    seen: set[str] = set()
    waiting = sorted(imported_names(source))
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        home = _home_beside(name, plugin)
        sources = _sources(home, name) if home else None
        if sources is None:
            elsewhere.add(name)
            continue
        helpers.update(sources)
        for file, text in sources.items():
            waiting += imported_names(text, in_package="/" in file)
    return dict(sorted(helpers.items())), elsewhere
