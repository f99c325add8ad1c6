"""VREA: Zheng, Gu, Chen and Wu (2019).

"A variable relationship excavating based optimization algorithm for solving 0-1 knapsack problems".

Eq. 4 is computed without the n×n matrices P and Q. With S[a, b] the sum, over the items on which members a and b
agree, of one over the number of members that agree with them, the chance of a zero at item j of a's child is
(the sum of S[a, b] over the members b without j, less 1 if a is one of them) / (n - 1).
The paper asks both for the best N and for tournaments: `survivors` chooses. Its repair is not described: ours drops
by rising profit/weight and then adds by falling profit/weight.
"""

from typing import Literal, NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Floats
from solvers._kernels.population import Population, assess, random_population, survive
from solvers._problems import Knapsack, LinearProblem, MultidimensionalKnapsack
from solvers._problems.custom.definition import CustomProblem
from solvers._problems.problem import Layout
from solvers._runs.parameters import Iterations, PopulationSize
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import (
    Bits,
    Tally,
    copy,
    fill,
    hashed_uniform,
    inline,
    kernel,
    lay_out,
    new_tally,
    next_word,
    slices,
    spent,
    step,
)


class Relations(NamedTuple):
    ones: Integers  # for each item, the members that have it
    columns: Bits  # [item, member]: whether the member is in the minority on that item
    similarity: Floats  # S
    chances: Floats  # one for each member


def new_relations(members: int, size: int) -> Relations:
    columns = np.empty((size, members), np.uint8)
    return Relations(np.empty(size, np.int64), columns, np.empty((members, members)), np.empty(members))


@inline
def _minority(relations: Relations, item: int) -> tuple[int, int]:
    """Return the rarer value of an item, and how many members have it."""
    ones = relations.ones[item]
    members = len(relations.chances)
    return (1, ones) if 2 * ones <= members else (0, members - ones)


@step
def relate(pool: Population, relations: Relations) -> None:
    """Compute S. Only members in an item's minority need a row update, so settled items cost nothing."""
    ones = relations.ones
    similarity = relations.similarity
    shifts = relations.chances
    fill(ones, 0)
    fill(shifts, 0.0)
    for a in range(pool.size):
        fill(similarity[a], 0.0)
        bits = pool.bits[pool.rows[a]]
        for j in range(len(ones)):
            ones[j] += bits[j]

    # With m the minority's indicator, an item adds m[a] m[b] / few + (1 - m[a]) (1 - m[b]) / many.
    common = 0.0
    for j in range(len(ones)):
        rare, few = _minority(relations, j)
        per_many = 1 / (pool.size - few)
        common += per_many
        if few == 0:
            continue
        column = relations.columns[j]
        both = 1 / few + per_many
        for a in range(pool.size):
            column[a] = pool.bits[pool.rows[a], j] == rare
        for a in range(pool.size):
            if column[a]:
                shifts[a] += per_many
                row = similarity[a]
                for b in range(len(row)):
                    row[b] += both * column[b]
    for a in range(pool.size):
        for b in range(pool.size):
            similarity[a, b] += common - shifts[a] - shifts[b]


@step
def minority_chances(relations: Relations, item: int) -> None:
    """Compute Eq. 4 for one unsettled item: each member's chance of a child with the rarer value."""
    column = relations.columns[item]
    chances = relations.chances
    for a in range(len(chances)):
        chances[a] = -np.float64(column[a])
    for b in range(len(chances)):
        if column[b]:
            row = relations.similarity[b]
            for a in range(len(chances)):
                chances[a] += row[a]
    scale = 1 / (len(relations.ones) - 1)
    for a in range(len(chances)):
        chances[a] *= scale


@kernel
def _generations(
    items: Layout, pool: Population, relations: Relations, by_tournament: bool, tally: Tally, rounds: int
) -> None:
    for _ in range(rounds):
        if spent(tally):
            return
        relate(pool, relations)
        children = pool.rows[pool.size :]
        for row in children:
            copy(pool.bits[pool.rows[0]], pool.bits[row])  # right for the items that all members agree on
        for item in range(len(items.origins)):
            rare, few = _minority(relations, item)
            if few:
                minority_chances(relations, item)
                key = next_word(pool.stream)
                column = relations.columns[item]
                for a in range(len(column)):
                    column[a] = (hashed_uniform(key, a) < relations.chances[a]) == rare
                for a in range(len(column)):
                    pool.bits[children[a], item] = column[a]
        for row in children:
            assess(items, pool, row, tally)
        survive(pool, by_tournament)


@built_in("vrea", Knapsack, MultidimensionalKnapsack, CustomProblem, citation="Zheng, Gu, Chen, Wu (2019)")
def vrea(
    problem: LinearProblem | CustomProblem,
    search: Search,
    population: PopulationSize = 100,
    survivors: Literal["best", "tournament"] = "best",
    generations: Iterations = None,
) -> None:
    """Evolutionary algorithm that samples children from the relations between items in its population."""
    search.run_for(generations, 100, population)
    items = lay_out(problem)
    tally = new_tally(search)
    pool = random_population(search, items, population, tally)
    relations = new_relations(population, problem.size)
    for rounds in slices(search, items, tally):
        _generations(items, pool, relations, survivors == "tournament", tally, rounds)
