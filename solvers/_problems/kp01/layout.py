"""The 0-1 problem as kernels read it. They keep their selections in this order too."""

from typing import NamedTuple

from solvers._common.numbers import Integers
from solvers._kernels.order import block_minimum, ratio_order, suffix_minimum
from solvers._problems.linear import LinearProblem


class Items(NamedTuple):
    """0-1 items by falling profit/weight."""

    profits: Integers
    weights: Integers
    capacity: int
    origins: Integers  # each item's position in the problem
    lightest: Integers  # the least weight from each item on
    block_lightest: Integers  # the least weight in each block of BLOCK items


def sorted_items(problem: LinearProblem) -> Items:
    order = ratio_order(problem.profits, problem.weights)
    weights = problem.weights[order]
    return Items(
        problem.profits[order],
        weights,
        problem.capacity,
        order,
        suffix_minimum(weights),
        block_minimum(weights),
    )
