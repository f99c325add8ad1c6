"""What problems have whose profit is a sum over the items, and whose constraints are linear."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers, Number, unscale
from solvers._problems.answer import Answer
from solvers._problems.problem import Problem
from solvers._problems.use import Use

ONLY_ONCE = "the selection has a count other than 1, and each item can be taken once"


class Row(NamedTuple):
    """A linear constraint: the coefficients of the selected items among `items` add up to at most `limit`."""

    items: Integers
    coefficients: Integers
    limit: int


class LinearProblem(Problem):
    """A problem in which each item has a profit, and a weight in each row.

    `weights` and `capacity` are exact integers: the user's numbers times `10**weight_decimals`.
    """

    group_size: ClassVar[int] = 1  # At most one of this many consecutive items is taken.

    has_stand_ins: bool = False  # The numbers of items that cannot fit were replaced, as `rounding` explains.

    profits: Integers
    weights: Integers
    capacity: int  # Only a type with one capacity has this and the next.
    stated_capacity: Number

    @abstractmethod
    def __init__(self, profits: Any, weights: Any, capacity: Any) -> None: ...

    @property
    def size(self) -> int:
        """The number of items."""
        return len(self.profits)

    @property
    def groups(self) -> int:
        """The number of groups."""
        return self.size // self.group_size

    @property
    def data_size(self) -> int:
        return self.weights.size

    @cached_property
    def row_names(self) -> tuple[str, ...]:
        """What each row of weights measures. A type with several rows sets this and the next two."""
        return ("weight",)

    @cached_property
    def row_decimals(self) -> tuple[int, ...]:
        return (self.weight_decimals,)

    @cached_property
    def stated_capacities(self) -> tuple[Number, ...]:
        return (self.stated_capacity,)

    def weights_of_item(self, item: int) -> dict[str, Number]:
        """Return the item's weights in the user's units, by the name of the row."""
        rows = zip(self.row_names, np.atleast_2d(self.weights)[:, item], self.row_decimals, strict=True)
        return {name: unscale(weight, decimals) for name, weight, decimals in rows}

    def values_of_item(self, item: int) -> dict[str, str]:
        """Return the item's value in each column by which a rule groups the items."""
        return {}

    def with_items(self, profits: Integers, weights: Integers) -> Self:
        """Return the same knapsack, in the same units, with other items whose numbers are already scaled."""
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__, profits=profits, weights=weights)
        return other

    def for_solver(self) -> Self:
        # The copies are also writable. Numba would compile everything again for a read-only array.
        return self.with_items(self.profits.copy(), self.weights.copy())

    def evaluate(self, selection: NDArray[Any]) -> int:
        return -1 if self.violation(selection) else int(self.profits.dot(selection))

    def profit_of(self, answer: Answer) -> int:
        profits = self.profits[answer.selected]
        return int(profits.sum() if answer.counts is None else profits.dot(answer.counts))

    def uses(self, answer: Answer) -> list[Use]:
        totals = np.atleast_2d(self.weights)[:, answer.selected].sum(axis=1)
        rows = zip(self.row_names, self.stated_capacities, totals, self.row_decimals, strict=True)
        return [Use(name, "<=", capacity, unscale(total, decimals)) for name, capacity, total, decimals in rows]

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """List the constraints of a built-in problem, for a general solver.

        Unless the type says otherwise, each item is one variable.

        Yields:
            A named tuple (`items`, `coefficients`, `limit`) for each constraint. The coefficients of the selected
            items among `items` may add up to at most `limit`.

        Example:
            >>> from solvers import Knapsack
            >>> [(row.coefficients.tolist(), row.limit) for row in Knapsack([9, 11], [6, 5], 8).rows()]
            [([6, 5], 8)]
        """

    def variable_profits(self) -> Integers:
        """Return the profit of each variable of `rows`."""
        return self.profits

    def selection_of(self, variables: NDArray[np.bool_]) -> NDArray[Any]:
        """Return the selection that values of the variables of `rows` stand for."""
        return variables
