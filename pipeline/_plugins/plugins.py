"""Loading a plug-in from its text, so that no node needs its files.

A plug-in and its helpers become a package that is named for their content. Their names can therefore shadow nothing,
and two plug-ins, or two versions of one, can each have their own `helpers.py` in one process.
"""

import atexit
import builtins
import hashlib
import importlib
import importlib.util
import secrets
import shutil
import sys
import tempfile
import traceback
from collections.abc import Sequence
from contextlib import redirect_stdout
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import platformdirs

from solvers import CustomProblem, InputError
from solvers._kernels.cache import unchanging_folders
from solvers._runs.registry import Solver, defined_in

Files = tuple[tuple[str, str], ...]  # relative paths and their sources

_PREFIX = "_knapsack_plugin_"


class Plugin(NamedTuple):
    """What a plug-in defines or imports from its helpers: solvers by name, and problems by kind."""

    solvers: dict[str, Solver]
    problems: dict[str, type[CustomProblem]]


class _Package:
    """An import hook under which the package's modules find each other by their plain names."""

    def __init__(self, name: str, helpers: Files) -> None:
        self._name = name
        self._own_names = {file.partition("/")[0].removesuffix(".py") for file, _ in helpers}
        self.builtins = vars(builtins) | {"__import__": self._import}

    def _import(self, name: str, scope: Any = None, local: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        top = name.partition(".")[0]
        if level or top not in self._own_names:
            return builtins.__import__(name, scope, local, fromlist, level)
        module = builtins.__import__(f"{self._name}.{name}", scope, local, fromlist)
        return module if fromlist else sys.modules[f"{self._name}.{top}"]

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith(f"{self._name}."):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin, self)
        return spec


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, package: _Package) -> None:
        super().__init__(name, path)
        self._package = package

    def exec_module(self, module: ModuleType) -> None:
        module.__dict__["__builtins__"] = self._package.builtins
        # The copy is in UTF-8, whatever encoding its first lines declare.
        exec(compile(Path(self.path).read_text("utf-8"), self.path, "exec", dont_inherit=True), module.__dict__)


def _write(folder: Path, files: Files) -> None:
    for file, source in files:
        path = folder / file
        content = source.encode()
        if path.is_file() and path.read_bytes() == content:
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f"{secrets.token_hex(8)}.draft")
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _local_copy(files: Files, digest: str) -> Path:
    """Tracebacks, debuggers and Numba all want real files."""
    folder = platformdirs.user_cache_path("knapsack-pipeline") / "plugins" / digest
    try:
        _write(folder, files)
    except OSError:
        folder = Path(tempfile.mkdtemp(), digest)
        atexit.register(shutil.rmtree, folder.parent, ignore_errors=True)
        _write(folder, files)
    return folder


def _import_error(error: BaseException, folder: Path, file: str) -> InputError:
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    cause = str(error)
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno))
        cause = error.msg
    own = [(Path(name), line) for name, line in places if Path(name).is_relative_to(folder)]
    place = f"{own[-1][0].relative_to(folder)}, line {own[-1][1]}" if own else file
    cause = cause.replace(f"{_PREFIX}{folder.name}.", "").replace(f"{folder}/", "")
    return InputError(f"plug-in {place}: {type(error).__name__}: {cause}")


@cache
def load_plugin(file: str, source: str, helpers: Files = ()) -> Plugin:
    """Run a plug-in's code, and return what it offers."""
    files = ((file, source), *helpers)
    digest = hashlib.sha256(repr(files).encode()).hexdigest()[:16]
    folder = _local_copy(files, digest)
    name = _PREFIX + digest
    unchanging_folders.add(folder)

    package = _Package(name, helpers)
    sys.meta_path.insert(0, package)
    sys.modules[name] = ModuleType(name)
    sys.modules[name].__path__ = [str(folder)]
    main = f"{name}.{Path(file).stem.replace('.', '_')}"
    loader = _Loader(main, str(folder / file), package)
    spec = importlib.util.spec_from_file_location(main, folder / file, loader=loader)
    assert spec is not None
    module = sys.modules[main] = importlib.util.module_from_spec(spec)
    try:
        with redirect_stdout(sys.stderr):
            loader.exec_module(module)
    except (Exception, SystemExit) as error:
        raise _import_error(error, folder, file) from None

    marks = [getattr(value, "__dict__", {}).get("solver") for value in vars(module).values()]
    solvers = {mark.name: mark for mark in marks if isinstance(mark, Solver)} | defined_in(main)
    classes = [value for value in vars(module).values() if isinstance(value, type) and issubclass(value, CustomProblem)]
    classes += [each for solver in solvers.values() for each in solver.problems if issubclass(each, CustomProblem)]
    return Plugin(solvers, _by_kind(classes, file))


def _by_kind(classes: list[type[CustomProblem]], file: str) -> dict[str, type[CustomProblem]]:
    """Leave out a class that only serves as a base: another derives from it, and it has no kind of its own."""
    found: dict[str, type[CustomProblem]] = {}
    for each in classes:
        heirs = [other for other in classes if each in other.__mro__[1:]]
        if each is CustomProblem or any(each.kind in (CustomProblem.kind, heir.kind) for heir in heirs):
            continue
        if (earlier := found.setdefault(each.kind, each)) is not each:
            raise InputError(
                f"plug-in {file}: {earlier.__name__} and {each.__name__} are both of the kind {each.kind!r}"
            )
    return found
