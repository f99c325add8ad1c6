"""The quadratic knapsack problem, compiled with Numba.

Each item has a weight and a profit, and each pair of items has a further profit that is earned if both are taken.
In a compiled method, `self` has `size`, the fields and the cached properties, but no methods.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numba
import numpy as np

from solvers import CustomProblem, InputError, solve


@dataclass(frozen=True)
class Quadratic(CustomProblem):
    kind = "qkp"
    title = "quadratic knapsack"

    profits: np.ndarray  # profits[i, j] is for the pair i < j, and the diagonal is for the items. Below it are zeros.
    weights: np.ndarray
    capacity: int

    @property
    def size(self) -> int:
        return len(self.weights)

    @numba.njit
    def evaluate(self, selection: np.ndarray) -> int:
        profit = 0
        weight = 0
        for item in range(self.size):
            if selection[item]:
                weight += self.weights[item]
                pairs = self.profits[item, item:]
                others = selection[item:]
                for other in range(len(others)):
                    profit += pairs[other] * others[other]
        return profit if weight <= self.capacity else -1

    @cached_property
    def order(self) -> np.ndarray:
        """The items by falling profit/weight, where an item's profit includes that of all its pairs."""
        totals = self.profits.sum(axis=0) + self.profits.sum(axis=1) - self.profits.diagonal()
        return np.argsort(self.weights / np.maximum(totals, 1e-9), kind="stable")

    @numba.njit
    def repair(self, selection: np.ndarray) -> np.ndarray:
        """Drop items from the end of `order` until the rest fit. Then add each one that fits, from the start."""
        repaired = selection.copy()
        room = self.capacity - (self.weights * selection).sum()
        for item in self.order[::-1]:
            if room < 0 and repaired[item]:
                repaired[item] = False
                room += self.weights[item]
        for item in self.order:
            if not repaired[item] and self.weights[item] <= room:
                repaired[item] = True
                room -= self.weights[item]
        return repaired

    @classmethod
    def read(cls, path: Path) -> "Quadratic":
        """Read a file of Billionnet and Soutif: a name, n, the profits of items and pairs, 0, capacity and weights."""
        _name, count, *words = Path(path).read_text().partition("Comments")[0].split()
        size = int(count)
        numbers = np.array(words, np.int64)
        own, pairs, (_, capacity), weights = np.split(numbers, [size, len(numbers) - size - 2, len(numbers) - size])
        if len(pairs) != size * (size - 1) // 2:
            raise InputError(f"there are {len(pairs)} profits of pairs, which is not right for {size} items")
        profits = np.diag(own)
        profits[np.triu_indices(size, 1)] = pairs
        return cls(profits, weights, int(capacity))


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    print(solve(Quadratic(np.triu(rng.integers(0, 100, (50, 50))), rng.integers(1, 50, 50), 600), "ga"))
