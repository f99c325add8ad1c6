"""Writing a generated problem in the commonest format of its type. Its numbers are whole."""

from functools import singledispatch

from solvers import DiscountedKnapsack, Knapsack, MultidimensionalKnapsack
from solvers._problems import Problem
from solvers._problems.lines import as_lines


@singledispatch
def as_benchmark_text(problem: Problem) -> str:
    raise TypeError(f"there is no format for a {problem.title}")


@as_benchmark_text.register
def _pairs(problem: Knapsack) -> str:
    items = zip(problem.profits.tolist(), problem.weights.tolist(), strict=True)
    return as_lines([(problem.size, problem.capacity), *items])


@as_benchmark_text.register
def _columns(problem: DiscountedKnapsack) -> str:
    profits = problem.profits.reshape(-1, 3).tolist()
    weights = problem.weights.reshape(-1, 3).tolist()
    return as_lines([[problem.groups], [problem.capacity], *profits, [], *weights])


@as_benchmark_text.register
def _orlib(problem: MultidimensionalKnapsack) -> str:
    head = [problem.size, problem.constraints, 0]
    return as_lines([[1], head, problem.profits.tolist(), *problem.weights.tolist(), problem.capacities.tolist()])
