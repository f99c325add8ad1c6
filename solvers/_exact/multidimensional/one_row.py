"""A problem in which only one row can bind is a 0-1 knapsack."""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.strategy import with_one_capacity
from solvers._problems import Knapsack
from solvers._runs.budget import Budget
from solvers._runs.search import Search


def solve_one_row(profits: Integers, weights: Integers, capacity: int, search: Search) -> None:
    reduction = Knapsack(profits, weights, capacity).reduce()
    seconds = max(search.seconds_left, 1e-9) if search.budget.seconds else None
    inner = Search(reduction.problem, Budget(None, seconds, search.budget.memory), search.seed, stochastic=False)
    with_one_capacity(reduction.problem, inner)
    assert inner.bound is not None
    bits = np.zeros(len(profits), np.bool_)
    bits[reduction.restore(inner.best)] = True
    search.submit(bits, bound=inner.bound + reduction.offset)
    if inner.bound > inner.best_profit and inner.seconds_left > 0:
        search.stopped_by("memory")
