"""`exact` for any mix of rules."""

import math

import numpy as np

from solvers._common.errors import UndecidedError
from solvers._exact.rules.model import Box, Model
from solvers._exact.rules.optimise import MOST_NODES, optimise
from solvers._problems.rules.forms import Bundled
from solvers._runs.search import Search


def solve(problem: Bundled, search: Search) -> None:
    profits, limits, stock, _ = problem.whole
    model = Model(profits.values, limits, Box(stock.least(), stock.most()))
    found = optimise(model, lambda: search.seconds_left, math.inf if search.budget.seconds else MOST_NODES)
    search.record(bound_by=found.bound_by)
    search.prove(found.bound)
    if found.counts is not None:
        search.submit(problem.bundles.selection(found.counts.astype(np.int64)))
        if search.best_profit < found.bound and not search.budget.seconds:
            search.stopped_by("iterations")
    elif found.bound >= 0:
        advice = "allow more time" if search.budget.seconds else "with a time limit, the search goes on until then"
        raise UndecidedError(f"no selection that meets the rules was found, and none is ruled out; {advice}")
