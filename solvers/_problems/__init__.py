"""The problem types. Each has a package with all that is particular to it, and a line in `PROBLEMS`."""

from solvers._problems.dkp import DiscountedKnapsack
from solvers._problems.kp01 import Knapsack
from solvers._problems.linear import LinearProblem
from solvers._problems.mkp import MultidimensionalKnapsack
from solvers._problems.multiple import MultipleKnapsack
from solvers._problems.problem import Problem
from solvers._problems.rules import KnapsackWithRules

__all__ = [
    "PROBLEMS",
    "DiscountedKnapsack",
    "Knapsack",
    "KnapsackWithRules",
    "LinearProblem",
    "MultidimensionalKnapsack",
    "MultipleKnapsack",
    "Problem",
]

PROBLEMS: dict[str, type[Problem]] = {
    Knapsack.kind: Knapsack,
    DiscountedKnapsack.kind: DiscountedKnapsack,
    MultidimensionalKnapsack.kind: MultidimensionalKnapsack,
    KnapsackWithRules.kind: KnapsackWithRules,
    MultipleKnapsack.kind: MultipleKnapsack,
}
