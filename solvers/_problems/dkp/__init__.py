"""The discounted 0-1 knapsack problem. `layout` and `repair` are its compiled side."""

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._problems.one_capacity import OneCapacity
from solvers._problems.problem import Layout


class DiscountedKnapsack(OneCapacity):
    """The discounted 0-1 knapsack problem: three consecutive items are a group, and at most one of them is taken.

    Its kind is `dkp`. The third item is usually the other two together at a lower weight, but it need not be.
    The attributes are those of `Knapsack`, with a `group_size` of 3.

    Args:
        profits: Three numbers for each group, one group after another, in any form that `Knapsack` takes.
        weights: The weights of the same items.
        capacity: The most that the selection may weigh.

    Raises:
        InputError: A number is negative, the items do not make groups of three, or `Knapsack` would refuse them.

    Example:
        >>> from solvers import DiscountedKnapsack, solve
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
