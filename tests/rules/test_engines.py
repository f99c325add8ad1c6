"""Each engine on problems too large for brute force, against a plain table."""

import numpy as np
import pytest

from solvers import KnapsackWithRules, solve
from solvers._exact.core import workspace as core
from solvers._exact.rules import highs, optimise, solver
from solvers._exact.rules.highs import Claim
from solvers._problems.rules.bundles import Bundles
from tests.rules.cases import random_case

NOTHING = -(2**60)


def by_table(groups, capacity):
    """`groups` are lists of (profit, weight), of which exactly one is taken."""
    best = np.zeros(capacity + 1, np.int64)
    for group in groups:
        after = np.full(capacity + 1, NOTHING)
        for profit, weight in group:
            if weight <= capacity:
                after[weight:] = np.maximum(after[weight:], best[: capacity + 1 - weight] + profit)
        best = after
    return int(best[-1])


def numbers(rng, size, largest):
    weights = rng.integers(1, largest + 1, size)
    noise = rng.integers(0, largest // 10 + 1, size)
    return [rng.integers(1, largest + 1, size), weights + noise, weights + largest // 10, weights][
        rng.integers(4)
    ], weights


def grouped(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.choice([1, 2, 3, 10, 40, 150], rng.integers(2, 30))
    profits, weights = numbers(rng, sizes.sum(), rng.choice([20, 500]))
    sites, is_required = rng.permutation(np.repeat(np.arange(len(sizes)), sizes)), seed % 2
    groups = [list(zip(profits[sites == k], weights[sites == k], strict=True)) for k in range(len(sizes))]
    least, most = (sum(end(weight for _, weight in group) for group in groups) for end in (min, max))
    capacity = int(rng.integers(least, most + 1))
    items = {"profit": profits, "weight": weights, "site": sites}
    problem = KnapsackWithRules(items, limit=f"weight<={capacity}", per="site=1" if is_required else "site<=1")
    return problem, by_table(groups if is_required else [[(0, 0), *group] for group in groups], capacity)


@pytest.mark.parametrize("first_states", [8192, 2])
def test_groups_of_any_size_equal_the_table(monkeypatch, first_states):
    monkeypatch.setattr(core, "_FIRST_STATES", first_states)  # with few, the arrays grow in the middle of a group
    for seed in range(60):
        problem, optimum = grouped(seed)
        solution = solve(problem)
        assert (solution.profit, solution.bound) == (optimum, optimum), seed
        assert solution.details["engine"] in ("multiple-choice core", "0-1 core")


def hard_groups():
    rng = np.random.default_rng(0)
    weights = 2 * rng.integers(10**8, 10**9, 2000)
    items = {"profit": weights + 10**6 * (weights % 3), "weight": weights, "site": np.arange(2000) // 100}
    return KnapsackWithRules(items, limit=f"weight<={2 * 10**10 + 1}", per="site=1")


@pytest.mark.parametrize(("limit", "reason"), [({"memory": "2MB"}, "memory"), ({"time_limit": "1ms"}, "time")])
def test_groups_at_a_limit_give_a_selection_and_a_bound(limit, reason):
    solution = solve(hard_groups(), **limit)
    assert (solution.stop_reason, len(solution.selected)) == (reason, 20)
    assert solution.bound >= solve(hard_groups(), memory="50MB").profit


def test_quantities_equal_the_table():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        profits, weights = numbers(rng, rng.integers(1, 12), rng.choice([4, 20, 100]))
        stock = rng.integers(0, rng.choice([3, 60]), len(profits))
        capacity = int(rng.integers(weights.dot(stock) + 1))
        items = {"profit": profits, "weight": weights, "stock": stock}
        solution = solve(KnapsackWithRules(items, limit=f"weight<={capacity}", quantity="stock"))
        groups = [[(k * p, k * w) for k in range(q + 1)] for p, w, q in zip(profits, weights, stock, strict=True)]
        assert solution.bound == solution.profit == by_table(groups, capacity), seed


def test_bundles_make_every_count():
    for quantity in range(1, 40):
        bundles = Bundles.of(np.array([quantity]))
        made = [bundles.sizes.dot(bundles.selection(np.array([count]))) for count in range(quantity + 1)]
        assert (made, len(bundles.sizes)) == (list(range(quantity + 1)), quantity.bit_length())


def test_a_billion_copies_leave_no_more_to_solve_than_a_million():
    def problem(copies):
        items = {"profit": [30, 22, 35, 44], "weight": [4, 3, 7, 6]}
        return KnapsackWithRules(items, limit=f"weight<={7 * copies + 2}", quantity=copies)

    assert problem(10**9).reduce().problem.size == problem(10**6).reduce().problem.size
    assert solve(problem(10**9)).profit == 52 * 10**9 + 14  # one 30 less, two 22s more


def test_a_billion_copies_are_proved_under_a_mix_of_rules():
    items = {"profit": [5, 4], "wood": [6, 4], "hours": [1, 2]}
    solution = solve(KnapsackWithRules(items, limit=["wood<=24000000001", "hours<=6000000000"], quantity="unlimited"))
    assert (solution.profit, solution.optimal) == (21 * 10**9, True)


def fine_cases():
    cases = (random_case(seed, ["weight", "minimum", "team"], 10**12) for seed in range(40))
    return [(case.problem(), optimum) for case in cases if (optimum := case.optimum()) is not None]


@pytest.mark.parametrize("lie", ["infeasible", "nothing", "everything"])
def test_with_large_numbers_nothing_rests_on_what_highs_says(monkeypatch, lie):
    def ask(part, seconds):
        counts = {"infeasible": None, "nothing": part.counts(0 * part.spans), "everything": part.counts(part.spans)}
        return Claim(counts[lie], 0.0, lie == "infeasible")

    monkeypatch.setattr(highs, "ask_highs", ask)
    monkeypatch.setattr(highs, "_COARSE_NUMBER", 0)  # a row of two numbers can shrink to small ones
    for problem, optimum in fine_cases():
        solution = solve(problem)
        assert solution.bound == solution.profit == optimum


def test_profits_that_floats_cannot_tell_apart_are_told_apart():
    items = {"profit": [10**17 + k for k in (3, 1, 4, 2, 5)], "cost": [3, 1, 4, 2, 6]}
    solution = solve(KnapsackWithRules(items, limit=["count=2", "cost<=7"]))
    assert (solution.selected, solution.optimal) == ([0, 2], True)
    assert solution.details["bound_by"] == "exact branch and bound"


def test_a_proof_that_is_given_up_is_not_claimed(monkeypatch):
    monkeypatch.setattr(solver, "MOST_NODES", 1)
    costs = np.random.default_rng(0).integers(10**9, 10**10, 12)
    problem = KnapsackWithRules({"profit": costs, "cost": costs}, limit=["count=6", f"cost<={costs.sum() // 2}"])
    solution = solve(problem)
    assert (solution.optimal, solution.stop_reason) == (False, "iterations")
    assert solution.bound >= problem.brute_force() >= solution.profit


def test_no_selection_and_no_proof_is_not_called_infeasible(monkeypatch):
    monkeypatch.setattr(solver, "optimise", lambda *_: optimise.Finding(None, 9, "HiGHS"))
    with pytest.raises(TimeoutError, match="none is ruled out"):
        solve(KnapsackWithRules({"profit": [5, 4, 3], "cost": [1, 2, 3]}, limit=["count=2", "cost<=4"]))
