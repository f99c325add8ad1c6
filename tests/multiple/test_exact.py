"""`exact` for several knapsacks: the whole engine, and its tree and its bound alone."""

import tracemalloc
from decimal import Decimal
from itertools import product

import numpy as np
import pytest

from solvers import InputError, MultipleKnapsack, solve
from solvers._exact import choose
from solvers._exact.multiple import patterns, solver, tree
from solvers._exact.multiple.patterns import PatternLp
from solvers._runs.registry import find
from tests.exact.helpers import as_a_run, patched


def small_problem(seed):
    """Ties, equal and empty knapsacks, items that fit nowhere, and near ties among numbers at the limit."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 10))
    knapsacks = int(rng.integers(1, 5))
    largest = [4, 30, 1000, 10**9, 2**62 // size - 1][seed % 5]
    profits, weights = rng.integers(0, largest, (2, size))
    if seed % 3 == 0:
        weights = rng.integers(1, 5, size) * (largest // 5) + rng.integers(0, 3, size)
    if seed % 4 == 0:
        profits = (weights - rng.integers(0, 2, size)).clip(min=0)
    capacities = [int(weights.dot(rng.random(size) < 0.7 / knapsacks)) for _ in range(knapsacks)]
    capacities = [max(0, capacity - int(rng.integers(2))) for capacity in capacities]
    if seed % 7 == 0:
        capacities = [max(capacities)] * knapsacks
    return MultipleKnapsack(profits, weights, capacities)


def generated(knapsacks, size, largest=1000, seed=0):
    rng = np.random.default_rng(seed)
    weights = rng.integers(largest // 100, largest, size)
    profits = (weights + rng.integers(-largest // 10, largest // 10, size)).clip(min=1)
    return MultipleKnapsack(profits, weights, (rng.uniform(0.4, 0.6, knapsacks) * weights.mean() * size // knapsacks))


def assert_optimal_on(seeds, exact=None):
    for seed in seeds:
        problem = small_problem(seed)
        solution = as_a_run(problem, exact)
        assert solution.profit == solution.bound == problem.brute_force(), problem.spelt_out()


def test_brute_force_tries_every_assignment():
    for problem in filter(lambda problem: problem.size <= 4, map(small_problem, range(40))):
        assignments = product(range(-1, problem.knapsacks), repeat=problem.size)
        assert problem.brute_force() == max(problem.evaluate(np.array(each)) for each in assignments)


def test_it_equals_brute_force():
    assert_optimal_on(range(400))


def without_heuristics():
    return (
        (solver, "_pack_surrogate", lambda *_: None),
        (solver, "repaired", lambda progress, _: np.where(np.arange(len(progress.profits)), -1, 0)),
        (tree, "pack", lambda *_: False),
        (tree, "dive", lambda *_: None),
    )


@pytest.mark.parametrize("columns", [3, 2**14])
def test_the_tree_and_cp_sat_alone_equal_brute_force(columns):
    with patched(*without_heuristics(), (patterns, "_MOST_COLUMNS", columns)):
        assert_optimal_on(range(400, 520))


def test_false_answers_of_the_lp_cost_only_time():
    rng = np.random.default_rng(0)
    optimise = PatternLp._optimise

    def misled(lp):
        profit, shares, duals = optimise(lp)
        noise = rng.normal(0, 2**34, len(duals)) * (rng.random(len(duals)) < 0.3)
        return profit * rng.uniform(0.5, 2), shares[::-1], duals + noise.astype(np.int64)

    with patched(*without_heuristics()[:2], (PatternLp, "_optimise", misled)):
        assert_optimal_on(range(600, 720))


def test_the_way_without_kernels_equals_brute_force():
    assert_optimal_on(range(800, 900), choose.avoiding_compilation(find("exact")))


def test_it_proves_few_items_to_a_knapsack_and_agrees_with_cp_sat():
    for seed in range(3):
        problem = generated(5, 14, seed=seed)
        solution = solve(problem)
        assert solution.profit == solution.bound == solve(problem, "ortools").profit
    solution = solve(generated(15, 45))
    assert solution.optimal
    assert solution.details["nodes"] >= 1


def test_decimals_and_names_are_kept():
    solution = solve(MultipleKnapsack([1.5, 2.25, 4, 9], [0.1, 0.2, 0.35, 0.4], {"van": 0.3, "car": 0.359, "bike": 0}))
    assert (solution.profit, solution.weight) == (Decimal("7.75"), Decimal("0.65"))
    assert (solution.selected, solution.assigned) == ([0, 1, 2], [0, 0, 1])
    assert [(use.name, use.slack) for use in solution.limits] == [("van", 0), ("car", Decimal("0.009")), ("bike", 0)]


@pytest.mark.parametrize(("limits", "reason"), [({"time_limit": 1e-6}, "time"), ({"memory": "10kB"}, "memory")])
def test_at_a_limit_it_gives_an_assignment_and_a_valid_bound(limits, reason):
    problem = generated(12, 36)
    with patched((solver, "_LAST_WORK", 0.1)):
        solution = solve(problem, **limits)
    assert solution.stop_reason == reason
    assert 0 < solution.profit <= solve(problem).profit < solution.bound


def test_subproblems_improve_what_is_too_large_for_the_tree():
    problem = generated(40, 100)
    with patched((solver, "_MOST_TREE_ITEMS", 0), (solver, "_LAST_WORK", 0)):
        before = solve(problem)
        with patched((solver, "_LAST_WORK", 0.3)):
            after = solve(problem)
    assert before.profit < after.profit < after.bound
    assert after.stop_reason == "iterations"


def test_few_large_weights_need_little_memory():
    problem = MultipleKnapsack([3, 2, 2], [600_000_001, 400_000_000, 300_000_000], [600_000_001, 500_000_000])
    solve(problem)
    tracemalloc.start()
    solution = solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert solution.optimal
    assert peak < 2**25


def test_it_proves_100_000_items_in_20_knapsacks():
    assert solve(generated(20, 100_000)).optimal


@pytest.mark.parametrize(
    ("capacities", "message"),
    [([], "no capacities"), (5, "must be a list"), ({"van": -1}, "capacity of van is -1"), ({1: 2, "1": 2}, "called")],
)
def test_bad_capacities_are_refused(capacities, message):
    with pytest.raises(InputError, match=message):
        MultipleKnapsack([1], [1], capacities)
