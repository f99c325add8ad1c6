"""The base solution and the moves away from it.

Both kinds of start leave the same invariant: no move that adds weight has a ratio above the critical ratio, and no move
that removes weight has a ratio below it, apart from rounding. The base fits, so it is also the first best solution.
"""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.ranking import find_break
from solvers._exact.core.workspace import ADD, ALL, REMOVE, ROUNDING, Core
from solvers._kernels.arrays import Bits, fill
from solvers._kernels.compile import inline, kernel, step
from solvers._kernels.hull import Steps, write_steps


@inline
def begin(core: Core, capacity: int, profit: int, weight: int, critical: float, all_profit: int, edge: int) -> None:
    """Reset the scalars. The first upper bound fills the base's room at the critical ratio (Dantzig's bound)."""
    scalars = core.scalars[0]
    scalars.capacity = capacity
    scalars.profit_step = 1
    scalars.critical = critical
    scalars.margin = ROUNDING * all_profit
    scalars.base_profit = profit
    scalars.base_weight = weight
    scalars.removable = weight
    scalars.upper_bound = profit + int(min((capacity - weight) * critical + scalars.margin, float(all_profit)))
    scalars.best = profit
    scalars.best_move = -1
    scalars.nodes = 1
    scalars.states = 1
    scalars.buffer = 0
    scalars.steps = 0
    scalars.block = 0
    scalars.work = 0
    scalars.paired_at = 0
    scalars.probe = 0
    scalars.side = 0
    scalars.best_history = 0
    scalars.best_block = 0
    scalars.dropped = 0
    for side in (REMOVE, ADD):
        scalars.edge[side] = edge
        scalars.next[side] = -1
        scalars.next_for[side] = -1
        scalars.head[side] = 0
        scalars.tail[side] = 0
        scalars.waiting[side] = 0
        scalars.redundant[side] = 0
    core.states[0, 0] = weight
    core.states[0, 1] = profit
    core.states[0, 2] = 0


@step
def start_items(core: Core, capacity: int, taken: Bits) -> None:
    """Start a 0-1 problem. The base has the items before the break item, and a move adds or removes one item."""
    size = len(core.signs)
    all_profit = 0
    keys = core.keys[ALL, :size]
    ids = core.ids[ALL, :size]
    for item in range(len(keys)):
        keys[item] = core.profits[item] / core.weights[item]
        ids[item] = item
        all_profit += core.profits[item]
    count, room = find_break(keys, ids, core.weights, capacity, core.cuts)
    fill(taken, 0)
    fill(core.signs, 1)
    profit = 0
    for item in ids[:count]:
        i = np.uint64(item)
        taken[i] = 1
        core.signs[i] = -1
        profit = profit + core.profits[i]
    core.scalars[0].base_count = count
    begin(core, capacity, profit, capacity - room, keys[count] if count < len(keys) else 0.0, all_profit, count)


@kernel
def start_groups(core: Core, profits: Integers, weights: Integers, capacity: int, taken: Bits) -> None:
    """Start a problem with groups of three. The base takes the steps of the convex hulls before the break step.

    Move k leads to item k, except that the move of the item in the base leads to no item.
    """
    steps = Steps(core.profits, core.weights, core.ids[REMOVE])
    count = write_steps(profits, weights, steps)
    keys = core.keys[ALL]
    ids = core.ids[ALL]
    for k in range(count):
        keys[k] = steps.profits[k] / steps.weights[k]
        ids[k] = k
    fitting, _ = find_break(keys[:count], ids[:count], steps.weights, capacity, core.cuts)
    critical = keys[fitting] if fitting < count else 0.0

    climbed = core.signs
    fill(climbed, 0)
    fill(taken, 0)
    for k in ids[:fitting]:
        climbed[k] = 1
    for k in range(count):
        item = steps.items[k]
        if k > 0 and steps.items[k - 1] // 3 == item // 3:
            # Two steps of a group can tie as floats; a later one counts only after the earlier.
            climbed[k] &= climbed[k - 1]
            taken[steps.items[k - 1]] &= 1 - climbed[k]
        taken[item] = climbed[k]

    profit = 0
    weight = 0
    all_profit = 0
    left = 0
    right = len(keys)
    for first in range(0, len(keys), 3):
        held_profit = 0
        held_weight = 0
        for item in range(first, first + 3):
            held_profit += profits[item] * taken[item]
            held_weight += weights[item] * taken[item]
        profit = profit + held_profit
        weight = weight + held_weight
        all_profit += max(profits[first], profits[first + 1], profits[first + 2])
        for move in range(first, first + 3):
            gain = profits[move] * (1 - taken[move]) - held_profit
            cost = weights[move] * (1 - taken[move]) - held_weight
            core.profits[move] = abs(gain)
            core.weights[move] = abs(cost)
            core.signs[move] = -1 if cost < 0 else 1 if gain > 0 else 0
            if cost < 0:
                keys[left] = gain / cost
                ids[left] = move
                left = left + 1
            else:
                right -= 1
                keys[right] = gain / max(cost, 1)
                ids[right] = move
    core.cuts[REMOVE, 0] = 1
    core.cuts[REMOVE, 1] = 0
    core.cuts[ADD, 0] = 1
    core.cuts[ADD, 1] = len(keys)
    begin(core, capacity, profit, weight, critical, all_profit, left)
