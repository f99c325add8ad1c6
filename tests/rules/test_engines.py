"""Each engine on problems too large for brute force, against a plain table."""

import threading

import numpy as np
import pytest

import pipeline
from solvers import InfeasibleError, KnapsackWithRules, solve
from solvers._exact.core import workspace as core
from solvers._exact.cpsat import Program
from solvers._exact.rules import optimise, relaxation, shortcuts
from solvers._problems.rules.bundles import Bundles
from tests.rules.cases import random_case, spending_case
from tests.support import SHARED, needs_shared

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


@pytest.mark.parametrize("scale", [0, -3, 1, 10**9])
def test_nothing_rests_on_what_the_lp_says(monkeypatch, scale):
    def lying(model, seconds_left):
        values, prices = relaxation.relax(model, seconds_left)
        return relaxation.Relaxed(
            model.most - values, prices * scale + np.arange(len(prices), dtype=object) * scale * 2**90
        )

    monkeypatch.setattr(optimise, "relax", lying)
    for problem, optimum in fine_cases():
        solution = solve(problem)
        assert solution.bound == solution.profit == optimum


@pytest.mark.parametrize("first_work", [0.05, 0])  # With no work at first, the other engines get their turn.
def test_cores_of_a_few_items_and_the_other_engines_equal_brute_force(monkeypatch, first_work):
    monkeypatch.setattr(optimise, "_FIRST_CORE", 1)
    monkeypatch.setattr(optimise, "_FIRST_WORK", first_work)
    mixes = (["stock", "count"], ["equal", "count"], ["count", "minimize"], ["stock", "volume"])
    sources = set()
    for seed in range(60):
        case = spending_case(seed, mixes[seed % 4], 10 ** (3, 5, 15)[seed % 3])
        try:
            solution = solve(case.problem())
        except InfeasibleError:
            assert case.optimum() is None, case
        else:
            assert solution.bound == solution.profit == case.optimum(), case
            sources.add(solution.details.get("bound_by"))
    assert sources >= ({"CP-SAT"} if first_work else {"CP-SAT", "0-1 core"})


def test_the_bound_from_prices_keeps_every_selection_that_is_one_better_than_the_best_so_far():
    for seed in range(60):
        case = spending_case(seed, ["stock", "count"], 10 ** (3, 9, 15)[seed % 3])
        counts, values = case.ranking()
        if len(values):
            prepared = optimise.Prepared(case.problem().model, lambda: 60)
            for optimum in map(prepared.own_counts, counts[values == values[0]]):
                least, most = prepared.bound.ranges_for(prepared.model.profit(optimum))
                assert (least <= optimum).all() and (optimum <= most).all(), case


def test_branching_on_the_number_of_items_keeps_the_optimum_from_one_short_of_it():
    mixes = (["stock", "volume"], ["equal"], ["minimize"], ["site", "volume"])
    tightened = 0
    for seed in range(120):
        case = spending_case(seed, mixes[seed % 4], 10 ** (3, 9, 15)[seed % 3])
        counts, values = case.ranking()
        if len(values):
            prepared = optimise.Prepared(case.problem().model, lambda: 60)
            optimiser = optimise.Optimiser(prepared, lambda: 60)
            optimiser.wanted = optimum = prepared.model.profit(prepared.own_counts(counts[0]))
            shortcuts._branch_on_count(optimiser)
            assert optimiser.bound >= optimum, case
            tightened += optimiser.bound < prepared.bound.value
    assert tightened > 30


def test_thousands_of_requirements_are_proved_if_profit_and_cost_are_strongly_correlated():
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 1001, 2000)
    needs = [rng.integers(2000, size=item % 2).tolist() for item in range(2000)]
    items = {"profit": weights + 100, "weight": weights, "needs": needs}
    problem = KnapsackWithRules(items, limit=f"weight<={weights.sum() // 3}", requires="needs")
    assert solve(problem, time_limit=60).optimal


