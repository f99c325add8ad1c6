"""Where CP-SAT is slow, one of the other engines can often solve a problem with fewer rows, and so settle the whole.

An equality is a subset sum, and the rows that have a price in the LP are often the only ones that matter. A problem
with few rows beside its groups also suits the enumeration of `moves`, and one more row on the number of items can
close the LP's gap.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._common.numbers import Integers
from solvers._exact.choose import avoiding_compilation, engine_for
from solvers._exact.cpsat import SecondsLeft
from solvers._exact.inner_search import InnerSearch
from solvers._exact.rules.optimise import Optimiser, Prepared
from solvers._problems.rules.forms import Bundled, Counted
from solvers._problems.rules.model import Model, exceeds_limit
from solvers._problems.rules.reducing import reduce
from solvers._problems.rules.rows import UNLIMITED, Rows
from solvers._runs.budget import Budget
from solvers._runs.proof import Proof
from solvers._runs.registry import find
from solvers._runs.split import do_whole

_MEMORY = 2**28
_MOST_ROWS = 15  # With more, the table of moves rules out too little.
_LARGEST_MOVE = 2**56  # The table adds up moves that exclude each other too, and those sums must not overflow.


def solve_reduced(
    reduction: Counted,
    seconds_left: SecondsLeft,
    on_counts: Callable[[Integers], None],
    *,
    may_compile: bool = False,
    is_brief: bool = False,
) -> int | None:
    """Solve a feasible reduction with its own engine, and return the bound that this proves, if any.

    Unless it `may_compile`, a small problem is first tried without kernels. If the search `is_brief`, a proof that
    could take years is not begun.
    """
    problem = reduction.problem
    solver = find("exact") if may_compile else avoiding_compilation(find("exact"))
    search = InnerSearch(
        problem, Budget(memory=_MEMORY), seconds_left, lambda selection: on_counts(reduction.counts(selection))
    )
    if not problem.size:
        search.submit([], optimal=True)
    elif isinstance(proof := solver.function(problem.for_solver(), search), Proof) and not is_brief:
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
    bound = solve_reduced(reduction, _half_of(optimiser.seconds_left), optimiser.offer, is_brief=True)
    return bound, engine_for(reduction.problem).name


def _enumerating_moves(optimiser: Optimiser, is_group: NDArray[np.bool_]) -> Iterator[float]:
    """This is a generator, so that Numba is imported only if it gets a turn."""
    yield from clock.imported("solvers._exact.rules.moves").search(optimiser, is_group)


def add_partner(optimiser: Optimiser) -> None:
    """Let the enumeration of moves take turns with CP-SAT, if it suits the problem."""
    model = optimiser.prepared.model
    rows = model.rows
    is_group = model.group_rows()
    is_group &= np.bincount(rows.only(is_group).items).max(initial=0) <= 1  # Groups that overlap stay rows.
    largest = max(abs(model.profits).max(initial=0), abs(rows.amounts).max(initial=0))
    has_room = int(largest) * int(model.most.max(initial=0)) < _LARGEST_MOVE
    if 0 < len(rows.only(~is_group).as_maximums()) <= _MOST_ROWS and has_room and optimiser.exclusion is None:
        optimiser.partner = _enumerating_moves(optimiser, is_group)


def _branch_on_count(optimiser: Optimiser) -> None:
    """Branch once: a selection has either more items than the LP's solution, or fewer.

    If profit and cost are strongly correlated, most of the LP's gap comes from its fractional number of items.
    """
    prepared = optimiser.prepared
    model = prepared.model
    size = len(model.profits)
    count = math.floor(prepared.total_count)
    is_whole = math.isclose(prepared.total_count, round(prepared.total_count), abs_tol=1e-6)
    is_slow = len(model.rows) > size  # With so many rows, two further LPs would take too long.
    if is_whole or is_slow or optimiser.is_over or exceeds_limit(np.ones_like(model.most), model.most):
        return

    def offer(side: Optimiser) -> None:
        if side.best is not None:
            optimiser.offer(side.prepared.whole_counts(side.best))

    bounds = [optimiser.wanted - 1]
    for ends in ((-UNLIMITED, count), (count + 1, UNLIMITED)):
        rows = Rows.stacked([model.rows, Rows.of_table(np.arange(size)[None], 1, *ends)])
        part = Prepared(model._replace(rows=rows), optimiser.seconds_left)
        if not part.is_infeasible:
            side = Optimiser(part, optimiser.seconds_left, offer)
            if part.whole_profit(side.bound) >= optimiser.wanted:
                side.search_small_cores()
            bounds.append(part.whole_profit(side.bound))
    optimiser.limit(max(bounds), "branching on the number of items")


def try_other_engines(optimiser: Optimiser) -> None:
    """Improve the optimiser's selection and bound where that is possible."""
    add_partner(optimiser)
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
    _branch_on_count(optimiser)
