"""Where CP-SAT is slow, one of the other engines can often solve a problem with fewer rows, and so settle the whole.

An equality is a subset sum. And the rows that have a price in the LP are often the only ones that matter.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers._common import clock
from solvers._common.numbers import Integers
from solvers._exact.choose import avoiding_compilation, engine_for
from solvers._exact.cpsat import SecondsLeft
from solvers._exact.inner_search import InnerSearch
from solvers._exact.rules.optimise import Optimiser
from solvers._problems.rules.forms import Bundled, Counted
from solvers._problems.rules.model import Model
from solvers._problems.rules.reducing import reduce
from solvers._problems.rules.rows import UNLIMITED
from solvers._runs.budget import Budget
from solvers._runs.proof import Proof
from solvers._runs.registry import find
from solvers._runs.split import do_whole

_MEMORY = 2**28


def solve_reduced(
    reduction: Counted, seconds_left: SecondsLeft, on_counts: Callable[[Integers], None], may_compile: bool = False
) -> int | None:
    """Solve a feasible reduction with its own engine, and return the bound that this proves, if any.

    Unless it `may_compile`, a small problem is first tried without kernels.
    """
    problem = reduction.problem
    solver = find("exact") if may_compile else avoiding_compilation(find("exact"))
    search = InnerSearch(
        problem, Budget(memory=_MEMORY), seconds_left, lambda selection: on_counts(reduction.counts(selection))
    )
    if not problem.size:
        search.submit([], optimal=True)
    elif isinstance(proof := solver.function(problem.for_solver(), search), Proof):
        do_whole(proof, search)
    if search.profit_to_beat >= 0:
        on_counts(reduction.counts(search.best))
    return None if search.bound is None else search.bound + reduction.offset


def _half_of(seconds_left: SecondsLeft) -> SecondsLeft:
    deadline = clock.now() + seconds_left() / 2
    return lambda: min(seconds_left(), deadline - clock.now())


def _solve_relaxation(optimiser: Optimiser, relaxed: Model) -> tuple[int | None, str]:
    """Offer the selections of a model with fewer rows. Return its bound, if some engine takes it, and that engine."""
    if optimiser.is_over:
        return None, ""
    reduction = reduce(relaxed)
    if isinstance(reduction.problem, Bundled) or reduction.is_infeasible:
        return None, ""
    return solve_reduced(reduction, _half_of(optimiser.seconds_left), optimiser.offer), engine_for(
        reduction.problem
    ).name


def try_other_engines(optimiser: Optimiser) -> None:
    """Improve the optimiser's selection and bound where that is possible."""
    model = optimiser.prepared.model
    rows = model.rows
    prices = optimiser.prepared.prices
    low = np.where(prices < 0, rows.low, -UNLIMITED)
    high = np.where(prices > 0, rows.high, UNLIMITED)
    bound, engine = _solve_relaxation(optimiser, model._replace(rows=replace(rows, low=low, high=high)))
    if bound is not None:
        optimiser.limit(bound, engine)

    equalities = np.flatnonzero(rows.low == rows.high)
    if len(equalities):
        row = rows.only(np.arange(len(rows)) == equalities[rows.lengths()[equalities].argmax()])
        amounts = np.zeros_like(model.profits)
        amounts[row.items] = row.amounts
        filling = model._replace(profits=amounts, rows=replace(row, low=np.array([-UNLIMITED])))
        fullest, engine = _solve_relaxation(optimiser, filling)
        if fullest is not None and fullest < row.low[0]:
            optimiser.limit(optimiser.wanted - 1, engine)
