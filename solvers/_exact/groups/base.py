"""The base and its moves for groups of any size, in which the items rise in both profit and weight."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.core.base import begin
from solvers._exact.core.ranking import find_break
from solvers._exact.core.workspace import ADD, ALL, REMOVE, Core
from solvers._kernels.arrays import fill
from solvers._kernels.compile import inline, kernel
from solvers._kernels.hull import Steps
from solvers._kernels.wide import product_less

# The group that is joining the core. Its moves are merged one at a time, so a run can pause or grow between two.
JOINING = np.dtype(
    [
        ("first", np.int64),  # its first move
        ("unit", np.int64),  # the lowest bit of its code in a history
        ("moves", np.int64),  # how many are promising; 0 between groups
        ("merged", np.int64),
        ("row", np.int64),  # of `states`, with the merges so far
        ("length", np.int64),
        ("is_fruitful", np.int64),
    ]
)


class Groups(NamedTuple):
    """Move k leads to item k, except that the move of the item in the base leads to no item."""

    joining: NDArray[np.void]  # one record
    starts: Integers  # each group's first item, and the end
    owners: Integers  # each item's group
    held: Integers  # each group's item in the base, or -1
    codes: Integers  # of the joining group's promising moves: the place in the group from 1, with the move's sign


@inline
def _write_hulls(profits: Integers, weights: Integers, starts: Integers, steps: Steps) -> int:
    """Each group's upper convex hull, in one pass. Return the number of steps."""
    count = 0
    for group in range(len(starts) - 1):
        first_step, profit, weight = count, 0, 0
        for item in range(starts[group], starts[group + 1]):
            gain, cost = profits[item] - profit, weights[item] - weight
            while count > first_step and not product_less(
                gain, steps.weights[count - 1], steps.profits[count - 1], cost
            ):
                count -= 1
                gain, cost = gain + steps.profits[count], cost + steps.weights[count]
            steps.profits[count], steps.weights[count], steps.items[count] = gain, cost, item
            profit, weight, count = profits[item], weights[item], count + 1
    return count


@inline
def _climb(core: Core, groups: Groups, steps: Steps, count: int, capacity: int) -> float:
    """Set `groups.held` by the steepest steps that fit, and return the critical ratio."""
    keys, ids, fits = core.keys[ALL], core.ids[ALL], core.signs
    for step in range(count):
        keys[step], ids[step] = steps.profits[step] / steps.weights[step], step
    fitting, _ = find_break(keys[:count], ids[:count], steps.weights, capacity, core.cuts)
    fill(fits, 0)
    for step in ids[:fitting]:
        fits[step] = 1
    fill(groups.held, -1)
    for step in range(count):
        item = steps.items[step]
        if step > 0 and groups.owners[steps.items[step - 1]] == groups.owners[item]:
            fits[step] &= fits[step - 1]  # two steps of a group can tie as floats
        if fits[step]:
            groups.held[groups.owners[item]] = item
    return keys[fitting] if fitting < count else 0.0


@kernel
def start_any_groups(core: Core, groups: Groups, profits: Integers, weights: Integers, capacity: int) -> None:
    steps = Steps(core.profits, core.weights, core.ids[REMOVE])
    critical = _climb(core, groups, steps, _write_hulls(profits, weights, groups.starts, steps), capacity)

    keys, ids = core.keys[ALL], core.ids[ALL]
    profit, weight, all_profit, left, right = 0, 0, 0, 0, len(keys)
    for group, held in enumerate(groups.held):
        held_profit, held_weight = (profits[held], weights[held]) if held >= 0 else (0, 0)
        profit, weight = profit + held_profit, weight + held_weight
        all_profit += profits[groups.starts[group + 1] - 1]
        for move in range(groups.starts[group], groups.starts[group + 1]):
            gain, cost = (0, 0) if move == held else (profits[move], weights[move])
            core.profits[move], core.weights[move] = abs(gain - held_profit), abs(cost - held_weight)
            if move <= held:
                core.signs[move], place = -1, left
                left += 1
            else:
                right -= 1
                core.signs[move], place = 1, right
            keys[place], ids[place] = core.profits[move] / core.weights[move], move
    core.cuts[REMOVE, 0], core.cuts[REMOVE, 1], core.cuts[ADD, 0], core.cuts[ADD, 1] = 1, 0, 1, len(keys)
    begin(core, capacity, profit, weight, critical, all_profit, left)
