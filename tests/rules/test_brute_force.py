"""Every mix of rules, on each engine, against brute force."""

import itertools
from collections import Counter

import numpy as np
import pytest

from solvers import InfeasibleError, solve
from tests.rules.cases import FEATURES, NEW_FEATURES, random_case, spending_case


def outcome(case):
    """The engine, or "infeasible", once the answer has been held to brute force."""
    optimum, problem = case.optimum(), case.problem()
    if optimum is None:
        with pytest.raises(InfeasibleError):
            solve(problem)
        return "infeasible"
    solution = solve(problem)
    counts = np.zeros((1, problem.size), np.int64)
    counts[0, solution.selected] = solution.counts
    assert (solution.profit, solution.optimal) == (optimum, True), case
    assert all(met[0] for met in case.verdicts(counts).values()), case
    return "trivial" if solution.stop_reason == "trivial" else solution.details["engine"]


@pytest.mark.parametrize(
    ("engine", "features"),
    [
        ("0-1 core", ["weight", "stock", "must", "never"]),
        ("multiple-choice core", ["weight", "site", "must", "never"]),
        ("multidimensional solver", ["weight", "volume", "must", "never"]),
        ("CP-SAT", ["weight", "minimum", "team", "must", "never"]),
        ("0-1 core", ["minimum", "minimize", "stock", "must", "never"]),
        ("0-1 core", ["weight", "negative", "stock", "must", "never"]),
        ("multiple-choice core", ["minimum", "minimize", "site", "must", "never"]),
        ("multiple-choice core", ["weight", "negative", "site", "must", "never"]),
    ],
)
@pytest.mark.parametrize("largest", [5, 1000, 10**16])
def test_each_engine_equals_brute_force(engine, features, largest):
    seen = Counter(outcome(random_case(seed, features, largest)) for seed in range(120))
    assert seen[engine] >= 3
    assert seen["infeasible"] >= 3


@pytest.mark.parametrize(
    ("engine", "features"),
    [
        ("0-1 core", ["stock"]),
        ("0-1 core", ["stock", "minimize"]),
        ("multiple-choice core", ["site"]),
        ("multidimensional solver", ["volume"]),
        ("CP-SAT", ["stock", "count"]),
        ("CP-SAT", ["stock", "volume"]),
        ("CP-SAT", ["stock", "equal"]),
        ("CP-SAT", ["stock", "count", "minimize"]),
    ],
    ids=str,
)
def test_each_engine_is_right_where_profit_is_close_to_cost(engine, features):
    cases = (spending_case(seed, features, 10 ** (3, 4, 5, 5, 9, 15)[seed % 6]) for seed in range(60))
    assert Counter(map(outcome, cases))[engine] >= 10


def test_every_mix_of_up_to_three_rules_equals_brute_force():
    mixes = [mix for size in range(4) for mix in itertools.combinations(FEATURES + NEW_FEATURES, size)]
    seen = Counter(outcome(random_case(seed, mix)) for seed, mix in enumerate(mixes))
    assert len(seen) == 6


def test_larger_mixes_equal_brute_force():
    rng = np.random.default_rng(0)
    mixes = [rng.choice(FEATURES + NEW_FEATURES, rng.integers(4, 12), replace=False).tolist() for _ in range(200)]
    seen = Counter(outcome(random_case(seed, mix)) for seed, mix in enumerate(mixes))
    assert seen["CP-SAT"] and seen["infeasible"]


def test_a_conflict_is_real_and_no_smaller_one_exists():
    sizes = Counter()
    for seed in range(200):
        features = (each for each in FEATURES + NEW_FEATURES if each != "stock")
        case = random_case(seed, [each for k, each in enumerate(features) if (seed * 1237 >> k) & 1])
        if case.optimum() is not None:
            continue
        with pytest.raises(InfeasibleError) as raised:
            solve(case.problem())
        named = [text.partition(" (for")[0] for text in raised.value.conflict]
        met = case.verdicts(case.every_selection())
        assert not np.all([met[name] for name in named], axis=0).any(), case
        for fewer in itertools.combinations(met.values(), len(named) - 1):
            assert np.all(fewer, axis=0).any(), case
        sizes[len(named)] += 1
    assert sizes[1] and sizes[2] and sizes[3]
