"""The 0-1 core as a step of another engine."""

import math

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.core.strategy import with_one_capacity
from solvers._exact.inner_search import InnerSearch
from solvers._problems import Knapsack
from solvers._runs.budget import Budget
from solvers._runs.search import Search


def solve_nested(
    profits: Integers, weights: Integers, capacity: int, outer: Search, seconds: float
) -> tuple[NDArray[np.bool_], int]:
    """Solve a 0-1 problem for at most `seconds`. Return the best selection and an upper bound.

    With no time at all, the core still does its opening, which is a fixed amount of work.
    """
    reduction = Knapsack(profits, weights, capacity).reduce()
    budget = Budget(None, max(seconds, 1e-9) if math.isfinite(seconds) else None, outer.budget.memory)
    inner = InnerSearch(reduction.problem, budget, lambda: outer.seconds_left)
    if reduction.problem.size:
        with_one_capacity(reduction.problem, inner)
    selection = np.zeros(len(profits), np.bool_)
    selection[reduction.restore(inner.best)] = True
    return selection, (inner.bound or 0) + reduction.offset