@pytest.mark.parametrize("from_nothing", [False, True])
def test_the_enumeration_of_moves_finds_the_optimum_from_one_short_of_it_and_from_nothing(from_nothing):
    mixes = (["site", "volume", "minimum"], ["stock", "equal"], ["site", "negative", "count"], ["minimize", "minimum"])
    searched = 0
    for seed in range(240):
        largest = 10 ** (1, 3, 9, 15)[seed // 4 % 4]
        case = random_case(seed, ["weight", *mixes[seed % 4]], largest)
        if seed % 5 == 0:
            case = spending_case(seed, ["stock", "count", "volume"], max(largest, 1000))
        counts, values = case.ranking()
        prepared = optimise.Prepared(case.problem().model, lambda: 60)
        if prepared.is_infeasible:
            continue
        optimiser = optimise.Optimiser(prepared, lambda: 60)
        optimum = prepared.model.profit(prepared.own_counts(counts[0])) if len(values) else None
        if optimum is not None and not from_nothing:
            optimiser.wanted = optimum
        shortcuts.add_partner(optimiser)
        if optimiser.partner:
            searched += 1
            list(optimiser.partner)
            assert optimiser.is_settled
            assert (None if optimiser.best is None else prepared.model.profit(optimiser.best)) == optimum, case
    assert searched > 80


@needs_shared
def test_twenty_groups_under_ten_limits_are_proved():
    solution = solve(pipeline.read(SHARED / "mmkp-khan/I04")[0], time_limit=60)
    assert (solution.profit, solution.bound, solution.details["bound_by"]) == (3597, 3597, "multidimensional solver")


def test_profits_that_floats_cannot_tell_apart_are_told_apart():
    items = {"profit": [10**17 + k for k in (3, 1, 4, 2, 5)], "cost": [3, 1, 4, 2, 6]}
    solution = solve(KnapsackWithRules(items, limit=["count=2", "cost<=7"]))
    assert (solution.selected, solution.optimal) == ([0, 2], True)


def test_an_amount_that_no_invoices_make_is_ruled_out_by_a_subset_sum():
    amounts = 1000 * np.random.default_rng(0).integers(10, 2000, 45) + 1  # The last digits count the invoices.
    with pytest.raises(InfeasibleError):
        solve(KnapsackWithRules({"profit": amounts}, limit="profit=20000099"))


def hard_mix():
    rng = np.random.default_rng(0)
    rows = {f"r{k}": rng.integers(1, 1000, 300) for k in range(20)}
    items = rows | {"profit": sum(rows.values()) + rng.integers(0, 3000, 300), "site": np.arange(300) // 10}
    return KnapsackWithRules(items, limit=[f"{name}<=16000" for name in rows], per="site=1")


def test_at_a_time_limit_there_is_a_selection_and_a_bound_and_nothing_runs_on():
    threads = threading.active_count()
    solution = solve(hard_mix(), time_limit=1.5)
    assert (solution.stop_reason, solution.optimal, len(solution.selected)) == ("time", False, 30)
    assert solution.bound > solution.profit == solution.trace[-1][2]
    assert threading.active_count() == threads


def test_no_selection_and_no_proof_is_not_called_infeasible():
    with pytest.raises(TimeoutError, match="none is ruled out"):
        solve(hard_mix(), time_limit=1e-9)


def test_ties_give_the_same_selection_on_every_run():
    costs = np.random.default_rng(0).integers(100, 200, 300)
    problem = KnapsackWithRules({"profit": costs, "cost": costs}, limit=["cost<=9001", "count>=55"])
    assert len({tuple(solve(problem).selected) for _ in range(4)}) == 1


def test_the_model_on_which_the_presolve_of_cp_sat_loses_the_optimum():
    profits = np.array([1185931798600, 534211194614, 728541443419, 704246561818, 838189503986, 912488982894])
    weights = [964959221318, 381527512805, 651732894722, 464504580417, 533831008233, 702532973417]
    protein = [965045090452, 648793674127, 462496747555, 498011209091, 378094186942, 962795475663]
    every = list(range(6))
    rows = [(every, weights, None, 2849821349746), (every, protein, 805147353386, None)]
    rows += [([0, 1, 3, 5], [1] * 4, None, 1), ([2, 4], [1, 1], None, 1)]
    result = Program(profits, np.ones(6, np.int64), rows, lambda: 60).maximise(at_least=0)
    assert result.best.tolist() == [1, 0, 0, 0, 1, 0]
