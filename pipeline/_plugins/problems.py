"""A user's problem with the source of its class, so that it works on any node and from a results folder."""

import atexit
import json
import pickle
import sys
import threading
from collections.abc import Mapping
from contextlib import redirect_stdout
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pipeline._common.child_process import CallWatch, ChildProcess, connect_to_parent
from pipeline._common.errors import StoreError
from pipeline._plugins.origin import Origin, OwnCode, read_plugin, version_of
from pipeline._plugins.plugins import load_plugin
from solvers import CustomProblem, InputError
from solvers._common import clock
from solvers._common.errors import ProblemError
from solvers._problems.custom.adapter import UserProblem, check_definition
from solvers._problems.custom.calls import described

_CHECK_EVERY = 0.05  # seconds


@cache
def load_definition(origin: Origin) -> type[CustomProblem]:
    """Run the user's code, and return the problem's class."""
    with clock.paused():
        if origin.file:
            return load_plugin(origin.file, origin.source, origin.helpers).problems[origin.name]
        from pipeline._plugins.functions import unpack

        return unpack(f"the problem {origin.name!r}", origin.pickled, origin.python)


def code_of(stored: str) -> OwnCode:
    """Return the code that a stored `problem_code` holds."""
    code = json.loads(stored)
    return OwnCode(Origin.from_manifest(code["origin"]), code["digests"])


class PluginProblem(UserProblem):
    """Its `code` is an OwnCode. Nothing runs that code until a solver or a recheck needs the class."""

    def definition(self) -> type[CustomProblem]:
        return load_definition(self.code.origin)

    def code_digest(self) -> str:
        return version_of(self.code.digests)

    def columns(self) -> dict[str, Any]:
        code = {"origin": asdict(self.code.origin), "digests": self.code.digests}
        return super().columns() | {"problem_code": json.dumps(code)}

    @classmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        problem = super().from_columns(row)
        problem.code = code_of(row["problem_code"])
        return problem

    def evaluate_afresh(self, selected: NDArray[np.integer]) -> int:
        return _checker.evaluate(self, selected)


class _Checker:
    """The recheck has a process of its own, which no solver has touched, and which may hang or crash."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._child: ChildProcess | None = None
        self._held: PluginProblem | None = None  # The child has this problem already.

    def close(self) -> str:
        child = self._child
        self._child = None
        self._held = None
        return child.end() if child else ""

    def _ask(self, problem: PluginProblem, selected: NDArray[np.integer]) -> int | Exception:
        """Return the profit or an error. EOFError or OSError means that the child died, but not of the problem."""
        child = self._child = self._child or ChildProcess("pipeline._plugins.problems:serve")
        watch = CallWatch(child)
        try:
            child.pipe.send((None if problem is self._held else pickle.dumps(problem), np.array(selected)))
            self._held = problem
            while not child.has_message(_CHECK_EVERY):
                if child.process.poll() is not None:
                    raise EOFError
                if cause := watch.hang():
                    self.close()
                    return ProblemError(cause)
            return child.pipe.recv()
        except (EOFError, OSError):
            if cause := watch.crash():
                return ProblemError(f"{cause}: {self.close()}".removesuffix(": "))
            raise

    def evaluate(self, problem: PluginProblem, selected: NDArray[np.integer]) -> int:
        with self._lock:
            for _ in range(2):  # A child dies with the thread that started it, so the first may be gone.
                try:
                    reply = self._ask(problem, selected)
                except (EOFError, OSError) as error:
                    cause = self.close() or str(error) or "it died"
                    continue
                except BaseException:
                    self.close()
                    raise
                if isinstance(reply, Exception):
                    raise reply
                return reply
        raise StoreError(f"the process that rechecks the problem {problem.kind!r} failed: {cause}")


_checker = _Checker()
atexit.register(_checker.close)


def serve(*descriptors: str) -> None:
    """Be the checker's child. Each request has a selection, and a problem unless that is the last one again."""
    pipe = connect_to_parent(*descriptors)
    while True:
        try:
            pickled, selected = pipe.recv()
        except EOFError:
            return
        if pickled:
            problem = pickle.loads(pickled)
        reply: int | Exception
        try:
            reply = UserProblem.evaluate_afresh(problem, selected)
        except ProblemError as error:
            reply = ProblemError(str(error))
        except Exception as error:  # The code cannot be loaded here, which says nothing about the run.
            reply = StoreError(f"the problem {problem.kind!r} cannot be rechecked: {described(error)}")
        pipe.send(reply)


def problems_in(path: Path) -> dict[str, OwnCode]:
    """Return the problems that a plug-in defines or imports, by kind.

    One that it imports from a file beside it gets that file's code, so that an edit of a solver does not change it.
    """
    plugin, code = read_plugin(path)
    found = {}
    for kind, definition in plugin.problems.items():
        check_definition(definition)
        home = path.with_name(f"{definition.__module__.partition('.')[2]}.py")
        found[kind] = (read_plugin(home)[1] if home.name in dict(code.origin.helpers) else code).named(kind)
    return found


class ProblemTypes:
    """The custom problems of one suite or command. Each kind stands for one class."""

    def __init__(self) -> None:
        self.by_kind: dict[str, OwnCode] = {}
        self._by_class: dict[type, OwnCode] = {}

    def add(self, code: OwnCode) -> OwnCode:
        earlier = self.by_kind.setdefault(code.origin.name, code)
        if earlier.digests != code.digests:
            places = " and ".join(each.origin.file or "a class in memory" for each in (earlier, code))
            raise InputError(f"{places} define different problems of the kind {code.origin.name!r}; keep one of them")
        return earlier

    def add_plugin(self, path: Path) -> None:
        for code in problems_in(path).values():
            self.add(code)

    def add_class(self, definition: type[CustomProblem]) -> OwnCode:
        from pipeline._plugins.functions import PYTHON, pack_class

        if definition not in self._by_class:
            check_definition(definition)
            pickled, digests = pack_class(definition)
            origin = Origin(definition.kind, pickled=pickled, python=PYTHON)
            self._by_class[definition] = self.add(OwnCode(origin, digests))
        return self._by_class[definition]

    def adapt(self, problem: Any) -> Any:
        """Return a user's problem with its code, and anything else as it is."""
        if not isinstance(problem, CustomProblem):
            return problem
        return PluginProblem.of(problem, self.add_class(type(problem)))

    def read(self, kind: str, path: Path) -> list[PluginProblem]:
        """Return the problems that the class's own `read` finds in a file."""
        code = self.by_kind[kind]
        definition: Any = load_definition(code.origin)
        name = definition.__name__
        if not hasattr(definition, "read"):
            raise InputError(f"the problem {name} cannot read files; give it a class method `read(cls, path)`")
        try:
            with redirect_stdout(sys.stderr):
                found = definition.read(path)
        except (Exception, SystemExit) as error:
            cause = str(error) if isinstance(error, InputError) else f"{name}.read raised {described(error)}"
            raise InputError(f"{path}: {cause}") from None
        problems = found if isinstance(found, list) else [found]
        if not problems or any(type(each) is not definition for each in problems):
            raise InputError(f"{path}: {name}.read returned {found!r:.60}, and not a {name} or a list of them")
        try:
            return [PluginProblem.of(each, code) for each in problems]
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
