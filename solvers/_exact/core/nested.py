"""The 0-1 core as a step of another engine."""

import math

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.core.strategy import with_one_capacity
from solvers._problems import Knapsack
from solvers._runs.budget import Budget
from solvers._runs.search import Search


class _NestedSearch(Search):
    """A search that also ends when the outer one does, which an interruption can bring about at any moment."""

    def __init__(self, problem: Knapsack, outer: Search, seconds: float) -> None:
        limit = max(seconds, 1e-9) if math.isfinite(seconds) else None
        super().__init__(problem, Budget(None, limit, outer.budget.memory), outer.seed, stochastic=False)
        self._outer = outer

    @property
    def seconds_left(self) -> float:
        return min(super().seconds_left, self._outer.seconds_left)


def solve_nested(
    profits: Integers, weights: Integers, capacity: int, outer: Search, seconds: float
) -> tuple[NDArray[np.bool_], int]:
    """Solve a 0-1 problem for at most `seconds`. Return the best selection and an upper bound."""
    reduction = Knapsack(profits, weights, capacity).reduce()
    inner = _NestedSearch(reduction.problem, outer, seconds)
    if reduction.problem.size:
        with_one_capacity(reduction.problem, inner)
    selection = np.zeros(len(profits), np.bool_)
    selection[reduction.restore(inner.best)] = True
    return selection, (inner.bound or 0) + reduction.offset
