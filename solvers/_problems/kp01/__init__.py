"""The 0-1 knapsack problem. `layout` and `repair` are its compiled side."""

from collections.abc import Iterable
from typing import Any

from solvers._common import clock
from solvers._common.numbers import SUM_LIMIT, Scaled, plainly_whole
from solvers._problems.one_capacity import OneCapacity
from solvers._problems.problem import Layout
from solvers._problems.reduction import Reduction, Unchanged


class Knapsack(OneCapacity):
    """The 0-1 knapsack problem: take each item at most once, for the most profit within one capacity.

    `profits` and `weights` have a number for each item. They are lists, arrays, dicts or pandas Series, and the last
    two are paired by key. `capacity` is a number. Decimals are kept exactly, so 0.1 is one tenth. A value that is not
    a number, a negative weight, or columns of different lengths raise an InputError.

    >>> from solvers import solve
    >>> solve(Knapsack([9, 11, 13], [6, 5, 9], 14)).selected
    [1, 2]
    """

    kind = "kp01"
    title = "0-1 knapsack"

    def __init__(self, profits: Iterable[Any] | Scaled, weights: Iterable[Any] | Scaled, capacity: Any) -> None:
        # Whole numbers need no scaling, and finding that out the long way would be a third of a small solve.
        if type(capacity) is int and 0 <= capacity <= SUM_LIMIT:
            whole_profits = plainly_whole(profits)
            whole_weights = plainly_whole(weights)
            if whole_profits is not None and whole_weights is not None and len(whole_profits) == len(whole_weights):
                self.profits = whole_profits
                self.weights = whole_weights
                self.capacity = self.stated_capacity = capacity
                return
        super().__init__(profits, weights, capacity)

    def reduce(self) -> Reduction:
        weights = self.weights
        is_reduced = self.size and self.profits.min() > 0 and weights.all() and weights.max() <= self.capacity
        if is_reduced and weights.sum() > self.capacity:
            return Unchanged.of(self)
        return super().reduce()

    def lay_out(self) -> Layout:
        return clock.imported("solvers._problems.kp01.layout").sorted_items(self)
