"""Upper bounds that are tighter than the LP's: from common divisors, and from the number of items.

The cardinality bound is that of Martello and Toth (1997). No solution has more items than the lightest ones that fit.
No *better* solution has fewer items than the most profitable ones that beat the best. Let k be one of these limits, and
let the multiplier be positive for the first and negative for the second. Then multiplier * (k - items taken) is never
negative for a better solution, so adding it to the profit gives a relaxation, whatever the size of the multiplier.
Because the second limit holds only for better solutions, the bound is never used below the best known profit.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._common.numbers import SUM_LIMIT, Integers
from solvers._exact.core.ranking import find_break
from solvers._exact.core.workspace import ROUNDING, Core
from solvers._kernels.arrays import Bits, Floats
from solvers._kernels.compile import inline, step

_MOST_TRIALS = 40
_SAMPLE = 256


@inline
def _gcd(divisor: int, value: int) -> int:
    """Return the greatest common divisor of the two numbers."""
    if divisor == 1 or divisor == value:
        return divisor
    while divisor:
        value, divisor = divisor, value % divisor
    return value


@inline
def tighten_bound(core: Core, upper_bound: int) -> None:
    scalars = core.scalars[0]
    scalars.upper_bound = min(scalars.upper_bound, upper_bound) // scalars.profit_step * scalars.profit_step


@step
def common_divisor(values: Integers) -> int:
    divisor = 0
    for value in values:
        divisor = _gcd(divisor, value)
        if divisor == 1:
            break
    return divisor


@step
def bonus_bound(
    profits: Integers, weights: Integers, capacity: int, keys: Floats, ids: Integers, cuts: Integers
) -> int:
    """Return the capacity plus the most bonus that fits. An item's bonus is its profit minus its weight.

    A solution's profit is its weight plus its bonus. Its weight is at most the capacity, and its bonus is at most that
    of its items with a positive bonus, which is a multiple of their common divisor. So the LP bound on the bonus can be
    rounded down to that divisor. This is tight where profits are weights plus a few fixed charges. The last three
    arguments are working space.
    """
    count = 0
    divisor = 0
    all_bonus = 0
    for item in range(len(profits)):
        bonus = profits[item] - weights[item]
        if bonus > 0:
            keys[count] = bonus / weights[item]
            ids[count] = item
            count = count + 1
            divisor = _gcd(divisor, bonus)
            all_bonus = all_bonus + bonus
            if divisor == 1:  # With nothing to round, the LP bound is as good.
                return SUM_LIMIT
    fitting, room = find_break(keys[:count], ids[:count], weights, capacity, cuts)
    bonus = 0
    for item in ids[:fitting]:
        bonus += profits[item] - weights[item]
    if fitting < count:
        bonus = min(all_bonus, bonus + math.floor(room * keys[fitting] + ROUNDING * all_bonus))
    return capacity + bonus - bonus % max(divisor, 1)


class CardinalityLp(NamedTuple):
    profits: Integers
    weights: Integers
    capacity: int
    keys: Floats  # working space
    ids: Integers
    cuts: Integers


@step
def may_bind(lp: CardinalityLp, base: Bits, best: int) -> bool:
    """Return whether a limit on the number of items may cut off the LP solution. A wrong "no" costs only time.

    It cannot if one exchange makes room for one more item, and another exchange beats the best with as many items.
    """
    room = lp.capacity
    profit = 0
    heaviest = 0
    least_profit = SUM_LIMIT
    lightest = SUM_LIMIT
    second_lightest = SUM_LIMIT
    most_profit = 0
    half = len(base) // 2
    for item in range(len(base)):
        inside = -np.int64(base[item])  # This is a bit mask, so that the loop can be vectorised.
        weight_outside = lp.weights[item] | inside & SUM_LIMIT
        room -= lp.weights[item] & inside
        profit += lp.profits[item] & inside
        heaviest = max(heaviest, lp.weights[item] & inside)
        least_profit = min(least_profit, lp.profits[item] | ~inside & SUM_LIMIT)
        most_profit = max(most_profit, lp.profits[item] & ~inside)
        # The lightest items of the two halves are different items, and nearly the two lightest.
        lightest = min(lightest, weight_outside if item < half else SUM_LIMIT)
        second_lightest = min(second_lightest, SUM_LIMIT if item < half else weight_outside)
    return lightest + second_lightest > room + heaviest or profit - least_profit + most_profit <= best


@step
def _how_many(lp: CardinalityLp, sizes: Integers, direction: int, room: int) -> int:
    """Return how many of the sizes fit in `room`, taking the largest first (direction 1) or the smallest first (-1)."""
    for item in range(len(sizes)):
        lp.keys[item] = direction * sizes[item]
        lp.ids[item] = item
    return find_break(lp.keys, lp.ids, sizes, room, lp.cuts)[0]


@step
def _lagrangian_bound(lp: CardinalityLp, multiplier: float, limit: int) -> tuple[int, float, float]:
    """Return the LP bound for one multiplier, as an exact part and a float part, and its slope in the multiplier."""
    count = 0
    magnitude = abs(multiplier) * len(lp.profits)
    for item in range(len(lp.profits)):
        lp.keys[count] = (lp.profits[item] - multiplier) / lp.weights[item]
        lp.ids[count] = item
        count += lp.profits[item] > multiplier
    fitting, room = find_break(lp.keys[:count], lp.ids[:count], lp.weights, lp.capacity, lp.cuts)
    profit = 0
    all_profit = 0
    for item in lp.ids[:fitting]:
        profit += lp.profits[item]
    for item in range(len(lp.profits)):
        all_profit += lp.profits[item]
    rest = multiplier * (limit - fitting) + ROUNDING * (magnitude + all_profit)
    slope = float(limit - fitting)
    if fitting < count:
        rest = rest + room * lp.keys[fitting]
        slope = slope - room / lp.weights[lp.ids[fitting]]
    return profit, rest, slope


@step
def _fitted_multiplier(lp: CardinalityLp) -> float:
    """Guess the multiplier as the intercept of a least-squares line of profit on weight through a sample of items."""
    gap = len(lp.profits) // _SAMPLE + 1
    count = 0.0
    weights = 0.0
    profits = 0.0
    squares = 0.0
    products = 0.0
    for item in range(0, len(lp.profits), gap):
        weight = float(lp.weights[item])
        profit = float(lp.profits[item])
        count += 1
        weights += weight
        profits += profit
        squares += weight * weight
        products += weight * profit
    spread = count * squares - weights * weights
    slope = (count * products - weights * profits) / spread if spread > 0 else 0.0
    return np.rint((profits - slope * weights) / count)


@step
def cardinality_bound(lp: CardinalityLp, base_count: int, best: int) -> tuple[int, float, int]:
    """Return an upper bound, its multiplier and its limit on the number of items.

    The LP takes `base_count` whole items, and a solution with the profit `best` is known.
    """
    # Floats order these exactly only below 2^53.
    if lp.capacity >= 2**53 or best >= 2**53:
        return SUM_LIMIT, 0.0, 0
    most = _how_many(lp, lp.weights, -1, lp.capacity)
    fewest = _how_many(lp, lp.profits, 1, best) + 1
    if fewest > most:
        return best, 0.0, 0
    if most > base_count and fewest <= base_count:
        return SUM_LIMIT, 0.0, 0
    limit, direction = (most, 1.0) if most <= base_count else (fewest, -1.0)

    # The bound is convex in the multiplier. Step from a guess past its minimum, then try where two tangents meet.
    guess = _fitted_multiplier(lp)
    is_plausible = 0 < guess * direction < best
    multiplier = guess if is_plausible else 0.0
    stride = 1 + (abs(guess) / 4 if is_plausible else best / max(1, base_count))
    bound = SUM_LIMIT
    best_multiplier = 0.0
    low = high = (0.0, 0.0, 0.0)  # Each is (multiplier, bound, slope). The slope is 0 until that side has been found.
    for _ in range(_MOST_TRIALS):
        profit, rest, slope = _lagrangian_bound(lp, multiplier, limit)
        if abs(rest) < SUM_LIMIT and profit + math.floor(rest) <= bound:
            bound = profit + math.floor(rest)
            best_multiplier = multiplier
        if bound <= best or slope == 0 or (multiplier == 0 and slope * direction > 0):
            break
        if slope < 0:
            low = multiplier, profit + rest, slope
        else:
            high = multiplier, profit + rest, slope
        if low[2] == 0 or high[2] == 0:
            multiplier = direction * max(0.0, direction * (multiplier - math.copysign(stride, slope)))
            stride *= 4
            continue
        multiplier = (high[1] - low[1] + low[2] * low[0] - high[2] * high[0]) / (low[2] - high[2])
        if low[1] + low[2] * (multiplier - low[0]) >= bound or not low[0] < multiplier < high[0]:
            break
    return max(bound, best), best_multiplier, limit
