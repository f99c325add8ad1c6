"""Chu and Beasley (1998), "A genetic algorithm for the multidimensional knapsack problem".

A steady-state GA: binary tournaments, uniform crossover, two flipped bits and the surrogate-dual repair. The child
replaces the worst member unless it equals one. The paper counts only children that are no duplicates, and so does
`children`; but every child is an evaluation, as it is for the solvers that this one is compared with.
"""

from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Interval

from solvers._common.numbers import Integers
from solvers._problems import MultidimensionalKnapsack
from solvers._problems.mkp.layout import Resources
from solvers._problems.mkp.repair import fits, take
from solvers._runs.parameters import Iterations, PopulationSize
from solvers._runs.registry import built_in
from solvers._runs.search import UNLIMITED, Search
from solvers.kit import (
    Bits,
    Stream,
    Tally,
    below,
    copy,
    count,
    hashed,
    inline,
    kernel,
    lay_out,
    new_stream,
    new_tally,
    next_word,
    repair,
    slices,
    spent,
    step,
    total,
)

_PAPERS_CHILDREN = 10**6
_MOST_DUPLICATES = 10**5  # in a row; a small instance may not have as many different children as are asked for
_NEW, _DUPLICATES_IN_A_ROW = range(2)


class Pool(NamedTuple):
    members: Bits
    profits: Integers
    child: Bits
    counters: Integers
    stream: Stream


@kernel
def _first_members(layout: Resources, pool: Pool, untried: Integers, tally: Tally) -> None:
    """Each member takes random items until one does not fit."""
    for member in range(len(pool.members)):
        bits = pool.members[member]
        copy(layout.capacities, layout.room)
        for left in range(len(untried), 0, -1):
            place = below(pool.stream, left)
            item = untried[place]
            untried[place] = untried[left - 1]
            untried[left - 1] = item
            if not fits(layout.item_weights[item], layout.room):
                break
            bits[item] = 1
            take(layout.item_weights[item], layout.room)
        pool.profits[member] = total(layout.profits, bits)
        count(tally, bits, pool.profits[member])


@inline
def _tournament(pool: Pool) -> int:
    first = below(pool.stream, len(pool.profits))
    second = below(pool.stream, len(pool.profits))
    return first if pool.profits[first] >= pool.profits[second] else second


@step
def _breed(pool: Pool, flips: int) -> None:
    child = pool.child
    mother = pool.members[_tournament(pool)]
    father = pool.members[_tournament(pool)]
    key = next_word(pool.stream)
    for j in range(len(child)):
        child[j] = mother[j] ^ ((mother[j] ^ father[j]) & np.uint8(hashed(key, j) >> np.uint32(31)))
    for _ in range(flips):
        child[below(pool.stream, len(child))] ^= 1


@step
def _is_duplicate(pool: Pool, profit: int) -> bool:
    for member in range(len(pool.profits)):
        if pool.profits[member] == profit:
            bits = pool.members[member]
            differences = np.uint8(0)
            for j in range(len(bits)):
                differences = np.uint8(differences | (bits[j] ^ pool.child[j]))
            if not differences:
                return True
    return False


@step
def _replace_worst(pool: Pool, profit: int) -> None:
    worst = 0
    for member in range(len(pool.profits)):
        if pool.profits[member] < pool.profits[worst]:
            worst = member
    copy(pool.child, pool.members[worst])
    pool.profits[worst] = profit


@kernel
def _children(layout: Resources, pool: Pool, flips: int, wanted: int, tally: Tally, rounds: int) -> bool:
    """Return whether there will be no more."""
    counters = pool.counters
    for _ in range(rounds):
        if spent(tally):
            return False
        if counters[_NEW] >= wanted or (wanted < UNLIMITED and counters[_DUPLICATES_IN_A_ROW] >= _MOST_DUPLICATES):
            return True
        _breed(pool, flips)
        profit = repair(layout, pool.child)
        count(tally, pool.child, profit)
        if _is_duplicate(pool, profit):
            counters[_DUPLICATES_IN_A_ROW] += 1
        else:
            _replace_worst(pool, profit)
            counters[_NEW] += 1
            counters[_DUPLICATES_IN_A_ROW] = 0
    return False


@built_in("chu-beasley", MultidimensionalKnapsack, citation="Chu, Beasley (1998)")
def chu_beasley(
    problem: MultidimensionalKnapsack,
    search: Search,
    population: PopulationSize = 100,
    flips: Annotated[int, Interval(ge=0, le=10**6)] = 2,
    children: Iterations = None,
) -> None:
    """Steady-state genetic algorithm with the surrogate-dual repair."""
    search.run_for(None, UNLIMITED, 1)  # it ends by its own count, which leaves duplicates out
    if children is None:
        has_budget = search.budget.evaluations or search.budget.seconds
        children = UNLIMITED if has_budget else _PAPERS_CHILDREN
    layout = lay_out(problem)
    tally = new_tally(search)
    pool = Pool(
        members=np.zeros((population, problem.size), np.uint8),
        profits=np.zeros(population, np.int64),
        child=np.empty(problem.size, np.uint8),
        counters=np.zeros(2, np.int64),
        stream=new_stream(search),
    )
    _first_members(layout, pool, np.arange(problem.size), tally)
    for rounds in slices(search, layout, tally):
        if _children(layout, pool, flips, children, tally, rounds):
            search.stopped_by("iterations")
            break
    search.record(children=pool.counters[_NEW])
