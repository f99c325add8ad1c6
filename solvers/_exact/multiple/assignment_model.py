"""CP-SAT on the assignment model, which has a variable for each item and knapsack. Nothing here needs compiling."""

from collections.abc import Iterator

import numpy as np

from solvers._common.numbers import SUM_LIMIT, Integers
from solvers._exact.cpsat import LinearRow, Program
from solvers._exact.multiple.progress import Flags, Progress
from solvers._problems.multiple import LEFT_OUT, MultipleKnapsack
from solvers._runs.search import Search

_MOST_VARIABLES = 200  # CP-SAT seldom proves a whole problem with more.
_WHOLE_PROBLEM_WORK = 0.2


def prove(problem: MultipleKnapsack, search: Search) -> bool:
    """Solve a small reduced problem, and return True. Return False if the work runs out first."""
    if problem.size * problem.knapsacks > _MOST_VARIABLES or int(problem.profits.sum()) * problem.knapsacks > SUM_LIMIT:
        return False
    profits = problem.variable_profits()
    rows = ((row.items.tolist(), row.coefficients.tolist(), None, row.limit) for row in problem.rows())
    program = Program(profits, np.ones_like(profits), rows, lambda: search.seconds_left)
    result = program.maximise(most_work=_WHOLE_PROBLEM_WORK)
    if result.best is not None:
        search.submit(problem.selection_of(result.best > 0), optimal=result.is_complete)
    return result.is_complete


def cannot_be_packed(progress: Progress, selection: Flags, work: float) -> bool:
    """Return True if it is proved that the selected items do not all fit. If they are found to fit, offer them."""
    selected = np.flatnonzero(selection)
    places, knapsacks = np.nonzero(progress.weights[selected, None] <= progress.capacities)
    items = selected[places]
    # The knapsacks have this much room to spare in all, so none of them can have more.
    spare = progress.total_capacity - int(progress.weights.dot(selection))
    if spare < 0:
        return True

    def rows() -> Iterator[LinearRow]:
        for item in selected.tolist():
            variables = np.flatnonzero(items == item).tolist()
            yield variables, [1] * len(variables), 1, 1
        for knapsack, capacity in enumerate(progress.capacities.tolist()):
            variables = np.flatnonzero(knapsacks == knapsack).tolist()
            yield variables, progress.weights[items[variables]].tolist(), max(0, capacity - spare), capacity

    ones: Integers = np.ones(len(items), np.int64)
    result = Program(0 * ones, ones, rows(), lambda: progress.search.seconds_left).maximise(most_work=work)
    progress.work += 2 * result.work + 2e-5 * len(items)
    if result.best is not None:
        assignment = np.full(len(selection), LEFT_OUT)
        assignment[items[result.best > 0]] = knapsacks[result.best > 0]
        progress.offer(assignment)
    return result.is_complete and result.best is None
