"""The recheck of a batch, compiled. It reads the problems as given, and shares only the book with the solver."""

from solvers._common.numbers import Integers
from solvers._exact.small.batch import CAPACITY, CHOSEN, PROFIT, START, STOP, WEIGHT
from solvers._kernels.compile import kernel


@kernel
def recheck(all_profits: Integers, all_weights: Integers, book: Integers, selected: Integers, count: int) -> int:
    """Write the weight of each of the first selections. Return how many are sound before one is not."""
    for k in range(count):
        start, stop = book[k, START], book[k, STOP]
        profits, weights = all_profits[start:stop], all_weights[start:stop]
        profit, weight, last = 0, 0, -1
        for item in selected[start:stop][: book[k, CHOSEN]]:
            if not last < item < len(profits):
                return k
            profit += profits[item]
            weight += weights[item]
            last = item
        if profit != book[k, PROFIT] or weight > book[k, CAPACITY]:
            return k
        book[k, WEIGHT] = weight
    return count
