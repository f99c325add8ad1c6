"""Binary PSO with a penalty (BPSO) and with greedy repair (BPSOG).

Nguyen, Wang and Truong (2016), "A new hybrid particle swarm optimization and greedy for 0-1 knapsack problem".

Eq. 4 gets the sigmoid's missing minus sign, and the repair follows the prose of section 5.1.1, since Algorithm 3
is misprinted. The paper gives no swarm size or velocity limit: 30 and 3 are our choices. With an
inertia of 2, a limit of 4 or more would freeze the swarm, since pulls of at most 4 could never slow a particle.
r1 and r2 are drawn for each bit, as is usual; `draws = "cycle"` takes Eq. 2's indices at their word. The paper also
speaks of a random phase in its repair, which is `drop = "random"`.
"""

from contextlib import suppress
from typing import Literal

import numpy as np

from solvers._common.errors import InputError, InvalidSelectionError
from solvers._common.numbers import Integers
from solvers._kernels.operators import profit_and_excess
from solvers._kernels.swarm import Draws, Swarm, end_iteration, move, new_swarm, remember
from solvers._problems import Knapsack, LinearProblem, MultidimensionalKnapsack
from solvers._problems.custom.definition import CustomProblem
from solvers._problems.kp01.layout import Items
from solvers._problems.kp01.repair import add_then_drop, add_then_drop_at_random
from solvers._problems.problem import Layout
from solvers._runs.parameters import Count, Iterations, NonNegative, Positive
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import Tally, count, kernel, lay_out, new_tally, repair, slices, spent

_CITATION = "Nguyen, Wang, Truong (2016)"
_HARSHEST = 2.0**62


@kernel
def _penalised_iterations(layout: Layout, swarm: Swarm, penalty: float, tally: Tally, rounds: int) -> None:
    for _ in range(rounds):
        for particle in range(len(swarm.positions)):
            if spent(tally):
                return
            move(swarm, particle)
            bits = swarm.positions[particle]
            profit, excess = profit_and_excess(layout, bits)
            remember(swarm, particle, bits, profit - int(min(penalty * excess, _HARSHEST)))  # Algorithm 2
            count(tally, bits, -1 if excess else profit)
        end_iteration(swarm)


@kernel
def _repaired_iterations(
    items: Items, swarm: Swarm, random_drop: bool, held: Integers, tally: Tally, rounds: int
) -> None:
    for _ in range(rounds):
        for particle in range(len(swarm.positions)):
            if spent(tally):
                return
            move(swarm, particle)
            bits = swarm.positions[particle]
            if random_drop:
                profit = add_then_drop_at_random(items, bits, held, swarm.stream)
            else:
                profit = add_then_drop(items, bits)
            remember(swarm, particle, bits, profit)
            count(tally, bits, profit)
        end_iteration(swarm)


@kernel
def _extended_iterations(layout: Layout, swarm: Swarm, tally: Tally, rounds: int) -> None:
    """Run our extension to other problems, with their own repair in place of the paper's."""
    for _ in range(rounds):
        for particle in range(len(swarm.positions)):
            if spent(tally):
                return
            move(swarm, particle)
            bits = swarm.positions[particle]
            profit = repair(layout, bits)
            remember(swarm, particle, bits, profit)
            count(tally, bits, profit)
        end_iteration(swarm)


@built_in("bpso", Knapsack, CustomProblem, citation=_CITATION, added={"draws": "bit"})
def bpso(
    problem: Knapsack | CustomProblem,
    search: Search,
    swarm: Count = 30,
    inertia: NonNegative = 2.0,
    c1: NonNegative = 2.0,
    c2: NonNegative = 2.0,
    vmax: Positive = 3.0,
    penalty: NonNegative = 100.0,
    iterations: Iterations = None,
    draws: Draws = "bit",
) -> None:
    """Binary particle swarm with a penalty on excess weight."""
    if iterations is not None:
        search.run_for(iterations, iterations, swarm)
    with suppress(InvalidSelectionError):  # A custom problem may forbid the empty selection.
        search.submit(search.best)  # A tight knapsack may never see a feasible particle.
    layout = lay_out(problem)
    tally = new_tally(search)
    particles = new_swarm(search, swarm, inertia, c1, c2, vmax, draws)
    decimals = problem.profit_decimals - problem.weight_decimals if isinstance(problem, Knapsack) else 0
    scaled_penalty = penalty * 10.0**decimals
    for rounds in slices(search, layout, tally):
        _penalised_iterations(layout, particles, scaled_penalty, tally, rounds)


@built_in(
    "bpsog",
    Knapsack,
    MultidimensionalKnapsack,
    CustomProblem,
    citation=_CITATION,
    added={"draws": "bit", "drop": "ratio"},
)
def bpsog(
    problem: LinearProblem | CustomProblem,
    search: Search,
    swarm: Count = 30,
    inertia: NonNegative = 2.0,
    c1: NonNegative = 2.0,
    c2: NonNegative = 2.0,
    vmax: Positive = 3.0,
    iterations: Iterations = None,
    draws: Draws = "bit",
    drop: Literal["ratio", "random"] = "ratio",
) -> None:
    """Binary particle swarm with greedy repair."""
    if iterations is not None:
        search.run_for(iterations, iterations, swarm)
    if drop == "random" and not isinstance(problem, Knapsack):
        title = f"problem {problem.kind}" if isinstance(problem, CustomProblem) else problem.title
        raise InputError(f'drop = "random" is a reading of the 0-1 repair; the {title} has its own')
    layout = lay_out(problem)
    tally = new_tally(search)
    particles = new_swarm(search, swarm, inertia, c1, c2, vmax, draws)
    held = np.empty(problem.size, np.int64)
    for rounds in slices(search, layout, tally):
        if isinstance(problem, Knapsack):
            _repaired_iterations(layout, particles, drop == "random", held, tally, rounds)
        else:
            _extended_iterations(layout, particles, tally, rounds)
