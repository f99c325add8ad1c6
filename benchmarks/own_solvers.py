"""Users' solvers beside ours, and a user's compiled problem under `ga` beside a plain loop over its methods."""

from collections import namedtuple
from collections.abc import Callable
from functools import partial

import numba
import numpy as np

import solvers
from benchmarks.measure import Options, fastest, generated, least_seconds
from examples.compiled_solver import steady_ga
from examples.quadratic import Quadratic

_EVALUATIONS = 100_000


def _rate(problem: solvers.Knapsack, solver: str | Callable[..., None]) -> float:
    return _EVALUATIONS / fastest(problem, solver, evaluations=_EVALUATIONS).seconds


def own_solvers(_: Options) -> None:
    problem = generated("pisinger", n=1000, fill=0.5)
    ours, theirs = _rate(problem, "ga"), _rate(problem, steady_ga)
    print(f"ga: {ours:,.0f} evaluations a second; the example GA: {theirs:,.0f}, {theirs / ours:.2f}x")

    # Drawn beforehand, so that only the calls are timed.
    population = np.random.default_rng(0).random((100, problem.size)) < 0.5

    def one_at_a_time(problem: solvers.Knapsack, search: solvers.Search) -> None:
        while not search.done:
            for selection in population:
                search.evaluate(search.repair(selection))

    def a_population_at_a_time(problem: solvers.Knapsack, search: solvers.Search) -> None:
        while not search.done:
            search.repair_and_evaluate(population)

    def hill_climber_with_its_random_numbers(problem: solvers.Knapsack, search: solvers.Search) -> None:
        while not search.done:
            search.evaluate(search.repair(search.best ^ (search.rng.random(problem.size) < 2 / problem.size)))

    for function in (one_at_a_time, a_population_at_a_time, hill_climber_with_its_random_numbers):
        title = function.__name__.replace("_", " ")
        rate = _rate(problem, solvers.solver(title, problem=solvers.Knapsack)(function))
        print(f"plain Python, {title}: {rate:,.0f} evaluations a second, {rate / ours:.2f}x ga")


_Fields = namedtuple("_Fields", "size profits weights capacity order")
_repair = Quadratic.repair.dispatcher
_evaluate = Quadratic.evaluate.dispatcher


@numba.njit
def _plain_loop(fields: _Fields, selections: np.ndarray, evaluations: int) -> int:
    best = 0
    for number in range(evaluations):
        best = max(best, _evaluate(fields, _repair(fields, selections[number % len(selections)])))
    return best


def own_problem(_: Options) -> None:
    """The loop gets selections like those of `ga`: its final answer, with one bit flipped on average."""
    rng = np.random.default_rng(0)
    for size in (100, 200, 500):
        weights = rng.integers(1, 51, size)
        problem = Quadratic(np.triu(rng.integers(0, 101, (size, size))), weights, int(weights.sum()) // 2)
        found = fastest(problem, "ga", evaluations=_EVALUATIONS)
        selections = np.isin(np.arange(size), found.selected) ^ (rng.random((1000, size)) < 1 / size)
        fields = _Fields(size, problem.profits, problem.weights, problem.capacity, problem.order)
        _plain_loop(fields, selections, 1)
        plain = _EVALUATIONS / least_seconds(partial(_plain_loop, fields, selections, _EVALUATIONS))
        ours = _EVALUATIONS / found.seconds
        print(f"{size} items: ga {ours:,.0f} evaluations a second; a plain loop {plain:,.0f}; {ours / plain:.2f}x")
