"""Bounds from the arithmetic of the numbers."""

import math

from solvers._common.numbers import SUM_LIMIT, Integers
from solvers._exact.core.ranking import find_break
from solvers._exact.core.workspace import ROUNDING, Core
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline, step


@inline
def _shrink(divisor: int, value: int) -> int:
    if divisor == 1 or divisor == value:
        return divisor
    while divisor:
        value, divisor = divisor, value % divisor
    return value


@inline
def lower_ceiling(core: Core, ceiling: int) -> None:
    at = core.registers[0]
    at.ceiling = min(at.ceiling, ceiling) // at.grain * at.grain


@step
def common_divisor(values: Integers) -> int:
    divisor = 0
    for value in values:
        divisor = _shrink(divisor, value)
        if divisor == 1:
            break
    return divisor


@step
def bonus_bound(
    profits: Integers, weights: Integers, capacity: int, keys: Floats, ids: Integers, cuts: Integers
) -> int:
    """The capacity plus the most bonus that fits, where an item's bonus is its profit less its weight.

    The LP bound on the bonus rounds down to the bonuses' common divisor, which makes this tight where profits are
    weights plus a few fixed charges. The last three arguments are working space.
    """
    count, divisor, all_bonus = 0, 0, 0
    for item in range(len(profits)):
        bonus = profits[item] - weights[item]
        if bonus > 0:
            keys[count], ids[count] = bonus / weights[item], item
            count, divisor, all_bonus = count + 1, _shrink(divisor, bonus), all_bonus + bonus
            if divisor == 1:  # with nothing to round, the LP bound is as good
                return SUM_LIMIT
    fitting, room = find_break(keys[:count], ids[:count], weights, capacity, cuts)
    bonus = 0
    for item in ids[:fitting]:
        bonus += profits[item] - weights[item]
    if fitting < count:
        bonus = min(all_bonus, bonus + math.floor(room * keys[fitting] + ROUNDING * all_bonus))
    return capacity + bonus - bonus % max(divisor, 1)
