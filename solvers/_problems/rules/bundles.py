"""The copies of an item as 0-1 items: bundles of 1, 2, 4 and so on, and one of the rest. They make every count."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers

_POWERS = 2 ** np.arange(63)


class Bundles(NamedTuple):
    owners: Integers  # Each bundle's item.
    sizes: Integers
    is_last: NDArray[np.bool_]  # The last bundle of an item holds the rest of its copies.

    @classmethod
    def of(cls, quantities: Integers) -> Self:
        numbers = np.searchsorted(_POWERS, quantities, side="right")
        owners = np.repeat(np.arange(len(quantities)), numbers)
        ranks = np.arange(len(owners)) - (np.cumsum(numbers) - numbers)[owners]
        is_last = ranks == numbers[owners] - 1
        return cls(owners, np.where(is_last, quantities[owners] - _POWERS[ranks] + 1, _POWERS[ranks]), is_last)

    def selection(self, counts: Integers) -> NDArray[np.bool_]:
        """Return bundles that add up to the counts."""
        rests = np.zeros(len(counts), np.int64)
        rests[self.owners[self.is_last]] = self.sizes[self.is_last]
        takes_rest = counts >= rests
        left = np.where(takes_rest, counts - rests, counts)
        return np.where(self.is_last, takes_rest[self.owners], left[self.owners] & self.sizes > 0)
