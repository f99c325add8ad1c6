"""The compiled recheck of a batch. It reads the problems as given, and shares only the results with the solver."""

from solvers._common.numbers import Integers
from solvers._exact.small.batch import CAPACITY, CHOSEN, PROFIT, START, STOP, WEIGHT
from solvers._kernels.compile import kernel


@kernel
def recheck(all_profits: Integers, all_weights: Integers, results: Integers, selected: Integers, count: int) -> int:
    """Write the weight of each of the first `count` selections. Return how many come before a wrong one."""
    for k in range(count):
        start = results[k, START]
        stop = results[k, STOP]
        profits = all_profits[start:stop]
        weights = all_weights[start:stop]
        profit = 0
        weight = 0
        last = -1
        for item in selected[start:stop][: results[k, CHOSEN]]:
            if not last < item < len(profits):
                return k
            profit += profits[item]
            weight += weights[item]
            last = item
        if profit != results[k, PROFIT] or weight > results[k, CAPACITY]:
            return k
        results[k, WEIGHT] = weight
    return count
