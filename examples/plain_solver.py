"""A solver in plain Python that works a population at a time. `python plain_solver.py` checks it."""

import numpy as np

from solvers import CustomProblem, Knapsack, MultidimensionalKnapsack, Search, check_solver, solver


@solver("umda", problem=(Knapsack, MultidimensionalKnapsack, CustomProblem))
def umda(problem: Knapsack, search: Search, population: int = 100, kept: float = 0.2) -> None:
    """Sample each item as often as the best of the last generation took it."""
    chances = np.full(problem.size, 0.5)
    margin = 1 / (problem.size + 1)  # no item is ever ruled in or out
    while not search.done:
        drawn = search.rng.random((population, problem.size)) < chances
        selections, profits = search.repair_and_evaluate(drawn)
        best = np.argsort(-profits, kind="stable")[: max(1, round(kept * population))]
        chances = selections[best].mean(axis=0).clip(margin, 1 - margin)


if __name__ == "__main__":
    check_solver(umda)
    print("umda passes the conformance test")
