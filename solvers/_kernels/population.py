"""A population of repaired selections, with as many spare rows for its offspring."""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits, copy
from solvers._kernels.compile import inline, kernel, step
from solvers._kernels.operators import repair
from solvers._kernels.random import Stream, below, new_stream, random_bits
from solvers._kernels.tally import Tally, count, spent
from solvers._problems.problem import Layout
from solvers._runs.search import Search


class Population(NamedTuple):
    size: int
    bits: Bits  # the last row is working space
    profits: Integers
    rows: Integers  # the members' rows of `bits`, then the offspring's; selection moves these, not the bits
    scratch: Integers
    stream: Stream


@inline
def assess(layout: Layout, population: Population, row: int, tally: Tally) -> None:
    """Repair and evaluate a row."""
    population.profits[row] = repair(layout, population.bits[row])
    count(tally, population.bits[row], population.profits[row])


@kernel
def _scatter(layout: Layout, population: Population, tally: Tally) -> None:
    for row in range(population.size):
        if spent(tally):
            return
        random_bits(population.stream, population.bits[row])
        assess(layout, population, row, tally)


def random_population(search: Search, layout: Layout, size: int, tally: Tally) -> Population:
    bits = np.zeros((2 * size + 1, len(layout.origins)), np.uint8)
    profits, scratch = np.zeros((2, 2 * size), np.int64)
    population = Population(size, bits, profits, np.arange(2 * size), scratch, new_stream(search))
    _scatter(layout, population, tally)
    return population


@step
def rank(population: Population, length: int) -> None:
    """Sort the first `length` rows by falling profit: a merge sort, so earlier ones win ties."""
    rows = population.rows
    merged = population.scratch[:length]
    profits = population.profits
    width = 1
    while width < length:
        for start in range(0, length, 2 * width):
            middle = min(start + width, length)
            stop = min(start + 2 * width, length)
            left = start
            right = middle
            for place in range(start, stop):
                if right == stop or (left < middle and profits[rows[left]] >= profits[rows[right]]):
                    merged[place] = rows[left]
                    left = left + 1
                else:
                    merged[place] = rows[right]
                    right = right + 1
        copy(merged, rows)
        width *= 2


@inline
def tournament(population: Population, start: int, stop: int) -> int:
    """Return the place, from `start` to `stop`, of the better of two random rows."""
    first = start + below(population.stream, stop - start)
    second = start + below(population.stream, stop - start)
    rows = population.rows
    profits = population.profits
    return first if profits[rows[first]] >= profits[rows[second]] else second


@step
def survive(population: Population, by_tournament: bool) -> None:
    """Choose the next members from members and offspring: the best, or winners of binary tournaments."""
    rows = population.rows
    if not by_tournament:
        rank(population, len(rows))
        return
    for place in range(population.size):
        winner = tournament(population, place, len(rows))
        rows[place], rows[winner] = rows[winner], rows[place]
