"""The multidimensional problem as kernels read it: by falling pseudo-utility, as in Chu and Beasley (1998).

An item's pseudo-utility is its profit over its surrogate weight, which values each row at its dual in the LP.
"""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Floats
from solvers._problems.mkp import MultidimensionalKnapsack
from solvers._problems.mkp.relaxation import duals

_DIGITS = 8  # the LP's fractional items all have a utility of 1, and its rounding must not decide their order


class Resources(NamedTuple):
    profits: Integers
    weights: Integers  # [row, item]
    item_weights: Integers  # [item, row]
    capacities: Integers
    origins: Integers  # each item's position in the problem
    lightest: Integers  # [item, row]: the least weight from that item on
    room: Integers  # working space, one entry a row


def _costs_per_profit(problem: MultidimensionalKnapsack) -> Floats:
    return ((duals(problem)[:, None] * problem.weights).sum(axis=0) / problem.profits).round(_DIGITS)


def sorted_by_utility(problem: MultidimensionalKnapsack) -> Resources:
    order = np.argsort(_costs_per_profit(problem), kind="stable")
    weights = np.ascontiguousarray(problem.weights[:, order])
    item_weights = weights.T.copy()
    return Resources(
        profits=problem.profits[order],
        weights=weights,
        item_weights=item_weights,
        capacities=problem.capacities.copy(),
        origins=order,
        lightest=np.minimum.accumulate(item_weights[::-1])[::-1].copy(),
        room=np.empty(problem.constraints, np.int64),
    )
