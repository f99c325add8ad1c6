"""The 0-1 knapsack problem. `layout` and `repair` are its compiled side."""

from collections.abc import Iterable
from decimal import ROUND_HALF_EVEN
from typing import Any

from solvers._common import clock
from solvers._common.numbers import SUM_LIMIT, Scaled, float_scalers, largest, plainly_whole
from solvers._problems.one_capacity import OneCapacity, rounding_note
from solvers._problems.problem import Layout
from solvers._problems.reduction import Reduction, Unchanged


class Knapsack(OneCapacity):
    """The 0-1 knapsack problem: take each item at most once, for the most profit within one capacity.

    Its kind is `kp01`. Decimals are kept exactly, so 0.1 is one tenth. Items are numbered from 0, in the order of
    the profits.

    Args:
        profits: One number for each item, as a list, an array, a dict or a pandas Series. An item with a negative
            profit is never taken.
        weights: One number for each item. If both the profits and the weights have keys, they are paired by key.
        capacity: The most that the selection may weigh.

    Attributes:
        profits: An array of exact integers, which are your numbers times `10**profit_decimals`.
        weights: An array of exact integers, which are your numbers times `10**weight_decimals`.
        capacity: An exact integer, scaled as the weights are.
        profit_decimals: The number of decimals by which the profits were scaled.
        weight_decimals: The number of decimals by which the weights were scaled.
        size: The number of items.
        groups: The number of groups. At most one item is taken from each.
        group_size: The number of items in a group, which is 1 here.

    Raises:
        InputError: A value is not a finite number, a weight or the capacity is negative, the lengths differ, or a
            total is too large.

    Example:
        >>> from solvers import Knapsack, solve
        >>> solve(Knapsack([9, 11, 13], [6, 5, 9], 14)).selected
        [1, 2]
    """

    kind = "kp01"
    title = "0-1 knapsack"

    def __init__(self, profits: Iterable[Any] | Scaled, weights: Iterable[Any] | Scaled, capacity: Any) -> None:
        if not self._take_plain_columns(profits, weights, capacity):
            super().__init__(profits, weights, capacity)

    def _take_plain_columns(self, profits: Any, weights: Any, capacity: Any) -> bool:
        """Take whole weights with whole or float profits, if they are that. The long way would double a small solve."""
        if type(capacity) is not int or not 0 <= capacity <= SUM_LIMIT or (whole := plainly_whole(weights)) is None:
            return False
        values = plainly_whole(profits)
        if values is None:
            profit = float_scalers[0](profits, ROUND_HALF_EVEN, True) if float_scalers else None
            # An item that does not fit must not cost the others their decimals.
            if profit is None or (profit.rounded and largest(whole) > capacity):
                return False
            values = profit.values
            self.profit_decimals = profit.decimals
            if profit.rounded:
                self.rounding = rounding_note(profit, "profit(s) rounded")
        self.profits = values
        self.weights = whole
        self.capacity = self.stated_capacity = capacity
        return len(values) == len(whole)

    def reduce(self) -> Reduction:
        weights = self.weights
        is_reduced = self.size and self.profits.min() > 0 and weights.all() and weights.max() <= self.capacity
        if is_reduced and weights.sum() > self.capacity:
            return Unchanged.of(self)
        return super().reduce()

    def lay_out(self) -> Layout:
        return clock.imported("solvers._problems.kp01.layout").sorted_items(self)
