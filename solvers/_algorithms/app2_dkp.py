"""App-2-DKP, Algorithm 3 of He, Wang, He, Zhao and Li (2016), as printed.

The paper's Theorem 3, a ratio of 2, is false: four groups with profits (4, 100, 104), weights (2, 100, 101) and a
capacity of 403 give 104 where the optimum is 412. `greedy` has that guarantee.
"""

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.order import bundle_first_order
from solvers._problems import DiscountedKnapsack
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import Bits, kernel


@kernel
def _first_fit(order: Integers, weights: Integers, room: int, bits: Bits) -> None:
    for item in order:
        first = item - item % 3
        if weights[item] <= room and not (bits[first] | bits[first + 1] | bits[first + 2]):
            bits[item] = 1
            room -= weights[item]


@built_in("app2-dkp", DiscountedKnapsack, stochastic=False, citation="He, Wang, He, Zhao, Li (2016), Algorithm 3")
def app2_dkp(problem: DiscountedKnapsack, search: Search) -> None:
    """Give each group its first item, by falling profit/weight, that fits."""
    bits = np.zeros(problem.size, np.uint8)
    _first_fit(bundle_first_order(problem.profits, problem.weights), problem.weights, problem.capacity, bits)
    if problem.profits.max() > problem.profits.dot(bits):
        bits[:] = 0
        bits[problem.profits.argmax()] = 1
    search.evaluate(bits)
