"""At its limits `exact` gives a selection and a valid bound."""

import numpy as np
import pytest

from solvers import DiscountedKnapsack, Knapsack, KnapsackWithRules, solve
from solvers._exact.core import workspace as core
from solvers._exact.hard.auxiliary_searches import AuxiliarySearches
from tests.exact.helpers import as_a_run, nearly_a_subset_sum, optimum_by_halves, patched


def hard(kind, seed):
    rng = np.random.default_rng(seed)
    weights = rng.integers(10**4, 10**5, 3 * rng.integers(5, 30))
    profits, capacity = weights + rng.integers(0, rng.choice([3, 300]), len(weights)), int(weights.sum() // 5)
    if kind is KnapsackWithRules:
        items = {"profit": profits, "weight": weights, "site": rng.integers(0, len(weights) // 2, len(weights))}
        return KnapsackWithRules(items, limit=f"weight<={capacity}", per="site<=1")
    return kind(profits, weights, capacity)


def cramped(states):
    return patched((core, "_FIRST_STATES", states), (AuxiliarySearches, "catch_up", lambda _: None))


@pytest.mark.parametrize("kind", [Knapsack, DiscountedKnapsack, KnapsackWithRules])
@pytest.mark.parametrize("states", [16, 200])
def test_dropping_states_keeps_the_bound_valid(kind, states):
    unproved = 0
    for seed in range(25):
        problem = hard(kind, seed)
        optimum = solve(problem).profit
        with cramped(states):
            solution = as_a_run(problem, memory=100)
        assert solution.profit <= optimum <= solution.bound
        assert solution.stop_reason == ("optimal" if solution.optimal else "memory")
        unproved += not solution.optimal
    assert unproved > 0


@pytest.mark.parametrize("kind", [Knapsack, DiscountedKnapsack, KnapsackWithRules])
def test_further_passes_improve_on_the_first(kind):
    gained = 0
    for seed in range(8):
        problem = hard(kind, seed)
        with cramped(16):
            first, more = as_a_run(problem, memory=100), as_a_run(problem, memory=100, time_limit=0.1)
        assert first.profit <= more.profit <= solve(problem).profit <= more.bound
        gained += more.profit - first.profit
    assert gained > 0


def test_without_a_time_limit_a_full_memory_still_ends():
    problem = nearly_a_subset_sum(36)
    solution = solve(problem, memory="100kB")
    assert (solution.optimal, solution.stop_reason) == (False, "memory")
    assert solution.profit <= optimum_by_halves(problem) <= solution.bound


def test_with_a_time_limit_a_full_memory_does_not_end_the_search():
    solution = solve(nearly_a_subset_sum(60), memory="100kB", time_limit=0.5)
    assert (solution.stop_reason, solution.details) == ("time", {"memory_full": "yes"})


def test_no_time_at_all_gives_a_selection_and_a_bound():
    problem = nearly_a_subset_sum(30)
    solution = solve(problem, time_limit=1e-9)
    assert (solution.optimal, solution.stop_reason) == (False, "time")
    assert 0 < solution.profit <= optimum_by_halves(problem) <= solution.bound
