"""Finding the modules beside a plug-in that it imports."""

from importlib.machinery import PathFinder
from pathlib import Path

from pipeline._plugins.own_code import RESERVED, code_files, homes_on_path, read_source
from pipeline._plugins.syntax import imported_names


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
    """None for a module that only works in its place: it has compiled parts, or reads files beside it."""
    files = code_files(home)
    if any(path.suffix != ".py" for path in files):
        return None
    sources = {path.relative_to(home.parent).as_posix(): read_source(path) for path in files}
    if any("__file__" in source for source in sources.values()) and homes_on_path(name):
        return None
    return sources


def find_helpers(plugin: Path, source: str) -> tuple[dict[str, str], set[str]]:
    """The sources that travel with a plug-in, by relative path, and the names that are imported from elsewhere."""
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
