"""Differential evolution over GR-DKP: DE/rand/1/bin (Storn and Price 1997) on vectors whose signs are the selection.

He et al. (2016) propose it as their next step and give no details, so the encoding and the defaults are ours.
"""

from typing import Annotated

import numpy as np
from annotated_types import Interval
from numpy import float32

from solvers._kernels.arrays import Floats
from solvers._kernels.real_vectors import LIMIT, Vectors, assess_point, random_vectors
from solvers._problems import DiscountedKnapsack
from solvers._problems.dkp.layout import Conflict, Groups, sorted_groups
from solvers._runs.parameters import Iterations, Positive, Probability
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import Stream, Tally, below, copy, hashed_uniform, inline, kernel, new_tally, next_word, slices, spent


@inline
def _none_of(stream: Stream, size: int, a: int, b: int, c: int) -> int:
    while True:
        drawn = below(stream, size)
        if drawn != a and drawn != b and drawn != c:
            return drawn


@kernel
def _generations(
    groups: Groups,
    vectors: Vectors,
    trials: Floats,
    factor: float32,
    rate: float32,
    tally: Tally,
    rounds: int,
) -> None:
    points = vectors.points
    stream = vectors.stream
    size = len(vectors.points)
    for _ in range(rounds):
        for row in range(size):
            a = _none_of(stream, size, row, row, row)
            b = _none_of(stream, size, row, a, a)
            c = _none_of(stream, size, row, a, b)
            own = points[row]
            base = points[a]
            plus = points[b]
            minus = points[c]
            trial = trials[row]
            key = next_word(stream)
            forced = below(stream, len(trial))
            for j in range(len(trial)):
                mutant = base[j] + factor * (plus[j] - minus[j])
                kept = own[j]
                mutant = mutant if mutant < float32(LIMIT) else float32(LIMIT)
                mutant = mutant if mutant > float32(-LIMIT) else float32(-LIMIT)
                trial[j] = mutant if (hashed_uniform(key, j) < rate) | (j == forced) else kept
        for row in range(size):
            if spent(tally):
                return
            profit = assess_point(groups, vectors, trials[row], tally)
            if profit >= vectors.profits[row]:
                copy(trials[row], points[row])
                vectors.profits[row] = profit


@built_in("de-dkp", DiscountedKnapsack, citation="Storn, Price (1997); proposed by He et al. (2016)")
def de_dkp(
    problem: DiscountedKnapsack,
    search: Search,
    population: Annotated[int, Interval(ge=4, le=10**6)] = 30,
    factor: Positive = 0.5,
    crossover: Probability = 0.3,
    conflict: Conflict = "ratio",
    generations: Iterations = None,
) -> None:
    """Differential evolution with the GR-DKP repair."""
    search.run_for(generations, problem.groups, population)
    groups = sorted_groups(problem, conflict)
    tally = new_tally(search)
    vectors = random_vectors(search, groups, population, tally)
    trials = np.empty_like(vectors.points)
    for rounds in slices(search, groups, tally):
        _generations(groups, vectors, trials, float32(factor), float32(crossover), tally, rounds)
