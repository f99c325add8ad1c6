"""The LP relaxation, in which parts of items may be taken."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeWarning, linprog

from solvers._problems.mkp import MultidimensionalKnapsack


def _linprog_on_one_thread(costs: NDArray[np.float64], **program: Any) -> Any:
    """Left alone, HiGHS starts threads for half of the machine's cores in every worker, whatever its CPU affinity.

    HiGHS fixes the number of its threads at the first call from each thread, and then refuses another number. So we
    call it from a new thread, where the user's own calls and ours cannot disturb each other.
    """
    with warnings.catch_warnings(), ThreadPoolExecutor(1) as executor:
        # SciPy does not know this option, and warns as it passes it on.
        warnings.filterwarnings("ignore", "Unrecognized options", OptimizeWarning)
        return executor.submit(linprog, costs, method="highs-ds", options={"threads": 1}, **program).result()


def duals(problem: MultidimensionalKnapsack) -> NDArray[np.float64]:
    """Return the worth of one more unit of each capacity."""
    # HiGHS wants moderate numbers, so profits and rows are scaled to at most 1.
    profit_unit = float(problem.profits.max(initial=1))
    row_units = problem.weights.max(axis=1, initial=1).astype(np.float64)
    solved = _linprog_on_one_thread(
        -problem.profits / profit_unit,
        A_ub=problem.weights / row_units[:, None],
        b_ub=np.minimum(problem.capacities / row_units, problem.size + 1),
        bounds=(0, 1),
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
