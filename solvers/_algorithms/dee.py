"""DEE: Tian, Lv and Zheng (2013), "An algorithm of 0-1 knapsack problem based on economic model".

Rule (c) asks both for a score's absolute value and for the removal of items with a negative one. Step 4 removes them,
and so do we unless `negative = "absolute"`. While scoring, an item counts as loaded unless it is removed. The scored
items are then loaded by falling score, passing over those that do not fit (rule b). The paper does not say what
Formula 4's constant is: we take the greedy profit.
"""

from typing import Literal

import numpy as np

from solvers._algorithms.greedy import greedy_bits
from solvers._kernels.arrays import Floats
from solvers._kernels.expectation import Terms, load_by_score, score, score_terms
from solvers._problems import Knapsack
from solvers._problems.kp01.layout import Items, sorted_items
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import in_problem_order, kernel


@kernel
def _score_rest(
    items: Items, terms: Terms, loaded: int, room: int, static: bool, absolute: bool, wanted: int, scores: Floats
) -> None:
    for item in range(loaded, len(scores)):
        if room == 0:  # rule a
            return
        expected = float(wanted) if static else room * terms.previous_ratios[item]
        scores[item] = score(terms, item, expected, float(room))
        if absolute:
            scores[item] = abs(scores[item])
        if scores[item] >= 0:
            room = room - items.weights[item]
            wanted = wanted - items.profits[item]


@built_in("dee", Knapsack, stochastic=False, citation="Tian, Lv, Zheng (2013)", added={"negative": "remove"})
def dee(
    problem: Knapsack,
    search: Search,
    model: Literal["dynamic", "static"] = "dynamic",
    negative: Literal["remove", "absolute"] = "remove",
) -> None:
    """Load the best half of the items, then the rest by expectation efficiency."""
    items = sorted_items(problem)
    loaded = problem.size // 2
    while items.weights[:loaded].sum() > problem.capacity:
        loaded //= 2
    room = problem.capacity - int(items.weights[:loaded].sum())
    wanted = int(items.profits.dot(greedy_bits(items)) - items.profits[:loaded].sum())

    scores = np.full(problem.size, -1.0)
    _score_rest(items, score_terms(items), loaded, room, model == "static", negative == "absolute", wanted, scores)
    search.record(loaded=loaded)
    search.evaluate(in_problem_order(items, load_by_score(items, loaded, scores)))
