"""An artificial bee colony (Karaboga 2005) over GR-DKP, on vectors whose signs are the selection.

He et al. (2016) propose it as their next step and give no details, so the encoding and the defaults are ours.
"""

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.real_vectors import LIMIT, Vectors, assess_point, random_vectors, restart
from solvers._kernels.variation import another
from solvers._problems import DiscountedKnapsack
from solvers._problems.dkp.layout import Conflict, Groups, sorted_groups
from solvers._runs.parameters import Count, PopulationSize
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import Tally, below, kernel, new_tally, slices, spent, step, uniform


@step
def _forage(groups: Groups, sources: Vectors, failures: Integers, source: int, tally: Tally) -> None:
    """Move one coordinate relative to another source, and go back if that is worse."""
    stream = sources.stream
    point = sources.points[source]
    j = below(stream, len(point))
    other = another(stream, len(sources.points), source)
    before = point[j]
    point[j] = min(LIMIT, max(-LIMIT, before + (2 * uniform(stream) - 1) * (before - sources.points[other, j])))
    profit = assess_point(groups, sources, point, tally)
    failures[source] = 0 if profit > sources.profits[source] else failures[source] + 1
    if profit < sources.profits[source]:
        point[j] = before
    else:
        sources.profits[source] = profit


@step
def _roulette(sources: Vectors) -> int:
    wheel = 0.0
    for profit in sources.profits:
        wheel += profit
    drawn = uniform(sources.stream) * wheel
    for source in range(len(sources.profits) - 1):
        drawn -= sources.profits[source]
        if drawn < 0:
            return source
    return len(sources.profits) - 1


@kernel
def _cycles(groups: Groups, sources: Vectors, failures: Integers, limit: int, tally: Tally, rounds: int) -> None:
    size = len(failures)
    for _ in range(rounds):
        for bee in range(2 * size):  # the employed bees, then the onlookers
            if spent(tally):
                return
            _forage(groups, sources, failures, bee if bee < size else _roulette(sources), tally)
        exhausted = 0
        for source in range(size):
            if failures[source] > failures[exhausted]:
                exhausted = source
        if failures[exhausted] > limit:  # the scout
            restart(groups, sources, exhausted, tally)
            failures[exhausted] = 0


@built_in("abc-dkp", DiscountedKnapsack, citation="Karaboga (2005); proposed by He et al. (2016)")
def abc_dkp(
    problem: DiscountedKnapsack,
    search: Search,
    sources: PopulationSize = 15,
    limit: Count | None = None,
    conflict: Conflict = "ratio",
) -> None:
    """Artificial bee colony with the GR-DKP repair."""
    groups = sorted_groups(problem, conflict)
    tally = new_tally(search)
    vectors = random_vectors(search, groups, sources, tally)
    failures = np.zeros(sources, np.int64)
    for rounds in slices(search, groups, tally):
        _cycles(groups, vectors, failures, limit or sources * problem.size, tally, rounds)
