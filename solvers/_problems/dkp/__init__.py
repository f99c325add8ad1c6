"""The discounted 0-1 knapsack problem. `layout` and `repair` are its compiled side."""

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._problems.one_capacity import OneCapacity
from solvers._problems.problem import Layout


class DiscountedKnapsack(OneCapacity):
    """The discounted 0-1 knapsack problem. Three consecutive items are a group; at most one is taken.

    The third item is usually the other two at a discount, but no solver's answer depends on that to be valid.
    The arguments and errors are those of `Knapsack`, and the number of items must be a multiple of three.

    >>> from solvers import solve
    >>> solve(DiscountedKnapsack([3, 4, 7], [2, 3, 4], 5)).selected
    [2]
    """

    kind = "dkp"
    title = "discounted knapsack"
    group_size = 3

    def violation(self, bits: NDArray[np.bool_]) -> str | None:
        first = bits[::3]
        second = bits[1::3]
        third = bits[2::3]
        if ((first & second) | ((first | second) & third)).any():
            return "the selection takes two items of one group"
        return super().violation(bits)

    def lay_out(self) -> Layout:
        return clock.imported("solvers._problems.dkp.layout").sorted_groups(self)
