"""Many 0-1 problems in one kernel: the reduction, the opening and the way back, without Python in between."""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.history import make_best_moves
from solvers._exact.core.opening import ITEMS_A_STATE, Opening, open_items
from solvers._exact.core.workspace import Core
from solvers._kernels.arrays import Bits, copy
from solvers._kernels.compile import either, inline, kernel, step

# The columns of a batch's book, which has a row for each problem. The first three are given.
START, STOP, CAPACITY, CHOSEN, PROFIT, IS_TRIVIAL, WEIGHT = range(7)
COLUMNS = 7


@either
def _core_cut_to(core: Core, size: int) -> Core:
    profits, weights, signs = core.profits[:size], core.weights[:size], core.signs[:size]
    return Core(core.registers, 1, profits, weights, signs, core.keys, core.ids, core.cuts, core.states, core.nodes)


@either
def cut_to(space: Opening, size: int) -> Opening:
    """The part of a larger working space that so many items need."""
    core, spare = _core_cut_to(space.core, size), _core_cut_to(space.spare, size)
    return Opening(core, space.base[:size], spare, space.spare_base[:size], space.found[:size])


@inline
def _is_open(profit: int, weight: int, capacity: int) -> bool:
    return (profit > 0) & (weight > 0) & (weight <= capacity)


@step
def _reduce(profits: Integers, weights: Integers, capacity: int, core: Core) -> tuple[int, int]:
    """Give the core the items that `Knapsack.reduce` keeps. Return their number and their weight."""
    count, weight = 0, 0
    for item in range(len(profits)):
        count += _is_open(profits[item], weights[item], capacity)
        weight += weights[item]
    if count == len(profits):
        copy(profits, core.profits)
        copy(weights, core.weights)
        return count, weight
    count, weight = 0, 0
    for item in range(len(profits)):
        if _is_open(profits[item], weights[item], capacity):
            core.profits[count], core.weights[count] = profits[item], weights[item]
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
    count, kept, free_profit = 0, 0, 0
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
    space: Opening, all_profits: Integers, all_weights: Integers, book: Integers, selected: Integers, work: int
) -> int:
    """Solve the book's problems in order, and return how many. The opening of the next is then left in `space`.

    A problem's selection starts where its items do. `CHOSEN` is its length, or the size of that opening.
    """
    for k in range(len(book)):
        start, stop, capacity = book[k, START], book[k, STOP], book[k, CAPACITY]
        profits, weights = all_profits[start:stop], all_weights[start:stop]
        size, weight = _reduce(profits, weights, capacity, space.core)
        opening, profit = cut_to(space, size), 0
        if weight <= capacity:
            for item in range(size):
                opening.base[item] = 1
                profit += opening.core.profits[item]
        elif open_items(opening, capacity, work + size // ITEMS_A_STATE):
            at = opening.core.registers[0]
            if at.best_history < 0:
                copy(opening.found, opening.base)
            else:
                make_best_moves(opening.core, opening.base)
            profit = at.best
        else:
            book[k, CHOSEN] = size
            return k
        book[k, CHOSEN], free_profit = _restore(profits, weights, capacity, opening.base, selected[start:stop])
        book[k, PROFIT], book[k, IS_TRIVIAL] = profit + free_profit, weight <= capacity
    return len(book)
