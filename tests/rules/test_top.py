"""The K best selections, against brute force."""

import itertools
import random

import numpy as np
import pytest

from solvers import (
    DiscountedKnapsack,
    InputError,
    Knapsack,
    KnapsackWithRules,
    MultidimensionalKnapsack,
    solve_top,
)
from solvers._exact.rules import runners_up
from tests.rules.cases import FEATURES, NEW_FEATURES, random_case, spending_case
from tests.rules.test_engines import hard_mix


def check(problem, counts, values, k, differ):
    """`counts` has every feasible selection and `values` its value, best first."""
    solutions = solve_top(problem, k, differ)
    for solution in solutions:
        taken = np.zeros(problem.size, np.int64)
        taken[solution.selected] = solution.counts
        assert (solution.profit, solution.bound, solution.optimal) == (values[0], values[0], True)
        assert (counts == taken).all(axis=1).any()
        is_left = (counts != taken).sum(axis=1) >= differ
        counts, values = counts[is_left], values[is_left]
    assert len(solutions) == k or not len(values)
    return len(solutions)


@pytest.mark.parametrize(("differ", "band_work"), [(1, 1.0), (1, 0), (2, 1.0), (3, 1.0)])
def test_every_mix_of_rules(monkeypatch, differ, band_work):
    monkeypatch.setattr(runners_up, "_BAND_WORK", band_work)
    lengths = []
    for seed in range(70):
        rng = random.Random(seed + 1000 * differ)
        features = rng.sample(FEATURES + NEW_FEATURES * 2, rng.randint(1, 4))
        case = random_case(seed, list(dict.fromkeys(features)), rng.choice([4, 1000, 10**15]))
        if seed % 7 == 0:
            case = spending_case(seed, rng.sample(["stock", "equal", "minimize", "count"], 2), 10**5)
        counts, values = case.ranking()
        if len(values):
            lengths.append(check(case.problem(), counts, values, 6, differ))
    assert min(lengths) == 1 and max(lengths) == 6


@pytest.mark.parametrize("differ", [1, 3])
@pytest.mark.parametrize("largest", [3, 10**15])
def test_the_plain_problems(differ, largest):
    every = np.array(list(itertools.product((0, 1), repeat=9)))
    for seed in range(3):
        profits, weights, volumes = np.random.default_rng(seed).integers(0, largest, (3, 9))
        fits = every @ weights <= weights.sum() // 2
        signed = profits * ([1] * 8 + [-1])
        for problem, is_feasible in [
            (Knapsack(signed, weights, weights.sum() // 2), fits),
            (
                DiscountedKnapsack(profits, weights, weights.sum() // 2),
                fits & (every.reshape(-1, 3, 3).sum(2) < 2).all(1),
            ),
            (
                MultidimensionalKnapsack(profits, [weights, volumes], [weights.sum() // 2, volumes.sum() // 2]),
                fits & (every @ volumes <= volumes.sum() // 2),
            ),
        ]:
            values = every[is_feasible] @ problem.profits
            order = np.argsort(-values)
            check(problem, every[is_feasible][order], values[order], 40 // differ**2, differ)


def test_runners_up_may_take_more_copies_than_are_needed():
    problem = KnapsackWithRules(
        {"cost": [3, 100], "cpus": [2, 2]}, minimize="cost", limit="cpus>=4", quantity="unlimited"
    )
    assert [each.profit for each in solve_top(problem, 4)] == [6, 9, 12, 15]


def test_a_payment_among_many_invoices_is_found_to_be_unique():
    amounts = [1000 * 2**k + 1 for k in range(16)] + [10**8 + 3 * k for k in range(20)]
    payment = amounts[2] + amounts[7] + amounts[11]
    (match,) = solve_top(KnapsackWithRules({"profit": amounts}, limit=f"profit={payment}"), 2)
    assert (match.selected, match.stop_reason in ("optimal", "trivial")) == ([2, 7, 11], True)


def test_a_time_limit_gives_what_was_found_and_says_so():
    *proved, last = solve_top(Knapsack(range(1, 200), range(2, 201), 5000), 10**6, time_limit=0.5)
    assert last.stop_reason == "time" and all(each.optimal for each in proved)
    (only,) = solve_top(hard_mix(), 5, time_limit=1)
    assert (only.stop_reason, only.optimal) == ("time", False)


@pytest.mark.parametrize(("k", "differ"), [(0, 1), (2.5, 1), (2, 0), (True, 1)])
def test_the_numbers_must_be_whole_and_positive(k, differ):
    with pytest.raises(InputError, match="whole number of at least 1"):
        solve_top(Knapsack([1], [1], 1), k, differ)
