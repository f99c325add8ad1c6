"""Many selections of one problem, end to end, for the recheck in bulk."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers


@dataclass(frozen=True)
class Selections:
    """Selection k is `items[offsets[k] : offsets[k + 1]]`, and the offsets run from 0 to the end of `items`."""

    items: NDArray[np.integer]
    offsets: NDArray[np.integer]

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> NDArray[np.integer]:
        return self.items[self.offsets[index] : self.offsets[index + 1]]

    def between(self, start: int, stop: int) -> "Selections":
        offsets = self.offsets[start : stop + 1]
        return Selections(self.items[offsets[0] : offsets[-1]], offsets - offsets[0])

    def totals(self, values: Integers) -> Integers:
        """Return, for each selection, the sum of its items' values."""
        totals = np.zeros(len(self), np.int64)
        filled = self.offsets[1:] > self.offsets[:-1]
        totals[filled] = np.add.reduceat(values.take(self.items), self.offsets[:-1][filled])
        return totals

    def rise(self, group_size: int = 1) -> NDArray[np.bool_]:
        """Return, for each selection, whether every item is in a later group than the one before it."""
        groups = self.items // group_size
        falls = np.flatnonzero(groups[1:] <= groups[:-1]) + 1
        owners = np.searchsorted(self.offsets, falls, side="right") - 1
        rising = np.ones(len(self), np.bool_)
        rising[owners[falls != self.offsets[owners]]] = False
        return rising
