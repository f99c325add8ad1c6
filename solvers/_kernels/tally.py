"""How a compiled solver spends its budget and reports to the Search, a slice at a time.

    tally = new_tally(search)
    for rounds in slices(search, layout, tally):
        generations(layout, population, tally, rounds)

The kernel does up to `rounds` whole rounds and calls `count` for each evaluation. It returns as soon as `spent`,
in the middle of a round too; it is then never called again, so the result does not depend on the slices.
"""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits, copy
from solvers._kernels.compile import inline
from solvers._kernels.operators import in_problem_order
from solvers._problems.problem import Layout
from solvers._runs.search import Search, follows_progress

_EVALUATIONS, _LIMIT, _BEST, _LOGGED, _HANDED_OVER = range(5)
_LOG_SIZE = 2**14
_SLICE_SECONDS = 0.005
_SLICE_PROGRESS = 0.001
_MOST_ROUNDS = 1024

_open_counters: WeakKeyDictionary[Search, Integers] = WeakKeyDictionary()


class Tally(NamedTuple):
    """A kernel's count of evaluations, with its best selection and its trace. Make one with `new_tally`.

    Attributes:
        best: The best feasible selection so far, in the layout's order.

    Example:
        kit.copy(tally.best, child)
    """

    counters: Integers
    best: Bits  # the best feasible selection so far, in the layout's order
    log: Integers  # the evaluation and profit of each improvement in this slice


def new_tally(search: Search) -> Tally:
    """Make the `Tally` in which a kernel counts its evaluations.

    Args:
        search: The run. Make the tally after any evaluations or answers that you give to the search directly.

    Returns:
        The tally.

    Example:
        tally = kit.new_tally(search)
    """
    limit = search.evaluations + search.evaluations_left
    counters = np.array([search.evaluations, limit, search.profit_to_beat, 0, search.evaluations], np.int64)
    _open_counters[search] = counters
    return Tally(counters, np.zeros(len(search.best), np.uint8), np.empty((_LOG_SIZE, 2), np.int64))


def close_if_late(search: Search) -> bool:
    """Past the deadline, leave the running kernel no more evaluations, and return True. It needs an answer first."""
    counters = _open_counters.get(search) if search.seconds_left <= 0 else None
    if counters is None or counters[_BEST] < 0:
        return False
    counters[_LIMIT] = counters[_EVALUATIONS]
    return True


@inline
def spent(tally: Tally) -> bool:
    """Tell whether the kernel must return.

    Args:
        tally: The result of `new_tally`.

    Returns:
        True if no evaluation is left.

    Example:
        if kit.spent(tally):
            return
    """
    return tally.counters[_EVALUATIONS] >= tally.counters[_LIMIT]


@inline
def count(tally: Tally, bits: Bits, profit: int) -> None:
    """Count one evaluation, and keep the selection if it is the best so far. Do nothing once the budget is spent.

    Args:
        tally: The result of `new_tally`.
        bits: The selection that was evaluated.
        profit: Its profit, or -1 if it is infeasible.

    Example:
        kit.count(tally, bits, kit.repair(layout, bits))
    """
    counters = tally.counters
    if counters[_EVALUATIONS] >= counters[_LIMIT]:
        return
    counters[_EVALUATIONS] += 1
    if profit > counters[_BEST]:
        counters[_BEST] = profit
        copy(bits, tally.best)
        entry = min(counters[_LOGGED], _LOG_SIZE - 1)
        tally.log[entry, 0] = counters[_EVALUATIONS]
        tally.log[entry, 1] = profit
        counters[_LOGGED] = entry + 1


def _hand_over(search: Search, layout: Layout | None, tally: Tally, began: float, seconds: float) -> None:
    counters = tally.counters
    before = int(counters[_HANDED_OVER])
    made = int(counters[_EVALUATIONS] - counters[_HANDED_OVER])
    shift = search.evaluations - before  # what the solver has told the search directly in the meantime
    search.spend(made)
    if logged := counters[_LOGGED]:
        # A kernel reads no clock, so times within a slice are interpolated.
        pace = seconds / made
        trace = [(n + shift, began + (n - before) * pace, profit) for n, profit in tally.log[:logged].tolist()]
        best = tally.best.view(np.bool_) if layout is None else in_problem_order(layout, tally.best)
        search.adopt(best, trace)
    counters[_EVALUATIONS] = counters[_HANDED_OVER] = search.evaluations
    counters[_LOGGED] = 0


def slices(search: Search, layout: Layout | None, tally: Tally) -> Iterator[int]:
    """Divide a run into calls of a kernel, and pass the tally on to the search after each call.

    What a kernel counted before the loop, such as a first population, is passed on with the first slice.

    Args:
        search: The run.
        layout: The result of `lay_out`, or None if the kernel keeps its selections in the problem's order.
        tally: The result of `new_tally`.

    Yields:
        A number of rounds that takes a few milliseconds. It yields at least once, and until the budget is spent.

    Example:
        for rounds in kit.slices(search, layout, tally):
            sample(layout, bits, stream, tally, rounds)
    """
    rounds = 1
    progress = 0.0
    while True:
        began = search.seconds
        try:
            yield rounds
        finally:  # also when the solver leaves the loop early
            seconds = search.seconds - began
            _hand_over(search, layout, tally, began, seconds)
        if search.done:
            _open_counters.pop(search, None)
            return
        if follows_progress(search):
            # A schedule changes between slices, so their lengths shape the result and must repeat in a replay.
            before = progress
            progress = search.progress
            is_short = progress - before < _SLICE_PROGRESS / 2
        else:
            is_short = seconds < _SLICE_SECONDS / 2
        if is_short:
            rounds = min(rounds * 4, _MOST_ROUNDS)
