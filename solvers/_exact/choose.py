"""The only place that decides which engine of `exact` solves which problem.

An engine is imported when it is first needed, because importing Numba alone takes half a second.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from solvers._common import clock
from solvers._common.errors import InputError
from solvers._problems import (
    DiscountedKnapsack,
    Knapsack,
    KnapsackWithRules,
    MultidimensionalKnapsack,
    MultipleKnapsack,
    Problem,
)
from solvers._problems.rules.forms import Bundled, MultipleChoice
from solvers._runs.registry import Solver, built_in
from solvers._runs.search import Search

MOST_BATCH_ITEMS = 2**16  # Beyond this, the overhead of a run is negligible and the buffers are too large to keep.
_MOST_ITEMS_WITH_COPIES = 2**12
_MOST_UNCOMPILED_ITEMS = 1000
_NUMPY = "small.uncompiled"


class Engine(NamedTuple):
    """A function `(problem, search)` that solves one type of reduced problem."""

    name: str  # This is what `details["engine"]` says.
    module: str  # The module is named from `solvers._exact`.
    function: str = "solve"
    uncompiled: str | None = None  # This module's `prove` tries a small problem without kernels.
    is_reported: bool = True  # The name is also recorded for a problem that has no rules.


_ENGINES: dict[type[Problem], Engine] = {
    Knapsack: Engine("0-1 core", "core.strategy", "with_one_capacity", uncompiled=_NUMPY, is_reported=False),
    DiscountedKnapsack: Engine("discounted core", "core.strategy", "with_groups", uncompiled=_NUMPY, is_reported=False),
    MultipleChoice: Engine("multiple-choice core", "core.strategy", "with_groups", uncompiled=_NUMPY),
    MultidimensionalKnapsack: Engine("multidimensional solver", "multidimensional.solver", uncompiled=_NUMPY),
    MultipleKnapsack: Engine("multiple knapsack solver", "multiple.solver", uncompiled="multiple.assignment_model"),
    Bundled: Engine("CP-SAT", "rules.solver"),
}


def engine_for(problem: Problem) -> Engine:
    """Return the engine for a reduced problem. Raise an InputError if its type has none."""
    for each in type(problem).__mro__:
        if each in _ENGINES:
            return _ENGINES[each]
    raise InputError(f"solver 'exact' does not solve {type(problem).__name__} problems")


def _announced_engine(problem: Problem, search: Search) -> Engine:
    engine = engine_for(problem)
    if engine.is_reported:
        search.record(engine=engine.name)
    return engine


@built_in(
    "exact",
    Knapsack,
    DiscountedKnapsack,
    MultidimensionalKnapsack,
    KnapsackWithRules,
    MultipleKnapsack,
    stochastic=False,
    exact=True,
    citation="after Pisinger (1995, 1997) and Martello, Pisinger, Toth (1999)",
)
def exact(problem: Problem, search: Search) -> object:
    """Prove the optimum with an expanding core; at a limit, give the best selection and an upper bound."""
    engine = _announced_engine(problem, search)
    return getattr(clock.imported(f"solvers._exact.{engine.module}"), engine.function)(problem, search)


def _uncompiled_first(problem: Problem, search: Search) -> object:
    module = _announced_engine(problem, search).uncompiled
    if (
        module
        and problem.size <= _MOST_UNCOMPILED_ITEMS
        and clock.imported(f"solvers._exact.{module}").prove(problem, search)
    ):
        return None
    return exact(problem, search)


def avoiding_compilation(solver: Solver) -> Solver:
    """Return a variant of `exact` that first tries a small problem without kernels. Other solvers are unchanged."""
    return replace(solver, function=_uncompiled_first) if solver.function is exact else solver


def suits_batch_kernel(solver: Solver, params: Mapping[str, Any], problem: Problem) -> bool:
    """Return whether `small.batch` may solve the problem without the overhead of a run. The selection is the same."""
    is_plain_exact = solver.function is exact and not params
    return is_plain_exact and type(problem) is Knapsack and len(problem.profits) <= MOST_BATCH_ITEMS


def suits_copies_kernel(solver: Solver, params: Mapping[str, Any], problem: Problem) -> bool:
    """Return whether `small.copies` may turn the problem into one for `small.batch`. The selection is the same."""
    if solver.function is not exact or params or type(problem) is not KnapsackWithRules:
        return False
    return problem.statement.one_capacity is not None and problem.size <= _MOST_ITEMS_WITH_COPIES
