"""The bound from the number of items (Martello and Toth 1997).

No solution has more items than the lightest that fit, and no better solution has fewer than the most profitable that
beat the best. If the LP solution breaks one of these limits, charging a fee for each item tightens its bound.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._common.numbers import SUM_LIMIT, Integers
from solvers._exact.core.ranking import find_break
from solvers._exact.core.workspace import ROUNDING
from solvers._kernels.arrays import Bits, Floats
from solvers._kernels.compile import step

_MOST_TRIALS = 40
_SAMPLE = 256


class Relaxation(NamedTuple):
    profits: Integers
    weights: Integers
    capacity: int
    keys: Floats  # working space
    ids: Integers
    cuts: Integers


@step
def may_bind(lp: Relaxation, base: Bits, best: int) -> bool:
    """A quick test: not if one exchange makes room for one more item, and another beats the best with as many."""
    room, profit, heaviest, poorest = lp.capacity, 0, 0, SUM_LIMIT
    lightest, second_lightest, richest = SUM_LIMIT, SUM_LIMIT, 0
    half = len(base) // 2
    for item in range(len(base)):
        inside = -np.int64(base[item])  # a mask, so that the loop is vectorised
        weight_outside = lp.weights[item] | inside & SUM_LIMIT
        room -= lp.weights[item] & inside
        profit += lp.profits[item] & inside
        heaviest = max(heaviest, lp.weights[item] & inside)
        poorest = min(poorest, lp.profits[item] | ~inside & SUM_LIMIT)
        richest = max(richest, lp.profits[item] & ~inside)
        # The lightest of each half: two different items, and nearly the two lightest.
        lightest = min(lightest, weight_outside if item < half else SUM_LIMIT)
        second_lightest = min(second_lightest, SUM_LIMIT if item < half else weight_outside)
    return lightest + second_lightest > room + heaviest or profit - poorest + richest <= best


@step
def _how_many(lp: Relaxation, sizes: Integers, direction: int, room: int) -> int:
    """How many of the sizes fit in `room`, largest first (direction 1) or smallest first (-1)."""
    for item in range(len(sizes)):
        lp.keys[item], lp.ids[item] = direction * sizes[item], item
    return find_break(lp.keys, lp.ids, sizes, room, lp.cuts)[0]


@step
def _with_fee(lp: Relaxation, fee: float, limit: int) -> tuple[int, float, float]:
    """The LP bound with a fee for each item beyond `limit`: a whole part, the rest, and its slope in the fee."""
    count, magnitude = 0, abs(fee) * len(lp.profits)
    for item in range(len(lp.profits)):
        lp.keys[count], lp.ids[count] = (lp.profits[item] - fee) / lp.weights[item], item
        count += lp.profits[item] > fee
    fitting, room = find_break(lp.keys[:count], lp.ids[:count], lp.weights, lp.capacity, lp.cuts)
    profit, all_profit = 0, 0
    for item in lp.ids[:fitting]:
        profit += lp.profits[item]
    for item in range(len(lp.profits)):
        all_profit += lp.profits[item]
    rest, slope = fee * (limit - fitting) + ROUNDING * (magnitude + all_profit), float(limit - fitting)
    if fitting < count:
        rest, slope = rest + room * lp.keys[fitting], slope - room / lp.weights[lp.ids[fitting]]
    return profit, rest, slope


@step
def _fitted_fee(lp: Relaxation) -> float:
    """The profit at no weight, on a line through some of the items."""
    gap = len(lp.profits) // _SAMPLE + 1
    count = weights = profits = squares = products = 0.0
    for item in range(0, len(lp.profits), gap):
        weight, profit = float(lp.weights[item]), float(lp.profits[item])
        count += 1
        weights += weight
        profits += profit
        squares += weight * weight
        products += weight * profit
    spread = count * squares - weights * weights
    slope = (count * products - weights * profits) / spread if spread > 0 else 0.0
    return np.rint((profits - slope * weights) / count)


@step
def cardinality_bound(lp: Relaxation, base_count: int, best: int) -> tuple[int, float, int]:
    """An upper bound, its fee and its limit on the items, when the LP takes `base_count` and `best` is attained."""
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

    # The bound is convex in the fee: step from a guess until past its minimum, then cut where the two tangents meet.
    guess = _fitted_fee(lp)
    is_plausible = 0 < guess * direction < best
    fee = guess if is_plausible else 0.0
    stride = 1 + (abs(guess) / 4 if is_plausible else best / max(1, base_count))
    bound, best_fee = SUM_LIMIT, 0.0
    low = high = (0.0, 0.0, 0.0)  # fee, bound, slope; a slope of 0 until there is such a side
    for _ in range(_MOST_TRIALS):
        profit, rest, slope = _with_fee(lp, fee, limit)
        if abs(rest) < SUM_LIMIT and profit + math.floor(rest) <= bound:
            bound, best_fee = profit + math.floor(rest), fee
        if bound <= best or slope == 0 or (fee == 0 and slope * direction > 0):
            break
        if slope < 0:
            low = fee, profit + rest, slope
        else:
            high = fee, profit + rest, slope
        if low[2] == 0 or high[2] == 0:
            fee = direction * max(0.0, direction * (fee - math.copysign(stride, slope)))
            stride *= 4
            continue
        fee = (high[1] - low[1] + low[2] * low[0] - high[2] * high[0]) / (low[2] - high[2])
        if low[1] + low[2] * (fee - low[0]) >= bound or not low[0] < fee < high[0]:
            break
    return max(bound, best), best_fee, limit
