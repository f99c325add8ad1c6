"""LP bounds, for the problems whose literature measures gaps against them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pipeline._report.data.objective import MAXIMISE, Objective
from pipeline._store.instances import INSTANCES, stored_problems
from pipeline._store.stored import Stored
from solvers._problems.mkp import MultidimensionalKnapsack


def _mkp_bound(problem: MultidimensionalKnapsack) -> float:
    from solvers._problems.mkp.relaxation import lp_bound  # other reports should not wait for SciPy's optimisers

    return lp_bound(problem)


_BOUNDS: dict[str, Callable[[Any], float]] = {MultidimensionalKnapsack.kind: _mkp_bound}
# No budget limits these linear programs, so their number and size do.
_MOST_INSTANCES = 5000
_MOST_WEIGHTS = 10**6


def lp_bounds(sources: list[Stored], kind: str, keys: pd.Index) -> pd.Series:
    """Return the bounds by content hash, in the user's units, with null where there is none."""
    bounds: dict[str, float] = {}
    if kind in _BOUNDS and len(keys) <= _MOST_INSTANCES:
        for results in sources:
            with results.reading(INSTANCES):
                for key, problem in stored_problems(results.files, set(keys) - bounds.keys()):
                    if problem.data_size <= _MOST_WEIGHTS:
                        bounds[key] = _BOUNDS[kind](problem) / 10**problem.profit_decimals
    return pd.Series(bounds, index=keys, dtype=float)


def gap_to(bounds: np.ndarray, profits: np.ndarray) -> np.ndarray:
    """Return the gaps in percent. A bound is a float, and may lie a little below a profit that reaches it."""
    return Objective(MAXIMISE, bounds).gap(profits).clip(min=0)
