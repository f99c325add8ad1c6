"""Knapsack problems and their solvers. The names in `__all__`, here and in `solvers.kit`, are the public interface."""

from solvers._checks.conformance import check_solver
from solvers._common.errors import InfeasibleError, InputError, InputWarning
from solvers._problems import (
    DiscountedKnapsack,
    Knapsack,
    KnapsackWithRules,
    MultidimensionalKnapsack,
    MultipleKnapsack,
)
from solvers._problems.custom.definition import CustomProblem
from solvers._runs.proof import Proof
from solvers._runs.registry import solver
from solvers._runs.search import Search
from solvers._runs.solution import Solution
from solvers._runs.solve import solve, solve_many
from solvers._runs.split import Split
from solvers._runs.top import solve_top

__all__ = [
    "CustomProblem",
    "DiscountedKnapsack",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Knapsack",
    "KnapsackWithRules",
    "MultidimensionalKnapsack",
    "MultipleKnapsack",
    "Proof",
    "Search",
    "Solution",
    "Split",
    "check_solver",
    "solve",
    "solve_many",
    "solve_top",
    "solver",
]
