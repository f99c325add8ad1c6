"""Solvers by name. A built-in's module is imported when it is first asked for."""

import importlib
import importlib.util
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from solvers._common.errors import InputError, unknown
from solvers._problems import PROBLEMS, Problem
from solvers._problems.custom.adapter import check_definition
from solvers._problems.custom.definition import CustomProblem

ProblemType = type[Problem] | type[CustomProblem]

_MODULES = {
    "abc-dkp": "_algorithms.abc_dkp",
    "acroa": "_algorithms.acroa",
    "app2-dkp": "_algorithms.app2_dkp",
    "bpso": "_algorithms.bpso",
    "bpsog": "_algorithms.bpso",
    "chu-beasley": "_algorithms.chu_beasley",
    "crog": "_algorithms.crog",
    "de-dkp": "_algorithms.de_dkp",
    "dee": "_algorithms.dee",
    "dp": "_algorithms.dynamic",
    "exact": "_exact.choose",
    "ga": "_algorithms.ga",
    "gdee": "_algorithms.gdee",
    "greedy": "_algorithms.greedy",
    "gso": "_algorithms.gso",
    "highs": "_algorithms.peers",
    "mdsfl": "_algorithms.mdsfl",
    "ne-dkp": "_algorithms.dynamic",
    "oe-dkp": "_algorithms.dynamic",
    "ortools": "_algorithms.peers",
    "poly-dkp": "_algorithms.poly_dkp",
    "pso-grdkp": "_algorithms.pso_grdkp",
    "vrea": "_algorithms.vrea",
}
BUILT_IN = tuple(_MODULES)


@dataclass(frozen=True)
class Solver:
    name: str
    function: Callable[..., Any]
    problems: tuple[ProblemType, ...]
    stochastic: bool = True
    exact: bool = False
    guarantee: str = "none"
    citation: str = ""
    version: str = "1"  # part of a run's identity: raise it when a change alters the results
    requires: str | None = None  # a module from the `peers` extra
    work: Callable[[Problem], float] | None = None  # rough nanoseconds a run, to start long ones first
    # Parameters that came after a release, each with the value that gives the released behaviour. At that value a
    # parameter is left out of a run's identity, so that stored runs still count.
    added: Mapping[str, Any] = field(default_factory=dict)
    correction: str = ""  # why runs that an earlier release stored with the default parameters are done again

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    def check_installed(self) -> None:
        if self.requires and importlib.util.find_spec(self.requires) is None:
            raise InputError(
                f"solver {self.name!r} needs the package {self.requires}: install knapsack-pipeline with its "
                f"`peers` extra (pip install '.[peers]' in its folder), or pip install {self.requires}"
            )


_registered: dict[str, Solver] = {}
Function = Callable[..., Any]


def built_in(name: str, *problems: ProblemType, **traits: Any) -> Callable[[Function], Function]:
    """Register a solver as `solver` does, with the traits of `Solver` that are not public."""
    if traits.get("exact"):
        traits.setdefault("guarantee", "optimal")

    def register(function: Function) -> Function:
        if len(inspect.signature(function).parameters) < 2:
            raise InputError(f"solver {name!r} must take the problem and the search as its first two arguments")
        entry = _registered[name] = Solver(name, function, problems, **traits)
        function.__dict__["solver"] = entry
        return function

    return register


def solver(
    name: str,
    *,
    problem: ProblemType | tuple[ProblemType, ...],
    stochastic: bool = True,
    exact: bool = False,
    citation: str = "",
) -> Callable[[Function], Function]:
    """Make a decorator that turns `function(problem, search, **parameters)` into a solver.

    The function's keyword arguments are the solver's parameters. They are checked against their annotations.

    Args:
        name: The solver's name in suites and results.
        problem: The problem type that it solves, or a tuple of types.
        stochastic: Whether it uses randomness. If it does not, a suite runs it only once on each instance.
        exact: Whether it finds the optimum. `check_solver` then compares it with brute force.
        citation: The publication that describes the method.

    Returns:
        The decorator. It registers the function, and returns it.

    Raises:
        InputError: The name is that of a built-in solver, `problem` is not a problem type, or the function takes
            fewer than two arguments.

    Example:
        >>> from solvers import Knapsack, solve, solver
        >>> @solver("sampler", problem=Knapsack)
        ... def sampler(problem, search, density: float = 0.5):
        ...     while not search.done:
        ...         search.evaluate(search.rng.random(problem.size) < density)
        >>> solve(Knapsack([9, 11, 13], [6, 5, 9], 14), sampler, evaluations=40).profit
        24
    """
    problems = problem if isinstance(problem, tuple) else (problem,)
    if name in _MODULES:
        raise InputError(f"{name!r} is the name of a built-in solver; choose another")
    custom = [each for each in problems if isinstance(each, type) and issubclass(each, CustomProblem)]
    for definition in set(custom) - {CustomProblem}:
        check_definition(definition)
    if not problems or any(each not in (*PROBLEMS.values(), *custom) for each in problems):
        names = ", ".join(each.__name__ for each in PROBLEMS.values())
        raise InputError(f"solver {name!r}: problem must be one of {names}, a CustomProblem, or a tuple of them")
    return built_in(name, *problems, stochastic=stochastic, exact=exact, citation=citation)


def find(which: str | Function) -> Solver:
    """Return the solver of that name, or the one that a decorated function is."""
    if not isinstance(which, str):
        if not hasattr(which, "solver"):
            raise InputError(f"{which!r} is not a solver; decorate it with @solver")
        return which.__dict__["solver"]
    if which not in _registered:
        if which not in _MODULES:
            raise InputError(unknown("solver", which, {*_MODULES, *_registered}))
        importlib.import_module(f"solvers.{_MODULES[which]}")
    return _registered[which]


def defined_in(module: str) -> dict[str, Solver]:
    return {name: each for name, each in _registered.items() if each.function.__module__ == module}
