"""Merging equal items. Three copies of an item make the same totals as one copy and a double.

The doubles merge in turn, with each other and with items of that size, so k copies end as about 2 log k items.
"""

from dataclasses import dataclass

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits
from solvers._kernels.compile import kernel, step

_SAMPLE = 64


@step
def has_few_kinds(profits: Integers, weights: Integers) -> bool:
    """Whether most of the first items repeat an earlier one."""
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
    mask, item = len(slots) - 1, 0
    while item < size:
        profit, weight = profits[item], weights[item]
        slot = ((profit * 0x2545F4914F6CDD1D + weight) * 0x2545F4914F6CDD1D >> 32) & mask
        while slots[slot, 0] >= 0 and (profits[slots[slot, 0]] != profit or weights[slots[slot, 0]] != weight):
            slot = (slot + 1) & mask
        if slots[slot, 0] < 0:
            slots[slot, 0] = item
        elif slots[slot, 1] < 0:
            slots[slot, 1] = item
        else:
            owners[item] = owners[slots[slot, 1]] = size
            profits[size], weights[size], slots[slot, 1], size = 2 * profit, 2 * weight, -1, size + 1
        item += 1
    for item in range(size):
        if weights[item] > capacity and owners[item] < 0:
            owners[item] = item  # a double that cannot fit is never taken
    return size


@kernel
def _hand_down(owners: Integers, taken: Bits) -> None:
    for item in range(len(owners) - 1, -1, -1):
        if owners[item] >= 0:
            taken[item] = taken[owners[item]]


@dataclass(frozen=True)
class Merged:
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


def merge_duplicates(profits: Integers, weights: Integers, capacity: int) -> Merged:
    size = len(profits)
    profits, weights, owners = np.tile(profits, 2), np.tile(weights, 2), np.full(2 * size, -1)
    count = _pair_up(profits, weights, size, capacity, np.full((2 << size.bit_length(), 2), -1), owners)
    kept = np.flatnonzero(owners[:count] < 0)
    return Merged(profits[kept], weights[kept], kept, owners[:count], size)
