"""A finished answer, in the terms of the problem as the user stated it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers


class Answer(NamedTuple):
    """The positions of the selected items, in rising order, and what else a problem type says about each of them.

    Each later field runs beside `selected`, or is None. It has the same name in `Outcome` and in the stored runs.
    """

    selected: NDArray[np.integer]
    counts: Integers | None = None  # How many of the item are taken. None means one of each.
    assigned: Integers | None = None  # The knapsack that holds the item, counted from 0.

    def copies(self) -> Integers:
        """Return how many of each selected item are taken."""
        return np.ones(len(self.selected), np.int64) if self.counts is None else self.counts


PER_ITEM_FIELDS = Answer._fields[1:]
