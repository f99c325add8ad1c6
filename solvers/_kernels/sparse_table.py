"""The same recurrence as `table`, keeping only the cells where a row's value rises.

It suits few items with large numbers, such as decimals, where nearly all of a full row would repeat itself.
"""

import numpy as np

from solvers._common.numbers import Integers

MOST_SELECTIONS = 2**21


def solve_sparse(profits: Integers, weights: Integers, capacity: int) -> Integers:
    """Each group's item in an optimal selection, or -1. The arrays have a row for each group."""
    profit, weight = np.zeros((2, 1), np.int64)
    history = []
    for group_profits, group_weights in zip(profits, weights, strict=True):
        before = len(profit)
        profit = (np.append(0, group_profits)[:, None] + profit).ravel()
        weight = (np.append(0, group_weights)[:, None] + weight).ravel()
        order = np.lexsort((-profit, weight))
        order = order[weight[order] <= capacity]
        order = order[profit[order] > np.append(-1, np.maximum.accumulate(profit[order])[:-1])]
        profit, weight = profit[order], weight[order]
        history.append((order, before))

    choices, cell = np.empty(len(profits), np.int64), len(profit) - 1
    for group, (order, before) in reversed(list(enumerate(history))):
        option, cell = divmod(int(order[cell]), before)
        choices[group] = option - 1
    return choices
