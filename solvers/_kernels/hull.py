"""The upper convex hull of each DKP group, as steps from one choice to a heavier one."""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.compile import kernel
from solvers._kernels.wide import product_less
from solvers._problems import LinearProblem


class Steps(NamedTuple):
    """A group's steps are consecutive, with strictly falling profit/weight."""

    profits: Integers
    weights: Integers
    items: Integers  # the item that the step leads to


@kernel
def write_steps(profits: Integers, weights: Integers, steps: Steps) -> int:
    """Fill `steps`, which has a place for each item, and return how many there are."""
    count = 0
    for first in range(0, len(profits), 3):
        profit = 0
        weight = 0
        while True:
            best = -1
            gain = 0
            cost = 1
            for item in range(first, first + 3):
                p = profits[item] - profit
                w = weights[item] - weight
                steeper = product_less(gain, w, p, cost)
                if p > 0 and w > 0 and (steeper or (w > cost and not product_less(p, cost, gain, w))):
                    best = item
                    gain = p
                    cost = w
            if best < 0:
                break
            steps.profits[count] = gain
            steps.weights[count] = cost
            steps.items[count] = best
            profit = profits[best]
            weight = weights[best]
            count = count + 1
    return count


def hull_steps(problem: LinearProblem) -> Steps:
    steps = Steps(*np.empty((3, problem.size), np.int64))
    count = write_steps(problem.profits, problem.weights, steps)
    return Steps(*(column[:count] for column in steps))
