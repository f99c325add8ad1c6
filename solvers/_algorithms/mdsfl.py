"""MDSFL: Bhattacharjee and Sarmah (2014).

"Shuffled frog leaping algorithm and its application to 0/1 knapsack problem".

Frogs are dealt into memeplexes by rank. In each, the worst frog leaps toward the best, failing that toward the best
of all, and failing that is drawn anew. Then every frog mutates. docs/solvers.md lists what we chose ourselves.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Interval

from solvers._kernels.population import Population, assess, random_population, rank
from solvers._problems import Knapsack
from solvers._problems.kp01.layout import Items, sorted_items
from solvers._runs.parameters import Count, PopulationSize, Probability
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import (
    Bits,
    Tally,
    copy,
    hashed_uniform,
    kernel,
    mutate,
    new_tally,
    next_word,
    random_bits,
    slices,
    spent,
    step,
)


class LeapSettings(NamedTuple):
    memeplexes: int
    leaps: int
    clear_below: np.float32  # a step D at or below this clears the bit
    set_above: np.float32
    mutation: float


@step
def _leap(items: Items, pond: Population, frog: int, guide: Bits, settings: LeapSettings, tally: Tally) -> bool:
    """Try the step D = rand · (guide - frog), and keep it if it is better."""
    spare = pond.rows[pond.size]
    key = next_word(pond.stream)
    old = pond.bits[frog]
    new = pond.bits[spare]
    for j in range(len(new)):
        bit = old[j]
        stride = hashed_uniform(key, j) * (np.float32(guide[j]) - np.float32(bit))
        new[j] = (stride > settings.set_above) | ((stride > settings.clear_below) & (bit == 1))
    assess(items, pond, spare, tally)
    if pond.profits[spare] <= pond.profits[frog]:
        return False
    copy(new, old)
    pond.profits[frog] = pond.profits[spare]
    return True


@kernel
def _shuffles(items: Items, pond: Population, settings: LeapSettings, tally: Tally, rounds: int) -> None:
    rows = pond.rows
    profits = pond.profits
    for _ in range(rounds):
        rank(pond, pond.size)
        for memeplex in range(settings.memeplexes):
            for _ in range(settings.leaps):
                if spent(tally):
                    return
                best = worst = rows[memeplex]
                for place in range(memeplex, pond.size, settings.memeplexes):
                    best = rows[place] if profits[rows[place]] > profits[best] else best
                    worst = rows[place] if profits[rows[place]] <= profits[worst] else worst
                if not (
                    _leap(items, pond, worst, pond.bits[best], settings, tally)
                    or _leap(items, pond, worst, tally.best, settings, tally)
                ):
                    random_bits(pond.stream, pond.bits[worst])
                    assess(items, pond, worst, tally)
        for frog in rows[: pond.size]:
            mutate(pond.stream, pond.bits[frog], settings.mutation)
            assess(items, pond, frog, tally)


@built_in("mdsfl", Knapsack, citation="Bhattacharjee, Sarmah (2014)")
def mdsfl(
    problem: Knapsack,
    search: Search,
    population: PopulationSize = 200,
    memeplexes: Count = 10,
    leaps: Count = 10,
    alpha: Annotated[float, Interval(gt=0, lt=1)] = 0.4,
    mutation: Probability = 0.06,
) -> None:
    """Discrete shuffled frog leaping with genetic mutation."""
    items = sorted_items(problem)
    tally = new_tally(search)
    pond = random_population(search, items, population, tally)
    # A bit is cleared where sigmoid(D) <= alpha and set where sigmoid(D) > (1 + alpha) / 2.
    clear_below, set_above = (np.float32(math.log(t / (1 - t))) for t in (alpha, (1 + alpha) / 2))
    settings = LeapSettings(min(memeplexes, population), leaps, clear_below, set_above, mutation)
    for rounds in slices(search, items, tally):
        _shuffles(items, pond, settings, tally, rounds)
