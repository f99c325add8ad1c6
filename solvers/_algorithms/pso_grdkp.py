"""PSO-GRDKP, Algorithm 5 of He, Wang, He, Zhao and Li (2016).

"Exact and approximate algorithms for discounted {0-1} knapsack problem", Information Sciences 369.

The defaults are the pseudocode. `conflict = "selected"` is the prose of section 4.3.1. `conflict = "bundle"` and
`write_back = false` are not in the paper: we chose them because together they come near its tables.
"""

import numpy as np

from solvers._kernels.swarm import Swarm, end_iteration, move, new_swarm, remember
from solvers._problems import DiscountedKnapsack
from solvers._problems.dkp.layout import Conflict, Groups, sorted_groups
from solvers._runs.parameters import Count, Iterations, NonNegative, Positive
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import Bits, Tally, copy, count, kernel, new_tally, repair, slices, spent


@kernel
def _iterations(groups: Groups, swarm: Swarm, write_back: bool, spare: Bits, tally: Tally, rounds: int) -> None:
    for _ in range(rounds):
        for particle in range(len(swarm.positions)):
            if spent(tally):
                return
            move(swarm, particle)
            bits = swarm.positions[particle]
            if not write_back:
                copy(bits, spare)
                bits = spare
            profit = repair(groups, bits)
            remember(swarm, particle, bits, profit)
            count(tally, bits, profit)
        end_iteration(swarm)


@built_in("pso-grdkp", DiscountedKnapsack, citation="He, Wang, He, Zhao, Li (2016), Algorithm 5")
def pso_grdkp(
    problem: DiscountedKnapsack,
    search: Search,
    swarm: Count = 30,
    c1: NonNegative = 2.0,
    c2: NonNegative = 2.0,
    vmax: Positive = 5.0,
    conflict: Conflict = "ratio",
    write_back: bool = True,
    iterations: Iterations = None,
) -> None:
    """Binary particle swarm with the GR-DKP repair."""
    search.run_for(iterations, problem.groups, swarm)
    groups = sorted_groups(problem, conflict)
    tally = new_tally(search)
    particles = new_swarm(search, swarm, 1.0, c1, c2, vmax)
    spare = np.empty(problem.size, np.uint8)
    for rounds in slices(search, groups, tally):
        _iterations(groups, particles, write_back, spare, tally, rounds)
