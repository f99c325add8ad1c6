"""Lists of envelopes: a relaxed dynamic program, with one entry for all the selections of about the same weight.

The invariant is that, at each of a few prices of weight, an envelope's value is at least profit - price * weight for
every selection that it stands for. Take one selection from each of two envelopes, such that together they fit. At any
price, they are worth at most the two values plus price * capacity. That holds however the selections are grouped.
When they are grouped by weight, the bound sees which weights cannot be reached, which the LP cannot see.
"""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline, kernel

# Prices are multiples of the critical ratio. The first gives an envelope's most profit, and the last its least weight.
PRICES = np.array([0, 0.4, 0.75, 1, 1.3, 2, 2.0**40])
LANES = len(PRICES)
CRITICAL, STEEPEST = 3, LANES - 1
ENTRY_BYTES = 8 * (LANES + 1)
_BEYOND = 2**63 - 1


class Envelopes(NamedTuple):
    weights: Integers  # These rise. Each is the weight of the selection that is best at the critical ratio.
    values: Floats  # a row for each envelope, a column for each price


@inline
def _absorb(target: Envelopes, count: int, weight: int, values: Floats, gains: Floats, shift: int) -> int:
    """Add an envelope, moved by `gains`, to a list of `count`. It joins the last one if they share a cell."""
    if count == 0 or weight >> shift != target.weights[count - 1] >> shift:
        target.weights[count] = weight
        row = target.values[count]
        for lane in range(LANES):
            row[lane] = values[lane] + gains[lane]
        return count + 1
    row = target.values[count - 1]
    if values[CRITICAL] + gains[CRITICAL] > row[CRITICAL]:
        target.weights[count - 1] = weight
    for lane in range(LANES):
        value = values[lane] + gains[lane]
        row[lane] = value if value > row[lane] else row[lane]
    return count


@inline
def _reaches(values: Floats, gains: Floats, needs: Floats) -> bool:
    return (
        values[CRITICAL] + gains[CRITICAL] >= needs[CRITICAL]
        and values[STEEPEST] + gains[STEEPEST] >= needs[STEEPEST]
        and values[0] + gains[0] >= needs[0]
    )


@kernel
def with_item(
    weights: Integers,
    values: Floats,
    weight: int,
    gains: Floats,
    needs: Floats,
    shift: int,
    new_weights: Integers,
    new_values: Floats,
) -> int:
    """Merge a list with itself plus an item, in cells of 2^shift, and return the new length.

    `gains` has a row of zeros and then the item's values. An envelope that is short of `needs` at a price is dropped.
    """
    target = Envelopes(new_weights, new_values)
    i = 0
    j = 0
    count = 0
    while j < len(weights):
        is_moved = (weights[i] if i < len(weights) else _BEYOND) > weights[j] + weight
        source = j if is_moved else i
        if _reaches(values[source], gains[int(is_moved)], needs):
            total = weights[source] + (weight if is_moved else 0)
            count = _absorb(target, count, total, values[source], gains[int(is_moved)], shift)
        i = i + (not is_moved)
        j = j + is_moved
    return count


@inline
def _together(own: Floats, other: Floats) -> float:
    """Return the lowest bound, over all prices, for a pair of envelopes."""
    bound = own[0] + other[0]
    for lane in range(1, LANES):
        value = own[lane] + other[lane]
        bound = value if value < bound else bound
    return bound


@kernel
def bound_each(
    weights: Integers,
    values: Floats,
    other_weights: Integers,
    other_values: Floats,
    capacity: int,
    worth: Floats,
    floor: float,
    space: Floats,
    bounds: Floats,
) -> int:
    """Write each envelope's best bound together with one of the other list, or `floor` if that is more.

    `worth` is the value of the capacity at each price. `space` has two rows as long as the other list. The scan goes
    outward from the weight that fills the capacity. It stops on the left once the highest remaining value at price 0
    cannot raise the bound, and on the right likewise at the steepest price. Return the number of pairs tried.
    """
    running_profit = space[0]
    lightest = space[1]
    size = len(other_weights)
    most_profit = -np.inf
    least_weight = -np.inf
    for j in range(size):
        most_profit = max(most_profit, other_values[j, 0])
        least_weight = max(least_weight, other_values[size - 1 - j, STEEPEST])
        running_profit[j] = most_profit
        lightest[size - 1 - j] = least_weight

    middle = size
    tried = 0
    own = worth[1]
    for i in range(len(weights)):
        for lane in range(LANES):
            own[lane] = values[i, lane] + worth[0, lane]
        while middle > 0 and other_weights[middle - 1] > capacity - weights[i]:
            middle -= 1
        bound = floor
        left = middle - 1
        right = middle
        while left >= 0 and own[0] + running_profit[left] > bound:
            if own[CRITICAL] + other_values[left, CRITICAL] > bound:
                bound = max(bound, _together(own, other_values[left]))
            left -= 1
        while right < size and own[STEEPEST] + lightest[right] > bound:
            if own[CRITICAL] + other_values[right, CRITICAL] > bound:
                bound = max(bound, _together(own, other_values[right]))
            right += 1
        bounds[i] = bound
        tried = tried + right - left
    return tried
