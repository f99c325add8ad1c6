"""A reduced problem with rules as kernels read it: by falling profit for the share of the upper limits used."""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._problems.rules import KnapsackWithRules


class Ruled(NamedTuple):
    """The rows of all limits are numbered in one run. A last row, which asks nothing, has the items in none."""

    profits: Integers
    rows: Integers  # [item, limit]
    amounts: Integers  # [item, limit]
    low: Integers
    high: Integers
    origins: Integers  # each item's position in the problem
    used: Integers  # working space, one entry a row


def sorted_by_worth(problem: KnapsackWithRules) -> Ruled:
    limits = problem.limits
    low = np.concatenate([*(limit.low for limit in limits), [0]])
    high = np.concatenate([*(limit.high for limit in limits), [0]])
    firsts = np.cumsum([0, *(len(limit.low) for limit in limits)])
    rows = np.array(
        [limit.by_item(np.arange(firsts[k], firsts[k + 1]), firsts[-1]) for k, limit in enumerate(limits)]
    ).T
    amounts = np.array([limit.amounts for limit in limits]).T * (rows < firsts[-1])
    shares = (amounts / np.maximum(high[rows], 1)).sum(axis=1)
    order = np.argsort(shares / np.maximum(problem.profits, 1e-9), kind="stable")
    rows, amounts = np.ascontiguousarray(rows[order]), np.ascontiguousarray(amounts[order])
    return Ruled(problem.profits[order], rows, amounts, low, high, order, np.empty_like(low))
