"""What the problems with one capacity and groups of a fixed size have in common."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solvers._checks.selections import Selections
from solvers._common.errors import InputError
from solvers._common.numbers import SUM_LIMIT, Integers, Scaled, exact, scale, scale_one
from solvers._problems.answer import Answer
from solvers._problems.linear import ONLY_ONCE, LinearProblem, Row
from solvers._problems.pairing import paired
from solvers._problems.reduction import Reduction
from solvers._problems.rounding import for_possible_items, repeatable

# Profits, weights and the capacity; six items make two groups of the discounted problem.
_DEGENERATE = {
    "no items": ([], [], 5),
    "nothing fits": ([3, 4, 7, 1, 2, 3], [6, 7, 9, 8, 9, 10], 5),
    "no capacity": ([3, 4, 7, 1, 2, 3], [0, 7, 9, 8, 9, 10], 0),
    "everything fits": ([3, 4, 7, 1, 2, 3], [2, 3, 4, 1, 2, 2], 14),
    "zero weights": ([3, 4, 7, 1, 2, 9], [0, 3, 4, 0, 0, 2], 4),
    "zero profits": ([0, 4, 4, 0, 0, 3], [1, 3, 4, 0, 2, 2], 4),
    "heavy items": ([3, 4, 70, 1, 2, 30], [2, 3, 40, 2, 3, 9], 4),
    "equal items": ([5] * 6, [3] * 6, 5),
}


def dispersion(values: NDArray[Any]) -> float | None:
    """Return Formula 6 of the DEE paper: the population standard deviation over the mean."""
    return float(values.std() / values.mean()) if values.sum() > 0 else None


def rounding_note(column: Scaled, how: str) -> str:
    return f"{column.rounded} {how} to {column.decimals} decimals to fit 64-bit integers"


class OneCapacity(LinearProblem):
    """Take at most one item from each group, within the capacity."""

    def __init__(self, profits: Iterable[Any] | Scaled, weights: Iterable[Any] | Scaled, capacity: Any) -> None:
        profits, weights = map(repeatable, paired(profits, weights))
        # Weights round up and the capacity down, so that rounding never overfills the knapsack.
        profit = scale(profits, "profit", ROUND_HALF_EVEN, signed=self.group_size == 1)
        weight = scale(weights, "weight", ROUND_CEILING)
        if len(profit.values) != len(weight.values):
            raise InputError(f"there are {len(profit.values)} profits but {len(weight.values)} weights")
        if len(profit.values) % self.group_size:
            raise InputError(f"{len(profit.values)} items do not make groups of {self.group_size}")

        stated = exact(capacity, "the capacity")
        profit, (weight,), has_stand_ins = for_possible_items(profits, profit, [(weights, weight, stated)])
        if has_stand_ins:  # An attribute is part of the hash of a solver in memory that holds this problem.
            self.has_stand_ins = True
        self.profits = profit.values
        self.profit_decimals = profit.decimals
        self.weights = weight.values
        self.weight_decimals = weight.decimals
        self.stated_capacity = stated
        self.capacity = min(scale_one(stated, weight.decimals, ROUND_FLOOR), SUM_LIMIT)
        if profit.rounded or weight.rounded:
            self.rounding = "; ".join(
                rounding_note(column, how)
                for column, how in ((profit, "profit(s) rounded"), (weight, "weight(s) rounded up"))
                if column.rounded
            )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.size} items, capacity {self.stated_capacity})"

    def spelt_out(self) -> str:
        return f"{type(self).__name__}({self.profits.tolist()}, {self.weights.tolist()}, {self.capacity})"

    def identity(self) -> str:
        digest = hashlib.sha256(f"{self.kind} {self.capacity} {self.profit_decimals} {self.weight_decimals} ".encode())
        for column in (self.profits, self.weights):
            digest.update(column.astype("<i8").tobytes())
        return digest.hexdigest()[:24]

    def reduce(self) -> Reduction:
        width = self.group_size
        profits = self.profits.reshape(-1, width)
        weights = self.weights.reshape(-1, width)
        firsts = np.arange(0, self.size, width)

        free = np.where(weights == 0, profits, 0)
        base = free.max(axis=1).clip(min=0)
        gains = np.where(weights <= self.capacity, profits - base[:, None], 0).clip(min=0)
        best = firsts + gains.argmax(axis=1)
        live = gains.max(axis=1) > 0
        defaults = np.where(base > 0, firsts + free.argmax(axis=1), -1)
        if self.weights[best[live]].sum() <= self.capacity:
            defaults[live] = best[live]
            live[:] = False

        # A group keeps all its places: an item that is of no use stands in for the group's best one.
        origins = np.where(gains > 0, firsts[:, None] + np.arange(width), best[:, None])[live].ravel()
        reduced = self.with_items(gains.ravel()[origins], self.weights[origins])
        return Reduction(reduced, origins, defaults, int(self.profits[defaults[defaults >= 0]].sum()))

    def violation(self, bits: NDArray[np.bool_]) -> str | None:
        weight = int(self.weights.dot(bits))
        if weight > self.capacity:
            return f"the selection weighs {weight}, over the capacity of {self.capacity}"
        return None

    def recheck(self, answer: Answer) -> str | None:
        selected = answer.selected
        if answer.counts is not None and (answer.counts != 1).any():
            return ONLY_ONCE
        groups = selected // self.group_size
        if (groups[1:] <= groups[:-1]).any():
            return "the selection takes an item twice, or two items of one group"
        weight = self.weight_of(answer)
        if weight > self.capacity:
            return f"the selection weighs {weight}, over the capacity of {self.capacity}"
        return None

    def recheck_many(self, selections: Selections) -> tuple[NDArray[np.bool_], Integers, Integers]:
        weights = selections.totals(self.weights)
        return selections.rise(self.group_size) & (weights <= self.capacity), selections.totals(self.profits), weights

    def weight_of(self, answer: Answer) -> int:
        return int(self.weights[answer.selected].sum())

    def rows(self) -> Iterator[Row]:
        items = np.arange(self.size)
        ones = np.ones(self.group_size, np.int64)
        yield Row(items, self.weights, self.capacity)
        if self.group_size > 1:
            for group in items.reshape(-1, self.group_size):
                yield Row(group, ones, 1)

    def as_input(self) -> str:
        items = zip(self.profits.tolist(), self.weights.tolist(), strict=True)
        return f"{self.size} {self.capacity}\n" + "".join(f"{profit} {weight}\n" for profit, weight in items)

    def columns(self) -> dict[str, Any]:
        # The totals count each group's largest item, which makes the first the DKP paper's S.
        total_profit = int(self.profits.reshape(-1, self.group_size).max(axis=1).sum())
        total_weight = int(self.weights.reshape(-1, self.group_size).max(axis=1).sum())
        heavy = self.weights > 0
        return {
            "capacity": float(Decimal(self.stated_capacity)),
            "total_profit": total_profit / 10**self.profit_decimals,
            "total_weight": total_weight / 10**self.weight_decimals,
            "wdc": dispersion(self.weights),
            "pdc": dispersion(self.profits),
            "rdc": dispersion(self.profits[heavy] / self.weights[heavy]),
            "profit_decimals": self.profit_decimals,
            "weight_decimals": self.weight_decimals,
            "capacity_scaled": self.capacity,
            "stated_capacity": f"{Decimal(self.stated_capacity):f}",
            "profits_scaled": self.profits,
            "weights_scaled": self.weights,
        }

    @classmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        problem = cls(row["profits_scaled"], row["weights_scaled"], row["capacity_scaled"])
        problem.profit_decimals = row["profit_decimals"]
        problem.weight_decimals = row["weight_decimals"]
        problem.stated_capacity = Decimal(row["stated_capacity"])
        return problem

    @classmethod
    def examples(cls) -> Iterator[tuple[str, Self]]:
        for name, numbers in _DEGENERATE.items():
            yield name, cls(*numbers)
        rng = np.random.default_rng(0)
        for size in (3, 6, 9, 12, 15):
            for largest in (4, 300):
                profits, weights = rng.integers(1, largest, (2, size))
                capacity = weights.sum() // (2 * cls.group_size) + 1
                yield f"{size} items below {largest}", cls(profits, weights, capacity)

    def brute_force(self) -> int:
        totals = {(0, 0)}
        items = list(zip(self.weights.tolist(), self.profits.tolist(), strict=True))
        for first in range(0, self.size, self.group_size):
            group = items[first : first + self.group_size]
            totals |= {(w + dw, p + dp) for w, p in totals for dw, dp in group if w + dw <= self.capacity}
        return max(profit for _, profit in totals)
