"""Degenerate items and instances are dealt with before any algorithm sees them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._problems.base import Problem


@dataclass(frozen=True)
class Reduction:
    """In `problem` every profit is positive, and every item has a weight and fits alone.

    It has no items if the answer is plain; otherwise the groups' most profitable items do not all fit.
    """

    problem: Problem
    origins: Integers  # each item's position in the original problem
    defaults: Integers  # for each original group, the item taken unless the solver takes another, or -1
    offset: int  # the profit of the defaults

    def restore(self, selection: NDArray[np.bool_]) -> Integers:
        """The rising original positions that a selection of the reduced problem stands for."""
        taken = self.origins[selection]
        choices = self.defaults.copy()
        choices[taken // self.problem.group_size] = taken
        return choices[choices >= 0]


class Unchanged(Reduction):
    """Of a problem that had nothing degenerate, as most have."""

    def restore(self, selection: NDArray[np.bool_]) -> Integers:
        return np.flatnonzero(selection)
