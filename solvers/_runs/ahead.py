"""Compiling ahead, by solving small problems that between them reach every kernel with every type of argument.

No problem here has a time limit, so each reaches the same kernels on every machine. A test checks that none is missed.
"""

import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._common.errors import InputError
from solvers._common.numbers import Integers
from solvers._problems import (
    DiscountedKnapsack,
    Knapsack,
    KnapsackWithRules,
    MultidimensionalKnapsack,
    MultipleKnapsack,
    Problem,
)
from solvers._problems.custom.adapter import as_problem
from solvers._problems.custom.definition import CustomProblem
from solvers._runs.registry import BUILT_IN, Solver, find
from solvers._runs.solve import SolveRequest, solve

_LARGE = 2**31  # With totals beyond this, a dynamic program has wider cells.
_APART = ("exact", "highs", "ortools")  # The first is compiled engine by engine, and the others have no kernels.
_LITTLE_MEMORY = 2**20  # A hard problem soon fills this, and ends.


@dataclass(frozen=True)
class _CountOnes(CustomProblem):
    """The kernels call a user's methods by address, so this one problem stands for all of them."""

    kind = "count-ones"
    bits: int

    @property
    def size(self) -> int:
        return self.bits

    def evaluate(self, selection: NDArray[np.bool_]) -> int:
        return int(selection.sum())

    def repair(self, selection: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return selection


def _numbers(*shape: int, below: int = 1000) -> Integers:
    return np.random.default_rng(0).integers(below // 10, below, shape)


def _run(problem: Problem, memory: int | None = None) -> None:
    """Solve as a suite does, without the short ways of `solve`."""
    SolveRequest(find("exact"), None, 0, None, None, memory).run(problem)


def _compile_one_capacity() -> None:
    profits, weights = _numbers(2, 30)
    solve(KnapsackWithRules({"profit": profits, "weight": weights}, limit="weight<=4000", quantity=3))
    weights = _numbers(60, below=10**12)
    _run(Knapsack(weights + _numbers(2, 60, below=10**4)[1], weights, weights.sum() // 2), _LITTLE_MEMORY)
    duplicates = np.repeat(_numbers(8, below=10**6), 40)
    _run(Knapsack(duplicates, duplicates, duplicates.sum() // 2 + 1))
    unfillable = np.append(30 * _numbers(150, below=10**4), 30_001)
    _run(Knapsack(unfillable, unfillable, unfillable.sum() // 60 * 30 + 15))
    clusters = 10**8 // 2 ** _numbers(200, below=9).clip(1) + 10**5
    profits, weights = clusters + _numbers(2, 200, below=300)
    _run(Knapsack(profits, weights, 10**8), 16 * _LITTLE_MEMORY)


def _with_groups(size: int, below: int) -> KnapsackWithRules:
    weights = _numbers(size, below=below)
    items = {"profit": weights + below // 10, "weight": weights, "group": np.arange(size) // 4}
    return KnapsackWithRules(items, limit=f"weight<={weights.sum() // 9}", per="group<=1")


def _compile_groups() -> None:
    _run(_with_groups(200, 10**9), _LITTLE_MEMORY)
    weights = _numbers(60, below=10**9)
    _run(DiscountedKnapsack(weights + 10**8, weights, weights.sum() // 7), _LITTLE_MEMORY)


def _compile_multidimensional() -> None:
    *weights, noise = _numbers(11, 60)
    _run(MultidimensionalKnapsack(sum(weights) // 10 + noise // 3, weights, np.sum(weights, axis=1) // 2))


def _compile_multiple() -> None:
    weights = _numbers(12)
    _run(MultipleKnapsack(weights + 100, weights, _numbers(2, 4)[1] + 400))


_ENGINES = {
    "one capacity": _compile_one_capacity,
    "groups": _compile_groups,
    "several capacities": _compile_multidimensional,
    "several knapsacks": _compile_multiple,
}


def compile_engine_of(module: str) -> None:
    """Compile the 0-1 core, which every engine of `exact` uses, and the engine that has a kernel in this module."""
    _compile_one_capacity()
    if module.endswith((".groups", ".base")):
        _compile_groups()
    elif ".multidimensional." in module:
        _compile_multidimensional()
    elif ".multiple." in module:
        _compile_multiple()


def _one_of_each_type() -> Iterator[Any]:
    profits, weights, volumes = _numbers(3, 30, below=10**5)  # A dynamic program has to split a table this wide.
    for profit_factor, weight_factor in ((1, 1), (_LARGE, 1), (1, _LARGE)):
        for kind in (Knapsack, DiscountedKnapsack):
            yield kind(profits * profit_factor, weights * weight_factor, 300_000 * weight_factor)
    yield MultidimensionalKnapsack(profits, [weights, volumes], [400_000, 400_000])
    yield MultipleKnapsack(profits, weights, [200_000, 150_000])
    yield _with_groups(12, 1000)
    yield as_problem(_CountOnes(8))


def _variants(solver: Solver) -> Iterator[dict[str, Any]]:
    """Yield each value of each parameter that is a choice, other than its default."""
    for name, parameter in inspect.signature(solver.function).parameters.items():
        choices = get_args(parameter.annotation) if get_origin(parameter.annotation) is Literal else ()
        for value in (False, True) if parameter.annotation is bool else choices:
            if value != parameter.default:
                yield {name: value}


def _compile_solver(solver: Solver) -> None:
    for problem in _one_of_each_type():
        if problem.suits([each.kind for each in solver.problems]):
            solve(problem, solver.name, evaluations=1000)
            for params in _variants(solver):
                with suppress(InputError):  # Some choices do not apply to every type of problem.
                    solve(problem, solver.name, params=params, evaluations=1000)


def _compile_evaluators() -> None:
    """Compile what a `Search` calls to repair and evaluate for a solver in Python."""
    for problem in _one_of_each_type():
        if not isinstance(problem, MultipleKnapsack):  # Its evaluator has only the kernel that `greedy` calls.
            layout = problem.reduce().problem.for_solver().lay_out()
            evaluator = clock.imported("solvers._kernels.evaluator").Evaluator(layout)
            rows = np.zeros((1, len(layout.origins)), np.bool_)
            evaluator.profit(rows[0])
            evaluator.repair(rows[0])
            evaluator.profits(rows)
            evaluator.repair_rows(rows)


def compile_steps() -> dict[str, Callable[[], None]]:
    """Return the functions that between them compile everything, each under the name of what it compiles."""
    solvers = [each for each in map(find, BUILT_IN) if each.name not in _APART]
    return {
        **{f"exact, {name}": engine for name, engine in _ENGINES.items()},
        **{solver.name: partial(_compile_solver, solver) for solver in solvers},
        "repair and evaluation for your own solvers": _compile_evaluators,
    }
