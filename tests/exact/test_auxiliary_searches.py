"""Each search beside the core, alone: it must reach the optimum, and no bound on the way may be false."""

import math

import numpy as np
import pytest
from hypothesis import assume, given

import pipeline
from solvers import Knapsack, solve
from solvers._exact.core.attempt import Attempt
from solvers._exact.hard import subset_sum, sweeps
from solvers._exact.hard.auxiliary_searches import AuxiliarySearches
from solvers._exact.hard.meet_in_the_middle import MeetInTheMiddle
from solvers._runs.budget import Budget
from solvers._runs.search import Search
from tests.exact.helpers import HUGE, clustered, nearly_a_subset_sum, optimum_by_halves, patched
from tests.solvers.strategies import problems
from tests.support import SHARED, needs_shared


def alone(auxiliary, problem, optimum, rounds=40):
    search = Search(problem, Budget(), 0, stochastic=False)
    attempt = Attempt(problem.profits, problem.weights, problem, search)
    attempt.advance(0)
    attempt.limit(int(attempt.scalars["upper_bound"]))
    for _ in range(rounds):
        if attempt.is_proved:
            break
        AuxiliarySearches(attempt)._round(auxiliary, math.inf)
        assert search.best_profit <= optimum <= search.bound
    return search.best_profit, search.bound


def reduced(problem):
    problem = problem.reduce().problem
    assume(problem.size)
    return problem


def coarse_sweeps(short):
    """Few cells, a narrow beam and lists that stand in for others, as on a large instance."""
    names = {"_FIRST_CELLS": 2, "_FIRST_WIDTH": 2, "_SHORT": short, "_STRIDE": 5}
    return patched(*((sweeps, name, value) for name, value in names.items()))


@given(problems(Knapsack, HUGE, least=1))
def test_halves_equal_brute_force(problem):
    problem = reduced(problem)
    optimum = problem.brute_force()
    assert alone(MeetInTheMiddle(repeats=False), problem, optimum) == (optimum, optimum)


@given(problems(Knapsack, HUGE, least=1))
def test_sweeps_equal_brute_force(problem):
    problem = reduced(problem)
    optimum = problem.brute_force()
    with coarse_sweeps(short=2):
        assert alone(sweeps.Sweeps(), problem, optimum) == (optimum, optimum)


@pytest.mark.parametrize("short", [0, 30, 10**6])
def test_sweeps_equal_the_table_on_clustered_weights(short):
    for seed in range(25):
        problem = clustered(seed, size=20 + 2 * seed, capacity=10**5, clusters=3 + seed % 6)
        optimum = solve(problem, "dp").profit
        with coarse_sweeps(short):
            assert alone(sweeps.Sweeps(), problem, optimum) == (optimum, optimum)


@pytest.mark.parametrize("largest", [10, 64, 200, 10**6])
def test_sums_equal_brute_force(largest):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        weights = rng.integers(1, largest, rng.integers(2, 12)) * rng.choice([1, 64])
        problem = Knapsack(3 * weights, 2 * weights, int(rng.integers(2 * weights.max(), 2 * weights.sum())))
        optimum = problem.brute_force()
        assert alone(subset_sum.SubsetSum(), problem, optimum, rounds=1) == (optimum, optimum)


def test_forty_items_of_any_numbers_are_proved_in_little_memory():
    problem = nearly_a_subset_sum(40)
    solution = solve(problem, memory="400MB")
    assert solution.profit == solution.bound == optimum_by_halves(problem)


def test_a_subset_sum_of_large_numbers_is_filled_exactly():
    weights = np.random.default_rng(0).integers(10**9, 10**10, 82)
    solution = solve(Knapsack(weights, weights, weights.sum() // 3), memory="500MB")
    assert (solution.optimal, solution.profit) == (True, weights.sum() // 3)


def test_multiples_that_cannot_fill_the_capacity_are_proved():
    weights = [base << doubling for base in (7001, 7002, 7003, 7005, 7008) for doubling in range(11)]
    capacity = 7001 * 900 - 1  # 899 copies stay below it, and 900 are over
    solution = solve(Knapsack(weights, weights, capacity), memory="20MB")
    assert (solution.optimal, solution.profit) == (True, 899 * 7008)


@needs_shared
def test_the_public_subset_sum_of_doubled_items_is_proved():
    (instance,) = pipeline.read(SHARED.parent / "cases/subset-sum-doubled-items.txt")
    solution = solve(instance)
    assert solution.profit == solution.bound == 48263296
