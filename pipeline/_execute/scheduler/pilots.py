"""Runs that go ahead of the rest, so that workers compile different solvers and load the others from the cache."""

from collections.abc import Sequence

import numpy as np

from pipeline._plan.columns import Places, Plan
from solvers._problems import Problem

_MOST_SECONDS = 0.25  # a longer run keeps its turn, or the workers might not finish together


def pilots(plan: Plan, places: Places, problems: Sequence[Problem]) -> list[Places]:
    """For each solver, its first short run on each type of problem. `exact`, with the most to compile, leads."""
    short = places[plan.work[places] <= _MOST_SECONDS]
    names, solver_of = plan.solvers()
    kinds, kind_of = np.unique([problem.kind for problem in problems], return_inverse=True)
    solvers = solver_of[plan.recipe[short]]
    _, firsts = np.unique(solvers * len(kinds) + kind_of[plan.instance[short]], return_index=True)
    by_solver: dict[str, list[int]] = {"exact": []}
    for first in np.sort(firsts):
        by_solver.setdefault(names[solvers[first]], []).append(short[first])
    return [np.array(runs) for runs in by_solver.values() if runs]
