"""pymoo's genetic algorithm as a baseline. It needs `pip install pymoo`. `python pymoo_baseline.py` checks it.

Three things keep the comparison fair, and hold for any other library too: every evaluation goes through `search`,
only `search.done` ends the run, and the library's seed comes from `search.rng`.
"""

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling

from solvers import DiscountedKnapsack, Knapsack, MultidimensionalKnapsack, Search, check_solver, solver


class CountedProblem(Problem):
    def __init__(self, size: int, search: Search) -> None:
        super().__init__(n_var=size, n_obj=1, xl=0, xu=1, vtype=bool)
        self.search = search

    def _evaluate(self, selections: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        out["F"] = -self.search.evaluate(selections).astype(float)  # pymoo minimises


class GreedyRepair(Repair):
    """The repair that the built-in solvers have, so that the baseline is not at a disadvantage."""

    def _do(self, problem: CountedProblem, selections: np.ndarray, **kwargs: object) -> np.ndarray:
        return problem.search.repair(selections)


@solver("pymoo-ga", problem=(Knapsack, DiscountedKnapsack, MultidimensionalKnapsack), citation="Blank, Deb (2020)")
def pymoo_ga(problem: Knapsack, search: Search, population: int = 50) -> None:
    """pymoo's genetic algorithm, with uniform crossover, bit flips and greedy repair."""
    algorithm = GA(
        pop_size=population,
        sampling=BinaryRandomSampling(),
        crossover=UniformCrossover(),
        mutation=BitflipMutation(),
        repair=GreedyRepair(),
        eliminate_duplicates=False,  # With it, pymoo gives up as soon as it cannot breed a new selection.
    )
    seed = int(search.rng.integers(2**31))  # `search.seed` has 53 bits, which is too many for some libraries.
    # pymoo's own termination would stop the run once it stagnates, long before the budget is spent.
    algorithm.setup(CountedProblem(problem.size, search), termination=NoTermination(), seed=seed)
    while not search.done:
        algorithm.next()


if __name__ == "__main__":
    check_solver(pymoo_ga)
    print("pymoo-ga passes the conformance test")
