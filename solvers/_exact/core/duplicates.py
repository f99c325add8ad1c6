"""Merging equal items. Three copies of an item make the same totals as one copy and one item of double the size.

The doubles merge in turn, with each other and with items of that size, so k copies end as about 2 log k items.
One copy of each size always stays single, which is why every number of copies can still be chosen.
"""

from dataclasses import dataclass

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits
from solvers._kernels.compile import kernel, step

_SAMPLE = 64


@step
def has_many_duplicates(profits: Integers, weights: Integers) -> bool:
    """Return whether most of the first items repeat an earlier one."""
    repeats = 0
    for item in range(min(len(profits), _SAMPLE)):
        equals = 0
        for other in range(item):
            equals += (profits[other] == profits[item]) & (weights[other] == weights[item])
        repeats += equals > 0
    return 2 * repeats > _SAMPLE


@kernel
def _pair_up(profits: Integers, weights: Integers, size: int, capacity: int, slots: Integers, owners: Integers) -> int:
    """Append the doubles to the first `size` items and return the new number. `owners` gets each item's double."""
    mask = len(slots) - 1
    item = 0
    while item < size:
        profit = profits[item]
        weight = weights[item]
        slot = ((profit * 0x2545F4914F6CDD1D + weight) * 0x2545F4914F6CDD1D >> 32) & mask
        while slots[slot, 0] >= 0 and (profits[slots[slot, 0]] != profit or weights[slots[slot, 0]] != weight):
            slot = (slot + 1) & mask
        if slots[slot, 0] < 0:
            slots[slot, 0] = item
        elif slots[slot, 1] < 0:
            slots[slot, 1] = item
        else:
            owners[item] = size
            owners[slots[slot, 1]] = size
            profits[size] = 2 * profit
            weights[size] = 2 * weight
            slots[slot, 1] = -1
            size = size + 1
        item += 1
    for item in range(size):
        if weights[item] > capacity and owners[item] < 0:
            owners[item] = item  # A double that cannot fit is never taken.
    return size


@kernel
def _hand_down(owners: Integers, taken: Bits) -> None:
    """Give each merged item the decision of the double that it became part of."""
    for item in range(len(owners) - 1, -1, -1):
        if owners[item] >= 0:
            taken[item] = taken[owners[item]]


@dataclass(frozen=True)
class MergedDuplicates:
    """The items after merging, and the way back to the original ones."""

    profits: Integers
    weights: Integers
    kept: Integers
    owners: Integers
    original_size: int

    def restore(self, taken: Bits) -> Bits:
        everything = np.zeros(len(self.owners), np.uint8)
        everything[self.kept] = taken
        _hand_down(self.owners, everything)
        return everything[: self.original_size]


def merge_duplicates(profits: Integers, weights: Integers, capacity: int) -> MergedDuplicates:
    size = len(profits)
    profits = np.tile(profits, 2)
    weights = np.tile(weights, 2)
    owners = np.full(2 * size, -1)
    count = _pair_up(profits, weights, size, capacity, np.full((2 << size.bit_length(), 2), -1), owners)
    kept = np.flatnonzero(owners[:count] < 0)
    return MergedDuplicates(profits[kept], weights[kept], kept, owners[:count], size)
