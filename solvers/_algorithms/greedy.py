"""Greedy by profit/weight, going on past the first item that does not fit (Dantzig 1957).

For the discounted problem it climbs each group's convex hull, and takes the best single item if that is better,
which gives at least half the optimum. With several capacities it goes by Chu and Beasley's pseudo-utility. With
several knapsacks, each item goes into the one with the least room that holds it.
"""

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._kernels.hull import Steps, hull_steps
from solvers._kernels.order import ratio_order
from solvers._problems import DiscountedKnapsack, Knapsack, LinearProblem, MultidimensionalKnapsack, MultipleKnapsack
from solvers._problems.kp01.layout import Items, sorted_items
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import Bits, add, in_problem_order, kernel


@kernel
def _fill(items: Items, bits: Bits) -> None:
    add(items, bits, items.capacity)


def greedy_bits(items: Items) -> Bits:
    bits = np.zeros(len(items.profits), np.uint8)
    _fill(items, bits)
    return bits


@kernel
def _climb(steps: Steps, order: Integers, room: int, choices: Integers, blocked: Bits) -> None:
    for step in order:
        group = steps.items[step] // 3
        blocked[group] |= steps.weights[step] > room
        if not blocked[group]:
            choices[group] = steps.items[step]
            room -= steps.weights[step]


def _along_hulls(problem: DiscountedKnapsack) -> NDArray[np.bool_]:
    steps = hull_steps(problem)
    choices = np.full(problem.groups, -1)
    order = ratio_order(steps.profits, steps.weights)
    _climb(steps, order, problem.capacity, choices, np.zeros(problem.groups, np.uint8))
    taken = choices[choices >= 0]
    selection = np.zeros(problem.size, np.bool_)
    selection[taken if problem.profits[taken].sum() >= problem.profits.max() else problem.profits.argmax()] = True
    return selection


@built_in(
    "greedy",
    Knapsack,
    DiscountedKnapsack,
    MultidimensionalKnapsack,
    MultipleKnapsack,
    stochastic=False,
    guarantee="dkp: half the optimum; otherwise none",
    citation="Dantzig (1957)",
)
def greedy(problem: LinearProblem, search: Search) -> None:
    """Take items by falling profit/weight."""
    if isinstance(problem, Knapsack):
        items = sorted_items(problem)
        search.evaluate(in_problem_order(items, greedy_bits(items)))
    elif isinstance(problem, DiscountedKnapsack):
        search.evaluate(_along_hulls(problem))
    else:
        search.evaluate(search.repair(search.best))
