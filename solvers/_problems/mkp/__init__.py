"""The multidimensional 0-1 knapsack problem. `layout` and `repair` are its compiled side."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from solvers._checks.selections import Selections
from solvers._common import clock
from solvers._common.errors import InputError
from solvers._common.numbers import SUM_LIMIT, Integers, Number, Scaled, exact, scale, scale_one
from solvers._problems.answer import Answer
from solvers._problems.linear import ONLY_ONCE, LinearProblem, Row
from solvers._problems.lines import as_lines
from solvers._problems.mkp.rows import named_rows
from solvers._problems.pairing import paired
from solvers._problems.problem import Layout
from solvers._problems.reduction import Reduction
from solvers._problems.rounding import for_possible_items, repeatable

_DEGENERATE = {
    "no items": ([], [[], []], [5, 5]),
    "nothing fits": ([3, 4, 7], [[6, 1, 9], [1, 7, 9]], [5, 5]),
    "a capacity of zero": ([3, 4, 7, 2], [[0, 0, 1, 0], [2, 3, 1, 2]], [0, 4]),
    "everything fits": ([3, 4, 7], [[2, 3, 4], [1, 1, 1]], [9, 3]),
    "zero weights": ([3, 4, 7, 1, 2], [[0, 3, 4, 0, 2], [0, 0, 2, 3, 2]], [5, 4]),
    "zero profits": ([0, 4, 4, 0, 3], [[1, 3, 4, 0, 2], [2, 2, 1, 0, 2]], [6, 4]),
    "a slack constraint": ([3, 4, 7, 5], [[2, 3, 4, 3], [1, 1, 1, 1]], [7, 100]),
    "equal constraints": ([3, 4, 7, 5], [[2, 3, 4, 3]] * 3, [7] * 3),
    "equal items": ([5] * 6, [[3] * 6, [2] * 6], [10, 5]),
}


def example_numbers() -> Iterator[tuple[str, tuple[Any, Any, Any]]]:
    yield from _DEGENERATE.items()
    rng = np.random.default_rng(0)
    for size, constraints in ((4, 1), (7, 2), (10, 5), (14, 3)):
        for largest in (4, 300):
            profits = rng.integers(1, largest, size)
            weights = rng.integers(1, largest, (constraints, size))
            name = f"{size} items below {largest}, {constraints} constraint(s)"
            yield name, (profits, weights, weights.sum(axis=1) // 2 + 1)


class MultidimensionalKnapsack(LinearProblem):
    """The 0-1 knapsack problem with several resources, each of which has a capacity.

    Its kind is `mkp`. It has the `profits`, `profit_decimals`, `size`, `groups` and `group_size` of `Knapsack`.

    Args:
        profits: One number for each item, as a list, an array, a dict or a pandas Series.
        weights: A row of weights for each resource, in a list or by name in a dict.
        capacities: One number for each resource, in a list or by name in a dict.

    Attributes:
        weights: An array of exact integers, indexed by `[row, item]`. Each row has a unit of its own, and is your
            numbers times `10**row_decimals[row]`.
        capacities: An exact integer for each row, scaled as that row is.
        constraints: The number of rows.

    Raises:
        InputError: A value is not a finite number, a weight or a capacity is negative, or the shapes do not match.

    Example:
        >>> from solvers import MultidimensionalKnapsack, solve
        >>> weights = {"kg": [4, 3, 2, 1], "litres": [2, 5, 4, 1]}
        >>> best = solve(MultidimensionalKnapsack([10, 7, 6, 3], weights, {"kg": 7, "litres": 7}))
        >>> best.selected, best.weights
        ([0, 2, 3], [7, 7])
    """

    kind = "mkp"
    title = "multidimensional knapsack"
    own_columns: ClassVar[dict[str, Any]] = {
        "constraints": int,
        "constraint_names": list[str],
        "capacities_scaled": list[int],
        "row_decimals": list[int],
        "stated_capacities": list[str],
    }

    capacities: Integers
    stated_capacities: tuple[Number, ...]
    row_decimals: tuple[int, ...]
    row_names: tuple[str, ...]

    def __init__(self, profits: Iterable[Any] | Scaled, weights: Any, capacities: Any) -> None:
        profits = repeatable(profits)
        rows = named_rows(weights, capacities)
        scaled_rows: list[Scaled] = []
        stated = []
        given_rows = []
        for name, row, capacity in rows:
            try:
                values, row_values = paired(profits, repeatable(row))
                if not scaled_rows:
                    profit = scale(values, "profit", ROUND_HALF_EVEN)
                # Weights round up and capacities down, so that rounding never overfills the knapsack.
                weight = scale(row_values, "weight", ROUND_CEILING)
                stated.append(exact(capacity, "the capacity"))
            except InputError as error:
                raise InputError(str(error) if "the profit" in str(error) else f"{name}: {error}") from None
            if len(weight.values) != len(profit.values):
                raise InputError(
                    f"there are {len(profit.values)} profits but {len(weight.values)} weights in {name}; "
                    "each capacity needs one weight for each item"
                )
            scaled_rows.append(weight)
            given_rows.append(row_values)
        profit, scaled_rows, has_stand_ins = for_possible_items(
            values, profit, list(zip(given_rows, scaled_rows, stated, strict=True))
        )
        if has_stand_ins:
            self.has_stand_ins = True
        roundings = [
            f"{row.rounded} weight(s) of {name} rounded up to {row.decimals} decimals"
            for (name, _, _), row in zip(rows, scaled_rows, strict=True)
            if row.rounded
        ]
        if profit.rounded:
            roundings.insert(0, f"{profit.rounded} profit(s) rounded to {profit.decimals} decimals")

        self.profits = profit.values
        self.profit_decimals = profit.decimals
        self.weights = np.array([row.values for row in scaled_rows], np.int64)
        self.row_decimals = tuple(row.decimals for row in scaled_rows)
        self.row_names = tuple(name for name, _, _ in rows)
        self.weight_decimals = self.row_decimals[0]
        self.stated_capacities = tuple(stated)
        limits = [scale_one(each, row.decimals, ROUND_FLOOR) for each, row in zip(stated, scaled_rows, strict=True)]
        self.capacities = np.array([min(limit, SUM_LIMIT) for limit in limits], np.int64)
        self.rounding = "; ".join(f"{rounding} to fit 64-bit integers" for rounding in roundings)

    @property
    def constraints(self) -> int:
        """The number of capacities."""
        return len(self.capacities)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.size} items, {self.constraints} capacities)"

    def spelt_out(self) -> str:
        return f"{type(self).__name__}({self.profits.tolist()}, {self.weights.tolist()}, {self.capacities.tolist()})"

    def identity(self) -> str:
        digest = hashlib.sha256(f"{self.kind} {self.size} {self.profit_decimals} {list(self.row_decimals)} ".encode())
        for numbers in (self.capacities, self.profits, self.weights):
            digest.update(numbers.astype("<i8").tobytes())
        return digest.hexdigest()[:24]

    def reduce(self) -> Reduction:
        """Every row stays, even one that cannot be exceeded."""
        useful = (self.profits > 0) & (self.weights <= self.capacities[:, None]).all(axis=0)
        if (self.weights[:, useful].sum(axis=1) <= self.capacities).all():
            settled = useful
        else:
            settled = useful & ~self.weights.any(axis=0)
        origins = np.flatnonzero(useful & ~settled)
        reduced = self.with_items(self.profits[origins], np.ascontiguousarray(self.weights[:, origins]))
        defaults = np.where(settled, np.arange(self.size), -1)
        return Reduction(reduced, origins, defaults, int(self.profits[settled].sum()))

    def violation(self, bits: NDArray[np.bool_]) -> str | None:
        totals = self.weights.dot(bits)
        for row in np.flatnonzero(totals > self.capacities):
            name = self.row_names[row]
            return f"the selection weighs {totals[row]} in {name}, over the capacity of {self.capacities[row]}"
        return None

    def recheck(self, answer: Answer) -> str | None:
        selected = answer.selected
        if answer.counts is not None and (answer.counts != 1).any():
            return ONLY_ONCE
        if (selected[1:] <= selected[:-1]).any():
            return "the selection takes an item twice"
        for name, row, capacity in zip(self.row_names, self.weights, self.capacities.tolist(), strict=True):
            weight = int(row[selected].sum())
            if weight > capacity:
                return f"the selection weighs {weight} in {name}, over the capacity of {capacity}"
        return None

    def recheck_many(self, selections: Selections) -> tuple[NDArray[np.bool_], Integers, Integers]:
        weights = np.array([selections.totals(row) for row in self.weights])
        passed = selections.rise() & (weights <= self.capacities[:, None]).all(axis=0)
        return passed, selections.totals(self.profits), weights[0]

    def weight_of(self, answer: Answer) -> int:
        return int(self.weights[0, answer.selected].sum())

    def rows(self) -> Iterator[Row]:
        for weights, capacity in zip(self.weights, self.capacities.tolist(), strict=True):
            yield Row(np.arange(self.size), weights, capacity)

    def lay_out(self) -> Layout:
        return clock.imported("solvers._problems.mkp.layout").sorted_by_utility(self)

    def as_input(self) -> str:
        lines = [[self.size, *self.capacities.tolist()], *np.vstack([self.profits, self.weights]).T.tolist()]
        return as_lines(lines)

    def columns(self) -> dict[str, Any]:
        return {
            "total_profit": int(self.profits.sum()) / 10**self.profit_decimals,
            "profit_decimals": self.profit_decimals,
            "weight_decimals": self.weight_decimals,
            "profits_scaled": self.profits,
            "weights_scaled": self.weights.ravel(),
            "constraints": self.constraints,
            "constraint_names": list(self.row_names),
            "capacities_scaled": self.capacities,
            "row_decimals": list(self.row_decimals),
            "stated_capacities": [f"{Decimal(capacity):f}" for capacity in self.stated_capacities],
        }

    @classmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        weights = row["weights_scaled"].reshape(row["constraints"], len(row["profits_scaled"]))
        problem = cls(row["profits_scaled"], weights, row["capacities_scaled"])
        problem.profit_decimals = row["profit_decimals"]
        problem.weight_decimals = row["weight_decimals"]
        problem.row_decimals = tuple(map(int, row["row_decimals"]))
        problem.row_names = tuple(row["constraint_names"])
        problem.stated_capacities = tuple(map(Decimal, row["stated_capacities"]))
        return problem

    @classmethod
    def examples(cls) -> Iterator[tuple[str, Self]]:
        for name, numbers in example_numbers():
            yield name, cls(*numbers)

    def brute_force(self) -> int:
        profits = np.zeros(1, np.int64)
        weights = np.zeros((1, self.constraints), np.int64)
        for profit, weight in zip(self.profits, self.weights.T, strict=True):
            fits = (weights + weight <= self.capacities).all(axis=1)
            profits = np.append(profits, profits[fits] + profit)
            weights = np.vstack([weights, weights[fits] + weight])
        return int(profits.max())
