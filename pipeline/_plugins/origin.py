"""The origin of a solver, which is all that is needed to load it again."""

import hashlib
import json
import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from pipeline._plugins.own_code import digests_on_path, find_helpers, is_installed, read_source
from pipeline._plugins.plugins import Files, load_plugin
from pipeline._plugins.programs import program_solver
from pipeline._plugins.syntax import code_digest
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
    # A function in memory.
    pickled: str = ""
    python: str = ""

    @property
    def is_built_in(self) -> bool:
        return not (self.file or self.command or self.pickled)

    @classmethod
    def from_manifest(cls, stored: Mapping[str, Any]) -> Self:
        helpers = tuple((file, source) for file, source in stored.get("helpers", ()))
        return cls(**{**stored, "helpers": helpers, "command": tuple(stored["command"])})


class OwnSolver(NamedTuple):
    """A user's solver in Python, with the hashes of its code by file."""

    origin: Origin
    digests: dict[str, str]


def version_of(digests: Mapping[str, str]) -> str:
    return hashlib.sha256(json.dumps(digests, sort_keys=True).encode()).hexdigest()


def from_file(path: Path) -> dict[str, OwnSolver]:
    source = read_source(path)
    sources, elsewhere = find_helpers(path, source)
    helpers = tuple(sources.items())
    names = load_plugin(path.name, source, helpers)  # first, as it may add to the path of imports
    digests = {MAIN_FILE: code_digest(source)} | digests_on_path(elsewhere)
    digests |= {file: code_digest(text) for file, text in helpers}
    return {name: OwnSolver(Origin(name, path.name, source, helpers), digests) for name in names}


def from_function(solver: Solver) -> OwnSolver:
    from pipeline._plugins.functions import PYTHON, pack

    pickled, digests = pack(solver)
    return OwnSolver(Origin(solver.name, pickled=pickled, python=PYTHON), digests)


@cache
def load_solver(origin: Origin) -> Solver:
    if origin.command:
        return program_solver(origin.name, origin.command, origin.folder, origin.stochastic)
    if origin.file:
        return load_plugin(origin.file, origin.source, origin.helpers)[origin.name]
    if origin.pickled:
        from pipeline._plugins.functions import unpack

        return unpack(origin.name, origin.pickled, origin.python)
    return find(origin.name)


def place_of(error: BaseException) -> str:
    """Return the user's own line that led to an error, in brackets after a space; or nothing."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not is_installed(frame.filename):
            return f" ({Path(frame.filename).name}, line {frame.lineno}, in {frame.name})"
    return ""
