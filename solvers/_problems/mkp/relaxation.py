"""The LP relaxation, in which parts of items may be taken."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from solvers._problems.mkp import MultidimensionalKnapsack


def duals(problem: MultidimensionalKnapsack) -> NDArray[np.float64]:
    """Return the worth of one more unit of each capacity."""
    # HiGHS wants moderate numbers, so profits and rows are scaled to at most 1.
    profit_unit = float(problem.profits.max(initial=1))
    row_units = problem.weights.max(axis=1, initial=1).astype(np.float64)
    solved = linprog(
        -problem.profits / profit_unit,
        A_ub=problem.weights / row_units[:, None],
        b_ub=np.minimum(problem.capacities / row_units, problem.size + 1),
        bounds=(0, 1),
        method="highs-ds",
    )
    if not solved.success:  # any values give a valid order and a valid bound
        return profit_unit / row_units / problem.constraints
    return np.maximum(0, -solved.ineqlin.marginals) * profit_unit / row_units


def lp_bound(problem: MultidimensionalKnapsack) -> float:
    """Return the relaxation's optimum, in scaled units."""
    if problem.size == 0:
        return 0.0
    values = duals(problem)
    surplus = problem.profits - (values[:, None] * problem.weights).sum(axis=0)
    return float((values * problem.capacities).sum() + surplus.clip(min=0).sum())
