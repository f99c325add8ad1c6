"""The exact dynamic programs: over capacity (`dp`, `oe-dkp`) and over profit (`ne-dkp`).

Bellman (1957); He, Wang, He, Zhao and Li (2016), Eq. 5 and Eq. 7.

The recurrences are as printed, but do not rely on the order of a group's items. The papers keep the whole table;
we recover the selection from two rows, divide the sizes by their common divisor and, unless `trim` is false, skip
cells that no selection reaches. At a deadline there is no answer yet, so the result is the empty selection.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers._common.errors import TooLargeError
from solvers._common.numbers import Integers
from solvers._kernels.dp_table import (
    MOST_SELECTIONS,
    ROWS_HELD,
    Cells,
    DpTable,
    OutOfTimeError,
    cell_type,
    solve_sparse,
)
from solvers._problems import DiscountedKnapsack, Knapsack, LinearProblem
from solvers._runs.budget import format_bytes
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import kernel

_DEFAULT_MEMORY = 2**31
_PAPER = "He, Wang, He, Zhao, Li (2016)"


@kernel
def _most_profit(left: Cells, right: Cells, capacity: int) -> tuple[int, int]:
    """Given two rows of profit by weight, return the pair of weights that has the most profit and fits."""
    best = (0, 0)
    profit = 0
    partner = 0
    j = 0
    for i in range(len(left) - 1, -1, -1):
        while j < len(right) and i + j <= capacity:
            partner = j if right[j] > right[partner] else partner
            j += 1
        if np.int64(left[i]) + right[partner] > profit:
            best = (i, partner)
            profit = np.int64(left[i]) + right[partner]
    return best


def _most_profit_within(left: Cells, right: Cells, capacity: int) -> tuple[int, int]:
    """Given two rows of negated weight by profit, return the pair of profits that has the greatest sum and fits."""
    np.maximum.accumulate(right[::-1], out=right[::-1])  # the lightest way to reach at least each profit
    return _scan_within(left, right, capacity)


@kernel
def _scan_within(left: Cells, right: Cells, capacity: int) -> tuple[int, int]:
    best = (0, 0)
    profit = 0
    for i in range(len(left)):
        j = max(0, profit + 1 - i)
        while j < len(right) and -left[i] <= capacity and -right[j] <= capacity + left[i]:
            best = (i, j)
            profit = i + j
            j += 1
    return best


def _tabulate(
    sizes: Integers,
    values: Integers,
    limit: int,
    search: Search,
    trim: bool,
    join: Callable[[Cells, Cells], tuple],
) -> Integers:
    cell = cell_type(int(np.abs(values).max(axis=1).sum()))
    needed = ROWS_HELD * (limit + 1) * np.dtype(cell).itemsize
    allowed = search.budget.memory or _DEFAULT_MEMORY
    if needed > allowed:
        raise TooLargeError(
            f"the table has {limit + 1:,} columns, whose rows need {format_bytes(needed)}; the limit is "
            f"{format_bytes(allowed)} (the memory budget sets it). The solver `exact` needs no table"
        )
    search.record(columns=limit + 1)
    return DpTable(sizes, values.astype(cell), trim, search).solve(limit, join)


def _is_sparse(sizes: Integers, limit: int) -> bool:
    groups, width = sizes.shape
    return groups < 64 and (width + 1) ** groups <= min(MOST_SELECTIONS, limit // 64)


def over_capacity(profits: Integers, weights: Integers, capacity: int, search: Search, trim: bool) -> Integers:
    unit = int(np.gcd.reduce(weights, axis=None))
    limit = capacity // unit
    if _is_sparse(weights, limit):
        return solve_sparse(profits, weights, capacity)
    return _tabulate(weights // unit, profits, limit, search, trim, lambda a, b: _most_profit(a, b, limit))


def over_profit(profits: Integers, weights: Integers, capacity: int, search: Search, trim: bool) -> Integers:
    sizes = profits // max(1, int(np.gcd.reduce(profits, axis=None)))
    limit = int(sizes.max(axis=1).sum())  # S, from group 0 on
    if _is_sparse(sizes, limit):
        return solve_sparse(profits, weights, capacity)
    return _tabulate(sizes, -weights, limit, search, trim, lambda a, b: _most_profit_within(a, b, capacity))


def as_selection(choices: Integers, width: int) -> NDArray[np.bool_]:
    return (choices[:, None] == np.arange(width)).ravel()


def _prove(program: Callable[..., Integers], problem: LinearProblem, search: Search, trim: bool) -> None:
    shape = problem.groups, problem.group_size
    try:
        choices = program(
            problem.profits.reshape(shape), problem.weights.reshape(shape), problem.capacity, search, trim
        )
    except OutOfTimeError:
        search.submit(search.best)
    else:
        search.submit(as_selection(choices, problem.group_size), optimal=True)


def _cells(problem: LinearProblem) -> float:
    return 0.3 * problem.groups * problem.capacity


@built_in("dp", Knapsack, stochastic=False, exact=True, citation="Bellman (1957)", work=_cells)
def dp(problem: Knapsack, search: Search, trim: bool = True) -> None:
    """Dynamic program over capacity."""
    _prove(over_capacity, problem, search, trim)


@built_in("oe-dkp", DiscountedKnapsack, stochastic=False, exact=True, citation=f"{_PAPER}, Eq. 5", work=_cells)
def oe_dkp(problem: DiscountedKnapsack, search: Search, trim: bool = True) -> None:
    """Guldan's dynamic program over capacity."""
    _prove(over_capacity, problem, search, trim)


@built_in(
    "ne-dkp",
    DiscountedKnapsack,
    stochastic=False,
    exact=True,
    citation=f"{_PAPER}, Algorithm 1",
    work=lambda problem: 0.1 * problem.groups * int(problem.profits.sum()),
)
def ne_dkp(problem: DiscountedKnapsack, search: Search, trim: bool = True) -> None:
    """Dynamic program over profit."""
    _prove(over_profit, problem, search, trim)
