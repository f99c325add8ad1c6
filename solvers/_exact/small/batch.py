"""Many 0-1 problems in one kernel, which reduces each, runs its opening and restores its selection."""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.history import make_best_moves
from solvers._exact.core.opening import ITEMS_PER_STATE, Opening, open_items
from solvers._exact.core.workspace import Core
from solvers._kernels.arrays import Bits, copy
from solvers._kernels.compile import either, inline, kernel, step

# These are the columns of `results`, which has a row for each problem. The caller fills in the first three.
START, STOP, CAPACITY, CHOSEN, PROFIT, IS_TRIVIAL, WEIGHT = range(7)
COLUMNS = 7


@either
def _core_cut_to(core: Core, size: int) -> Core:
    profits = core.profits[:size]
    weights = core.weights[:size]
    signs = core.signs[:size]
    return Core(core.scalars, 1, profits, weights, signs, core.keys, core.ids, core.cuts, core.states, core.nodes)


@either
def cut_to(space: Opening, size: int) -> Opening:
    """Return the part of a larger working space that `size` items need."""
    core = _core_cut_to(space.core, size)
    spare = _core_cut_to(space.spare, size)
    return Opening(core, space.base[:size], spare, space.spare_base[:size], space.found[:size])


@inline
def _is_open(profit: int, weight: int, capacity: int) -> bool:
    return (profit > 0) & (weight > 0) & (weight <= capacity)


@step
def _reduce(profits: Integers, weights: Integers, capacity: int, core: Core) -> tuple[int, int]:
    """Give the core the items that `Knapsack.reduce` keeps. Return their number and their weight."""
    count = 0
    weight = 0
    for item in range(len(profits)):
        count += _is_open(profits[item], weights[item], capacity)
        weight += weights[item]
    if count == len(profits):
        copy(profits, core.profits)
        copy(weights, core.weights)
        return count, weight
    count = 0
    weight = 0
    for item in range(len(profits)):
        if _is_open(profits[item], weights[item], capacity):
            core.profits[count] = profits[item]
            core.weights[count] = weights[item]
            count += 1
            weight += weights[item]
    return count, weight


@step
def _restore(profits: Integers, weights: Integers, capacity: int, taken: Bits, selected: Integers) -> tuple[int, int]:
    """Write the positions of the taken and the weightless items. Return their number, and the profit of the latter."""
    if len(taken) == len(profits):
        place = np.uint64(0)
        for item in range(len(taken)):
            selected[place] = item
            place += np.uint64(taken[item])
        return int(np.int64(place)), 0
    count = 0
    kept = 0
    free_profit = 0
    for item in range(len(profits)):
        selected[count] = item
        if _is_open(profits[item], weights[item], capacity):
            count += taken[kept]
            kept += 1
        elif weights[item] == 0 and profits[item] > 0:
            count += 1
            free_profit += profits[item]
    return count, free_profit


@kernel
def settle(
    space: Opening, all_profits: Integers, all_weights: Integers, results: Integers, selected: Integers, work: int
) -> int:
    """Solve the problems in order until one needs more than its opening, and return how many were solved.

    The opening of that next problem is left in `space`, and its `CHOSEN` is the size of that opening. For a solved
    problem, `CHOSEN` is the length of its selection, which starts in `selected` where its items start.
    """
    for k in range(len(results)):
        start = results[k, START]
        stop = results[k, STOP]
        capacity = results[k, CAPACITY]
        profits = all_profits[start:stop]
        weights = all_weights[start:stop]
        size, weight = _reduce(profits, weights, capacity, space.core)
        opening = cut_to(space, size)
        profit = 0
        if weight <= capacity:
            for item in range(size):
                opening.base[item] = 1
                profit += opening.core.profits[item]
        elif open_items(opening, capacity, work + size // ITEMS_PER_STATE):
            scalars = opening.core.scalars[0]
            if scalars.best_history < 0:
                copy(opening.found, opening.base)
            else:
                make_best_moves(opening.core, opening.base)
            profit = scalars.best
        else:
            results[k, CHOSEN] = size
            return k
        results[k, CHOSEN], free_profit = _restore(profits, weights, capacity, opening.base, selected[start:stop])
        results[k, PROFIT] = profit + free_profit
        results[k, IS_TRIVIAL] = weight <= capacity
    return len(results)
