"""The origin of a solver or a problem, which is all that is needed to load it again."""

import hashlib
import json
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from pipeline._plugins.own_code import digests_on_path, find_helpers, is_installed, read_source
from pipeline._plugins.plugins import Files, Plugin, load_plugin
from pipeline._plugins.programs import program_solver
from pipeline._plugins.syntax import code_digest
from solvers import InputError
from solvers._runs.registry import Solver, find

MAIN_FILE = ""  # the key of a plug-in's own file among its digests: renaming it changes nothing


@dataclass(frozen=True)
class Origin:
    """A built-in solver, unless one of the groups of fields below is filled."""

    name: str
    # A plug-in.
    file: str = ""
    source: str = ""
    helpers: Files = ()
    # A program.
    command: tuple[str, ...] = ()
    folder: str = ""
    stochastic: bool = False
    # A function or a class in memory.
    pickled: str = ""
    python: str = ""

    @property
    def is_built_in(self) -> bool:
        return not (self.file or self.command or self.pickled)

    @classmethod
    def from_manifest(cls, stored: Mapping[str, Any]) -> Self:
        helpers = tuple((file, source) for file, source in stored.get("helpers", ()))
        return cls(**{**stored, "helpers": helpers, "command": tuple(stored["command"])})


class OwnCode(NamedTuple):
    """A user's solver or problem in Python, with the hashes of its code by file."""

    origin: Origin
    digests: dict[str, str]

    def named(self, name: str) -> "OwnCode":
        return OwnCode(replace(self.origin, name=name), self.digests)


def version_of(digests: Mapping[str, str]) -> str:
    return hashlib.sha256(json.dumps(digests, sort_keys=True).encode()).hexdigest()


def read_plugin(path: Path) -> tuple[Plugin, OwnCode]:
    """Return what a plug-in offers, and its code, which has no name yet."""
    source = read_source(path)
    sources, elsewhere = find_helpers(path, source)
    helpers = tuple(sources.items())
    plugin = load_plugin(path.name, source, helpers)  # This comes first, as it may add to the path of imports.
    if not plugin.solvers and not plugin.problems:
        raise InputError(
            f"plug-in {path.name} defines no solver and no problem; decorate a function with @solver, or derive a "
            "class from CustomProblem"
        )
    digests = {MAIN_FILE: code_digest(source)} | digests_on_path(elsewhere)
    digests |= {file: code_digest(text) for file, text in helpers}
    return plugin, OwnCode(Origin("", path.name, source, helpers), digests)


def from_file(path: Path) -> dict[str, OwnCode]:
    """Return a plug-in's solvers by name."""
    plugin, code = read_plugin(path)
    return {name: code.named(name) for name in plugin.solvers}


def from_function(solver: Solver) -> OwnCode:
    from pipeline._plugins.functions import PYTHON, pack

    pickled, digests = pack(solver)
    return OwnCode(Origin(solver.name, pickled=pickled, python=PYTHON), digests)


@cache
def load_solver(origin: Origin) -> Solver:
    if origin.command:
        return program_solver(origin.name, origin.command, origin.folder, origin.stochastic)
    if origin.file:
        return load_plugin(origin.file, origin.source, origin.helpers).solvers[origin.name]
    if origin.pickled:
        from pipeline._plugins.functions import unpack

        return unpack(f"solver {origin.name!r}", origin.pickled, origin.python)
    return find(origin.name)


def place_of(error: BaseException) -> str:
    """Return the user's own line that led to an error, in brackets after a space; or nothing."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not is_installed(frame.filename):
            return f" ({Path(frame.filename).name}, line {frame.lineno}, in {frame.name})"
    return ""
