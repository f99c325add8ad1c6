"""The fast path from small problems with one capacity to their solutions by `exact`, without the set-up of a run.

It gives the selections that a run gives. A problem that the opening does not prove goes on as a run from there.
"""

import operator
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numba
import numpy as np

from solvers._checks.recheck import find_fault
from solvers._common import clock
from solvers._common.errors import InvalidSelectionError
from solvers._common.numbers import Integers, float_scalers
from solvers._exact.choose import engine_for
from solvers._exact.core.opening import FIRST_WORK, new_opening
from solvers._exact.core.strategy import after_opening
from solvers._exact.small import batch, batch_check, copies
from solvers._exact.small.batch import CAPACITY, CHOSEN, COLUMNS, PROFIT, START, STOP
from solvers._kernels import decimals
from solvers._kernels.compile import is_interpreted
from solvers._problems import Knapsack, KnapsackWithRules, Problem
from solvers._problems.answer import Answer
from solvers._runs.search import Search
from solvers._runs.solution import Solution, proved, with_copies

# Runs a function as the solver of a problem, which has taken so many seconds already.
Finish = Callable[[Problem, Callable[[Problem, Search], None], float], Solution]

_LEAST_SIZE = 1024
_SHORT_LIST = 200


class _ScratchBuffers:
    """Working space that is kept between calls."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.space = new_opening(np.empty(size, np.int64), np.empty(size, np.int64))
        self.results = np.zeros((1, COLUMNS), np.int64)
        self.selected = np.empty(size, np.int64)
        self._numbers = np.arange(size).astype(object)

    def listed(self, positions: Integers) -> list[int]:
        """Return the positions as a list. Making the ints of a long one anew would take longer than the search."""
        return positions.tolist() if len(positions) < _SHORT_LIST else self._numbers.take(positions).tolist()

    def finished(self, problem: Problem, size: int, seconds: float, finish: Finish) -> Solution:
        return finish(problem, partial(after_opening, opening=batch.cut_to(self.space, size)), seconds)


_spare_buffers: list[_ScratchBuffers] = []  # taking one is atomic, so threads never share one


def _take_buffers(size: int) -> _ScratchBuffers:
    try:
        buffers = _spare_buffers.pop()
    except IndexError:
        return _ScratchBuffers(max(size, _LEAST_SIZE))
    return buffers if buffers.size >= size else _ScratchBuffers(2 * size)


@cache
def _signatures() -> dict[Any, tuple[Any, ...]]:
    buffers = _ScratchBuffers(1)
    items = numba.types.Array(numba.int64, 1, "C", readonly=True)
    floats = numba.types.Array(numba.float64, 1, "A", readonly=True)
    shared = items, items, numba.typeof(buffers.results), numba.typeof(buffers.selected), numba.int64
    return {
        batch.settle: (numba.typeof(buffers.space), *shared),
        batch_check.recheck: shared,
        decimals.scale_floats: (floats, numba.int64, numba.boolean, numba.typeof(buffers.selected)),
    }


_entries: list[tuple[Callable[..., int], Callable[..., int]]] = []


def _kernels() -> tuple[Callable[..., int], Callable[..., int]]:
    """Return the compiled code itself, which does not check its arguments. Numba takes longer to find it than it runs.

    From then on, the floats of new problems are scaled by a kernel too.
    """
    if _entries:
        return _entries[0]
    with clock.paused():
        is_compilable = hasattr(batch.settle, "compile")  # It is not under NUMBA_DISABLE_JIT.
        if not is_compilable or is_interpreted(batch.settle, lambda: _signatures()[batch.settle]):
            return batch.settle, batch_check.recheck
        settle, recheck, scale_floats = (each.compile(signature) for each, signature in _signatures().items())
    float_scalers.append(partial(decimals.scaled_by, scale_floats))
    _entries.append((settle, recheck))
    return settle, recheck


def _unsound(problem: Knapsack, row: Integers, selected: Integers) -> InvalidSelectionError:
    chosen = selected[row[START] : row[START] + row[CHOSEN]]
    return InvalidSelectionError(f"solver 'exact': {find_fault(problem, Answer(chosen), int(row[PROFIT]), None)}")


def solve_one(problem: Knapsack, finish: Finish) -> Solution:
    profits = np.ascontiguousarray(problem.profits, np.int64)
    weights = np.ascontiguousarray(problem.weights, np.int64)
    settle, recheck = _kernels()
    buffers = _take_buffers(len(profits))
    results = buffers.results
    selected = buffers.selected
    results[0, STOP] = len(profits)
    results[0, CAPACITY] = problem.capacity
    began = clock.now()
    is_settled = settle(buffers.space, profits, weights, results, selected, FIRST_WORK)
    seconds = clock.now() - began
    if not is_settled:
        solution = buffers.finished(problem, results[0, CHOSEN], seconds, finish)
    elif recheck(profits, weights, results, selected, 1):
        _, _, _, chosen, profit, is_trivial, weight = results.tolist()[0]
        reason = "trivial" if is_trivial else "optimal"
        solution = proved(problem, buffers.listed(selected[:chosen]), profit, weight, seconds, reason)
    else:
        raise _unsound(problem, results[0], selected)
    _spare_buffers.append(buffers)
    return solution


def solve_copies(problem: KnapsackWithRules, finish: Finish) -> Solution:
    """Solve a problem whose statement has `one_capacity`, as the 0-1 problem of the copies that are in doubt."""
    statement = problem.statement
    weights = statement.limits[0].amounts
    items = np.empty((copies.ITEM_ROWS, len(weights)), np.int64)
    items[copies.PROFITS] = problem.profits
    items[copies.WEIGHTS] = weights
    items[copies.MOST] = statement.quantities
    bundles = np.empty((copies.BUNDLE_ROWS, len(weights) * problem.capacity.bit_length()), np.int64)
    size, room, sure_profit = copies.split_copies(items, problem.capacity, bundles)

    rest = object.__new__(Knapsack)
    rest.profits = bundles[copies.PROFITS, :size]
    rest.weights = bundles[copies.WEIGHTS, :size]
    rest.capacity = rest.stated_capacity = room
    found = solve_one(rest, finish)
    found.details["engine"] = engine_for(rest).name
    all_counts = items[copies.LEAST]
    for bundle in found.selected:
        all_counts[bundles.item(copies.OWNERS, bundle)] += bundles.item(copies.SIZES, bundle)

    # This is the recheck. It reads the problem as it was stated, in Python's integers.
    (selected,) = all_counts.nonzero()
    counts = all_counts[selected].tolist()
    profit = sum(map(operator.mul, problem.profits[selected].tolist(), counts))
    weight = sum(map(operator.mul, weights[selected].tolist(), counts))
    is_in_stock = min(counts, default=1) > 0 and all(map(operator.le, counts, statement.quantities[selected].tolist()))
    if not is_in_stock or weight > problem.capacity or profit != found.profit + sure_profit:
        fault = find_fault(problem, Answer(selected, all_counts[selected]), int(found.profit) + sure_profit, None)
        raise InvalidSelectionError(f"solver 'exact': {fault}")
    return with_copies(problem, found, sure_profit, selected.tolist(), counts, weight)


def solve_all(problems: Sequence[Knapsack], finish: Finish) -> list[Solution]:
    """Problems that one call of the kernel settles share its time evenly."""
    profits = np.concatenate([problem.profits for problem in problems], dtype=np.int64)
    weights = np.concatenate([problem.weights for problem in problems], dtype=np.int64)
    sizes = np.array([len(problem.profits) for problem in problems])
    results = np.zeros((len(problems), COLUMNS), np.int64)
    selected = np.empty(len(profits), np.int64)
    results[:, STOP] = sizes.cumsum()
    results[:, START] = results[:, STOP] - sizes
    results[:, CAPACITY] = [problem.capacity for problem in problems]

    settle, recheck = _kernels()
    buffers = _take_buffers(int(sizes.max()))
    solutions: list[Solution] = []
    while (first := len(solutions)) < len(problems):
        rows = results[first:]
        began = clock.now()
        settled = settle(buffers.space, profits, weights, rows, selected, FIRST_WORK)
        seconds = (clock.now() - began) / min(settled + 1, len(rows))
        if (sound := recheck(profits, weights, rows, selected, settled)) < settled:
            raise _unsound(problems[first + sound], rows[sound], selected)
        for k, (start, _, _, chosen, profit, is_trivial, weight) in enumerate(rows[:settled].tolist(), first):
            items = buffers.listed(selected[start : start + chosen])
            reason = "trivial" if is_trivial else "optimal"
            solutions.append(proved(problems[k], items, profit, weight, seconds, reason))
        if settled < len(rows):
            solutions.append(buffers.finished(problems[first + settled], rows[settled, CHOSEN], seconds, finish))
    _spare_buffers.append(buffers)
    return solutions
