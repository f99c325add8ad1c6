"""The multiple knapsack problem, in which each item goes into at most one of several knapsacks.

In a search, a selection is an *assignment*: for each item, the number of its knapsack, or -1 if it is left out.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from decimal import ROUND_FLOOR, Decimal
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._common.errors import InputError
from solvers._common.numbers import SUM_LIMIT, Integers, Number, Scaled, exact, scale_one, unscale
from solvers._problems.answer import Answer
from solvers._problems.kp01 import Knapsack
from solvers._problems.linear import ONLY_ONCE, LinearProblem, Row
from solvers._problems.lines import as_lines
from solvers._problems.mkp.rows import is_sequence
from solvers._problems.pairing import has_keys
from solvers._problems.problem import Layout
from solvers._problems.reduction import Reduction
from solvers._problems.use import Use

LEFT_OUT = -1

_DEGENERATE = {
    "no items": ([], [], [5, 5]),
    "nothing fits": ([3, 4, 7], [6, 7, 9], [5, 4]),
    "an empty knapsack": ([3, 4, 7, 2], [2, 3, 4, 2], [0, 5, 4]),
    "everything fits": ([3, 4, 7], [2, 3, 4], [5, 4]),
    "only the total fits": ([3, 4, 7], [4, 4, 4], [6, 6]),
    "zero weights and profits": ([3, 0, 7, 1, 0], [0, 3, 4, 3, 0], [4, 2]),
    "equal items and knapsacks": ([5] * 6, [3] * 6, [7, 7]),
    "more knapsacks than items": ([3, 4], [5, 6], [1, 6, 4, 5]),
    "one knapsack": ([3, 4, 7, 5], [2, 3, 4, 3], [7]),
}


def default_name(knapsack: int) -> str:
    """Return what a knapsack without a name is called."""
    return f"knapsack {knapsack}"


def rooms_left(weights: Integers, capacities: Integers, assignment: Integers) -> Integers:
    rooms = np.append(capacities, 0)  # The last entry gets the items that are left out.
    np.subtract.at(rooms, assignment, weights)
    return rooms[:-1]


def _named_capacities(capacities: Any) -> dict[str, Number]:
    if has_keys(capacities):
        pairs = [(str(name), capacity) for name, capacity in capacities.items()]
    elif is_sequence(capacities) and not isinstance(capacities, set):
        pairs = [(default_name(number), capacity) for number, capacity in enumerate(capacities)]
    else:
        raise InputError(f"the capacities must be a list or a dict with one for each knapsack, not {capacities!r}")
    if not pairs:
        raise InputError("there are no capacities; give one for each knapsack")
    named: dict[str, Number] = {}
    for name, capacity in pairs:
        if name in named:
            raise InputError(f"two knapsacks are called {name!r}; give each a name of its own")
        named[name] = exact(capacity, f"the capacity of {name}")
    return named


class _AssignmentReduction(Reduction):
    """The knapsacks keep their numbers. `defaults` has the knapsack of each item that the solver does not see."""

    def answer(self, selection: Integers) -> Answer:
        assignment = self.defaults.copy()
        assignment[self.origins] = selection
        selected = np.flatnonzero(assignment != LEFT_OUT)
        return Answer(selected, assigned=assignment[selected])

    def restore(self, selection: Integers) -> Integers:
        return np.asarray(self.answer(selection).selected, np.int64)


class MultipleKnapsack(LinearProblem):
    """The multiple knapsack problem: put each item into at most one knapsack, for the most profit in all.

    Args:
        profits: One number for each item, as a list, an array, a dict or a pandas Series.
        weights: One number for each item. An item weighs the same in every knapsack. If both the profits and the
            weights have keys, they are paired by key.
        capacities: One number for each knapsack. The keys of a dict or a Series become the knapsacks' names.

    Raises:
        InputError: A weight or a capacity is negative, a number is not finite, the lengths differ, or there is
            no knapsack.

    A solution's `assigned` runs beside `selected`, and gives each item's knapsack, counted from 0. Its `limits` say
    how full each knapsack is.

    Example:
        >>> from solvers import MultipleKnapsack, solve
        >>> solution = solve(MultipleKnapsack([6, 5, 4, 3], [5, 4, 3, 3], {"van": 7, "car": 5}))
        >>> solution.profit, solution.selected, solution.assigned
        (15, [0, 1, 2], [1, 0, 0])
    """

    kind = "multiple"
    title = "multiple knapsack"
    selection_entry = "the number of a knapsack, or -1,"
    own_columns: ClassVar[dict[str, Any]] = {
        "knapsack_names": list[str],
        "capacities_scaled": list[int],
        "stated_capacities": list[str],
    }

    capacities: Integers
    stated_capacities: tuple[Number, ...]
    knapsack_names: tuple[str, ...]

    def __init__(self, profits: Iterable[Any] | Scaled, weights: Iterable[Any] | Scaled, capacities: Any) -> None:
        named = _named_capacities(capacities)
        # The items are checked, paired and scaled as for the largest knapsack alone.
        items = Knapsack(profits, weights, max(named.values()))
        self.profits = items.profits
        self.weights = items.weights
        self.profit_decimals = items.profit_decimals
        self.weight_decimals = items.weight_decimals
        self.rounding = items.rounding
        self.has_stand_ins = items.has_stand_ins
        self.knapsack_names = tuple(named)
        self.stated_capacities = tuple(named.values())
        scaled = (scale_one(capacity, self.weight_decimals, ROUND_FLOOR) for capacity in named.values())
        self.capacities = np.array([min(capacity, SUM_LIMIT) for capacity in scaled], np.int64)

    @property
    def knapsacks(self) -> int:
        """The number of knapsacks."""
        return len(self.capacities)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.size} items, {self.knapsacks} knapsacks)"

    def spelt_out(self) -> str:
        return f"{type(self).__name__}({self.profits.tolist()}, {self.weights.tolist()}, {self.capacities.tolist()})"

    def reduce(self) -> Reduction:
        """Every item that is left has a profit and a weight, and fits into the largest knapsack, but not all do."""
        largest = int(self.capacities.argmax())
        useful = (self.profits > 0) & (self.weights <= self.capacities[largest])
        all_fit = self.weights[useful].sum() <= self.capacities[largest]
        settled = useful if all_fit else useful & (self.weights == 0)
        origins = np.flatnonzero(useful & ~settled)
        reduced = self.with_items(self.profits[origins], self.weights[origins])
        defaults = np.where(settled, largest, LEFT_OUT)
        return _AssignmentReduction(reduced, origins, defaults, int(self.profits[settled].sum()))

    def for_solver(self) -> Self:
        copy = super().for_solver()
        copy.capacities = self.capacities.copy()
        return copy

    def empty_selection(self) -> Integers:
        return np.full(self.size, LEFT_OUT, np.int64)

    def evaluate(self, selection: Integers) -> int:
        return -1 if self.violation(selection) else int(self.profits.dot(selection != LEFT_OUT))

    def violation(self, selection: Integers) -> str | None:
        if not self.has_knapsacks_of(selection):
            return f"the selection names a knapsack outside 0 to {self.knapsacks - 1}; -1 leaves an item out"
        rooms = self.rooms(selection)
        for k in np.flatnonzero(rooms < 0):
            return f"the items in {self.knapsack_names[k]} weigh {-rooms[k]} more than its capacity"
        return None

    def has_knapsacks_of(self, selection: Integers) -> bool:
        """Return whether every entry of an assignment is -1 or the number of a knapsack."""
        return LEFT_OUT <= selection.min(initial=0) <= selection.max(initial=0) < self.knapsacks

    def rooms(self, selection: Integers) -> Integers:
        """Return what an assignment leaves of each capacity. It is negative where a knapsack is overloaded."""
        return rooms_left(self.weights, self.capacities, selection)

    def evaluator(self) -> Any:
        return clock.imported("solvers._problems.multiple.evaluator").AssignmentEvaluator(self)

    def lay_out(self) -> Layout:
        raise InputError("the multiple knapsack problem has no layout for kernels; use search.repair, or its arrays")

    def _loads(self, answer: Answer) -> list[int]:
        assert answer.assigned is not None
        loads = [0] * self.knapsacks
        for knapsack, weight in zip(answer.assigned.tolist(), self.weights[answer.selected].tolist(), strict=True):
            loads[knapsack] += weight
        return loads

    def recheck(self, answer: Answer) -> str | None:
        if answer.assigned is None:
            return "the selection does not say which knapsack each item is in"
        if answer.counts is not None and (answer.counts != 1).any():
            return ONLY_ONCE
        if (answer.selected[1:] <= answer.selected[:-1]).any():
            return "the selection takes an item twice"
        if ((answer.assigned < 0) | (answer.assigned >= self.knapsacks)).any():
            return f"the selection names a knapsack outside 0 to {self.knapsacks - 1}"
        for name, load, capacity in zip(
            self.knapsack_names, self._loads(answer), self.capacities.tolist(), strict=True
        ):
            if load > capacity:
                return f"the items in {name} weigh {load}, over its capacity of {capacity}"
        return None

    def weight_of(self, answer: Answer) -> int:
        return int(self.weights[answer.selected].sum())

    def uses(self, answer: Answer) -> list[Use]:
        knapsacks = zip(self.knapsack_names, self.stated_capacities, self._loads(answer), strict=True)
        return [Use(name, "<=", capacity, unscale(load, self.weight_decimals)) for name, capacity, load in knapsacks]

    def rows(self) -> Iterator[Row]:
        """Yield the assignment model. Its variable `item * knapsacks + k` puts the item into knapsack `k`."""
        variables = np.arange(self.size * self.knapsacks).reshape(self.size, self.knapsacks)
        for column, capacity in zip(variables.T, self.capacities.tolist(), strict=True):
            yield Row(column, self.weights, capacity)
        for choices in variables:
            yield Row(choices, np.ones_like(choices), 1)

    def variable_profits(self) -> Integers:
        return np.repeat(self.profits, self.knapsacks)

    def selection_of(self, variables: NDArray[np.bool_]) -> Integers:
        choices = variables.reshape(self.size, self.knapsacks)
        return np.where(choices.any(axis=1), choices.argmax(axis=1), LEFT_OUT)

    def as_input(self) -> str:
        return as_lines(
            [[self.size, *self.capacities.tolist()], *np.column_stack([self.profits, self.weights]).tolist()]
        )

    def identity(self) -> str:
        digest = hashlib.sha256(f"{self.kind} {self.size} {self.profit_decimals} {self.weight_decimals} ".encode())
        for numbers in (self.capacities, self.profits, self.weights):
            digest.update(numbers.astype("<i8").tobytes())
        return digest.hexdigest()[:24]

    def columns(self) -> dict[str, Any]:
        return {
            "total_profit": int(self.profits.sum()) / 10**self.profit_decimals,
            "total_weight": int(self.weights.sum()) / 10**self.weight_decimals,
            "profit_decimals": self.profit_decimals,
            "weight_decimals": self.weight_decimals,
            "profits_scaled": self.profits,
            "weights_scaled": self.weights,
            "knapsack_names": list(self.knapsack_names),
            "capacities_scaled": self.capacities,
            "stated_capacities": [f"{Decimal(capacity):f}" for capacity in self.stated_capacities],
        }

    @classmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        problem = cls(row["profits_scaled"], row["weights_scaled"], row["capacities_scaled"])
        problem.profit_decimals = row["profit_decimals"]
        problem.weight_decimals = row["weight_decimals"]
        problem.knapsack_names = tuple(row["knapsack_names"])
        problem.stated_capacities = tuple(map(Decimal, row["stated_capacities"]))
        return problem

    @classmethod
    def examples(cls) -> Iterator[tuple[str, Self]]:
        for name, numbers in _DEGENERATE.items():
            yield name, cls(*numbers)
        rng = np.random.default_rng(0)
        for size, knapsacks in ((5, 2), (8, 3), (10, 4)):
            for largest in (4, 300):
                profits, weights = rng.integers(1, largest, (2, size))
                capacities = rng.integers(1, weights.sum() // knapsacks + 2, knapsacks)
                yield f"{size} items below {largest}, {knapsacks} knapsacks", cls(profits, weights, capacities)

    def brute_force(self) -> int:
        best = {tuple(sorted(self.capacities.tolist())): 0}  # It maps the rooms that are left to the most profit.
        for profit, weight in zip(self.profits.tolist(), self.weights.tolist(), strict=True):
            for rooms, total in list(best.items()):
                for k, room in enumerate(rooms):
                    if weight <= room:
                        after = tuple(sorted([*rooms[:k], room - weight, *rooms[k + 1 :]]))
                        best[after] = max(best.get(after, 0), total + profit)
        return max(best.values())
