"""The base solution and the moves away from it."""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.ranking import find_break
from solvers._exact.core.workspace import ADD, ALL, REMOVE, ROUNDING, Core
from solvers._kernels.arrays import Bits, fill
from solvers._kernels.compile import inline, kernel, step
from solvers._kernels.hull import Steps, write_steps


@inline
def begin(core: Core, capacity: int, profit: int, weight: int, critical: float, all_profit: int, edge: int) -> None:
    at = core.registers[0]
    at.capacity, at.grain, at.critical, at.margin = capacity, 1, critical, ROUNDING * all_profit
    at.base_profit, at.base_weight, at.removable = profit, weight, weight
    at.ceiling = profit + int(min((capacity - weight) * critical + at.margin, float(all_profit)))
    at.best, at.best_move, at.nodes, at.states = profit, -1, 1, 1
    at.buffer = at.steps = at.block = at.work = at.paired_at = at.probe = at.side = 0
    at.best_history = at.best_block = at.dropped = 0
    for side in (REMOVE, ADD):
        at.edge[side] = edge
        at.next[side] = at.next_for[side] = -1
        at.head[side] = at.tail[side] = at.waiting[side] = at.idle[side] = 0
    core.states[0, 0], core.states[0, 1], core.states[0, 2] = weight, profit, 0


@step
def start_items(core: Core, capacity: int, taken: Bits) -> None:
    """0-1 items: the base is those before the break item, and an item's move puts it in or takes it out."""
    size, all_profit = len(core.signs), 0
    keys, ids = core.keys[ALL, :size], core.ids[ALL, :size]
    for item in range(len(keys)):
        keys[item], ids[item] = core.profits[item] / core.weights[item], item
        all_profit += core.profits[item]
    count, room = find_break(keys, ids, core.weights, capacity, core.cuts)
    fill(taken, 0)
    fill(core.signs, 1)
    profit = 0
    for item in ids[:count]:
        i = np.uint64(item)
        taken[i], core.signs[i], profit = 1, -1, profit + core.profits[i]
    core.registers[0].base_count = count
    begin(core, capacity, profit, capacity - room, keys[count] if count < len(keys) else 0.0, all_profit, count)


@kernel
def start_groups(core: Core, profits: Integers, weights: Integers, capacity: int, taken: Bits) -> None:
    """Groups of three: the base climbs the convex hulls to the break step.

    Move k leads to item k, except that the move of the item in the base leads to no item.
    """
    steps = Steps(core.profits, core.weights, core.ids[REMOVE])
    count = write_steps(profits, weights, steps)
    keys, ids = core.keys[ALL], core.ids[ALL]
    for k in range(count):
        keys[k], ids[k] = steps.profits[k] / steps.weights[k], k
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

    profit, weight, all_profit, left, right = 0, 0, 0, 0, len(keys)
    for first in range(0, len(keys), 3):
        held_profit, held_weight = 0, 0
        for item in range(first, first + 3):
            held_profit += profits[item] * taken[item]
            held_weight += weights[item] * taken[item]
        profit, weight = profit + held_profit, weight + held_weight
        all_profit += max(profits[first], profits[first + 1], profits[first + 2])
        for move in range(first, first + 3):
            gain = profits[move] * (1 - taken[move]) - held_profit
            cost = weights[move] * (1 - taken[move]) - held_weight
            core.profits[move], core.weights[move] = abs(gain), abs(cost)
            core.signs[move] = -1 if cost < 0 else 1 if gain > 0 else 0
            if cost < 0:
                keys[left], ids[left], left = gain / cost, move, left + 1
            else:
                right -= 1
                keys[right], ids[right] = gain / max(cost, 1), move
    core.cuts[REMOVE, 0], core.cuts[REMOVE, 1], core.cuts[ADD, 0], core.cuts[ADD, 1] = 1, 0, 1, len(keys)
    begin(core, capacity, profit, weight, critical, all_profit, left)
