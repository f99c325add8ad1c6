"""The set-union knapsack problem, in plain NumPy.

Each item has a profit and a set of elements, and each element has a weight. A selection weighs as much as the union of
its items' elements, so an element that several items share is paid for once.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from solvers import CustomProblem, InputError, solve


@dataclass(frozen=True)
class SetUnion(CustomProblem):
    kind = "sukp"
    title = "set-union knapsack"

    profits: np.ndarray  # One for each item.
    weights: np.ndarray  # One for each element.
    holds: np.ndarray  # holds[item, element] is True if the item has the element.
    capacity: int

    @property
    def size(self) -> int:
        return len(self.profits)

    def evaluate(self, selection: np.ndarray) -> int:
        weight = self.weights[self.holds[selection].any(axis=0)].sum()
        return self.profits[selection].sum() if weight <= self.capacity else -1

    @cached_property
    def order(self) -> np.ndarray:
        """The items by falling profit for their share of the weight, when each element is shared evenly."""
        shares = (self.holds * self.weights / np.maximum(self.holds.sum(axis=0), 1)).sum(axis=1)
        return np.argsort(shares / np.maximum(self.profits, 1e-9), kind="stable")

    @cached_property
    def costs(self) -> np.ndarray:
        """costs[element, item] is the element's weight if the item has it, and otherwise 0."""
        return (self.holds * self.weights).T.copy()

    def repair(self, selection: np.ndarray) -> np.ndarray:
        """Start from nothing. In `order`, take each selected item that fits, and then each other one that does."""
        repaired = np.zeros(self.size, bool)
        covered = np.zeros(len(self.weights), bool)
        extra = self.costs.sum(axis=0)  # This is the weight that each item would add.
        room = self.capacity
        for item in np.append(self.order[selection[self.order]], self.order[~selection[self.order]]).tolist():
            if extra[item] <= room:
                repaired[item] = True
                room -= extra[item]
                new = self.holds[item] & ~covered
                covered |= new
                extra -= self.costs[new].sum(axis=0)
        return repaired

    @classmethod
    def read(cls, path: Path) -> "SetUnion":
        """Read a file of He, Xie, Wong and Wang (2018): sizes, profits, weights and the matrix, with headings."""
        text = Path(path).read_text()
        sizes = re.search(r"m\s*=\s*(\d+)\s+n\s*=\s*(\d+)\s+knapsack size\s*=\s*(\d+)", text)
        if not sizes:
            raise InputError("there is no line such as `m=100 n=85 knapsack size=12015`")
        items, elements, capacity = map(int, sizes.groups())
        rows = [line for line in text.splitlines() if not re.search("[A-Za-z]", line)]
        numbers = np.array(" ".join(rows).split(), np.int64)
        profits, weights, holds = np.split(numbers, [items, items + elements])
        if len(holds) != items * elements:
            raise InputError(f"the matrix has {len(holds)} numbers, and not {items} rows of {elements}")
        return cls(profits, weights, holds.reshape(items, elements) > 0, capacity)


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    problem = SetUnion(rng.integers(1, 500, 40), rng.integers(1, 300, 30), rng.random((40, 30)) < 0.1, 3000)
    print(solve(problem, "ga", evaluations=2000))
