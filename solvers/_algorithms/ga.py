"""A generational genetic algorithm with greedy repair: the comparator of Zheng, Gu, Chen and Wu (2019).

That paper names only the crossover and the population. Its comparator has no mutation, which is `flips = 0`.
Binary tournaments for parents, one expected bit flip a child, and `vrea`'s repair and survivors are ours.
"""

from typing import Literal, NamedTuple

import numpy as np

from solvers._kernels.operators import to_input_order, to_layout_order
from solvers._kernels.population import Population, assess, random_population, survive, tournament
from solvers._problems import DiscountedKnapsack, Knapsack, LinearProblem, MultidimensionalKnapsack
from solvers._problems.custom.definition import CustomProblem
from solvers._problems.problem import Layout
from solvers._runs.parameters import Count, Iterations, NonNegative, PopulationSize
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import (
    Bits,
    Stream,
    Tally,
    copy,
    cross_at_points,
    cross_uniformly,
    inline,
    kernel,
    lay_out,
    mutate,
    new_tally,
    slices,
    spent,
)

_UNIFORM = 0  # in place of a number of cuts


class Crossover(NamedTuple):
    cuts: int
    input_order: bool  # whether cuts fall in the problem's order of items, and not in that of profit/weight
    spare: Bits  # working space


@inline
def _cross(layout: Layout, crossover: Crossover, stream: Stream, first: Bits, second: Bits) -> None:
    if crossover.cuts == _UNIFORM:
        cross_uniformly(stream, first, second)
    elif crossover.input_order:
        to_input_order(layout, first, crossover.spare)
        to_input_order(layout, second, crossover.spare)
        cross_at_points(stream, first, second, crossover.cuts)
        to_layout_order(layout, first, crossover.spare)
        to_layout_order(layout, second, crossover.spare)
    else:
        cross_at_points(stream, first, second, crossover.cuts)


@kernel
def _generations(
    layout: Layout,
    pool: Population,
    crossover: Crossover,
    flip: float,
    by_tournament: bool,
    tally: Tally,
    rounds: int,
) -> None:
    rows = pool.rows
    bits = pool.bits
    stream = pool.stream
    for _ in range(rounds):
        for place in range(pool.size, 2 * pool.size, 2):
            if spent(tally):
                return
            # The last child of an odd population has no sibling to keep, but still needs a second parent.
            has_sibling = place + 1 < 2 * pool.size
            first = bits[rows[place]]
            second = bits[rows[place + 1] if has_sibling else -1]
            copy(bits[rows[tournament(pool, 0, pool.size)]], first)
            copy(bits[rows[tournament(pool, 0, pool.size)]], second)
            _cross(layout, crossover, stream, first, second)
            for row in rows[place : place + 2]:
                mutate(stream, bits[row], flip)
                assess(layout, pool, row, tally)
        survive(pool, by_tournament)


@built_in(
    "ga",
    Knapsack,
    DiscountedKnapsack,
    MultidimensionalKnapsack,
    CustomProblem,
    citation="comparator in Zheng, Gu, Chen, Wu (2019)",
    added={"bit_order": "ratio"},
)
def ga(
    problem: LinearProblem | CustomProblem,
    search: Search,
    population: PopulationSize = 100,
    crossover: Literal["one-point", "multi-point", "uniform"] = "one-point",
    points: Count = 4,
    flips: NonNegative = 1.0,
    survivors: Literal["best", "tournament"] = "best",
    generations: Iterations = None,
    bit_order: Literal["ratio", "input"] = "ratio",
) -> None:
    """Genetic algorithm with greedy repair."""
    search.run_for(generations, 100, population)
    layout = lay_out(problem)
    tally = new_tally(search)
    pool = random_population(search, layout, population, tally)
    cuts = {"one-point": 1, "multi-point": points, "uniform": _UNIFORM}[crossover]
    crossing = Crossover(cuts, bit_order == "input", np.empty(problem.size, np.uint8))
    for rounds in slices(search, layout, tally):
        _generations(layout, pool, crossing, flips / problem.size, survivors == "tournament", tally, rounds)
