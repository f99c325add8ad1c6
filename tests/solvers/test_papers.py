"""The papers' worked examples and guarantees."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeline
from pipeline._common.datasets import DATASETS
from solvers import DiscountedKnapsack, Knapsack, solve
from solvers._problems.one_capacity import dispersion
from tests.solvers.strategies import problems
from tests.support import SHARED, needs_shared


def printed(name):
    return pipeline.read(DATASETS / "instances" / f"{name}.txt")[0].problem


def extra(name):
    return pipeline.read(DATASETS / "extra" / f"{name}.txt")[0].problem


def low_dimensional(number):
    return pipeline.read(next((SHARED / "kp01-low-dimensional").glob(f"f{number}_*")))[0].problem


@pytest.mark.parametrize(
    "reading", [{}, {"degree": "either"}, {"halving": False}, {"bound": "break"}, {"static_test": "target"}]
)
def test_every_reading_of_gdee_gives_each_step_of_kp2(reading):
    found = solve(printed("gdee-kp2"), "gdee", params=reading)
    assert found.details == {"Goptp": 848, "GW": 619, "Q": 17, "m": 10, "Doptp": 848, "Uoptp": 885, "N": 37}
    assert (found.profit, found.evaluations, found.stop_reason) == (848, 38, "finished")


def test_gdee_says_when_its_budget_cut_it_short():
    assert solve(printed("gdee-kp2"), "gdee", evaluations=5).stop_reason == "evaluations"


@pytest.mark.parametrize(("name", "profit", "optimum"), [("gdee-kp1", 92, 92), ("gdee-kp1-47", 88, 89)])
def test_gdees_ratio_model_gives_kp1_and_its_failure(name, profit, optimum):
    found = solve(extra(name), "gdee", params={"model": "ratio"})
    assert (found.details["m"], found.profit, solve(extra(name)).profit) == (2, profit, optimum)
    assert (found.evaluations, found.stop_reason) == (1, "finished")


@needs_shared
@pytest.mark.parametrize(("degree", "expected"), [("both", [10, 5, 7, 10]), ("either", [10, 5, 6, 10])])
def test_gdees_greedy_degree_on_the_papers_instances(degree, expected):
    found = [solve(low_dimensional(k), "gdee", params={"degree": degree}) for k in (2, 6, 8, 10)]
    assert [each.details["m"] for each in found] == expected


@needs_shared
def test_gdee_misses_only_f4_and_f8_of_the_low_dimensional_set():
    expected = {1: 295, 2: 1024, 3: 35, 4: 19, 6: 52, 7: 107, 8: 9753, 9: 130, 10: 1025}
    assert {k: solve(low_dimensional(k), "gdee").profit for k in expected} == expected


def test_gdee_is_literal_by_default_though_that_loses_example_a():
    problem = printed("dee-a")
    assert solve(problem, "gdee").profit == 909
    assert solve(problem, "gdee", params={"degree": "either", "halving": False, "bound": "break"}).profit == 918


@pytest.mark.parametrize("negative", ["remove", "absolute"])
def test_both_readings_of_dee_give_the_published_profits(negative):
    instances = printed("dee-a"), printed("gdee-kp2"), extra("dee-example3")
    assert [solve(each, "dee", params={"negative": negative}).profit for each in instances] == [909, 848, 3103]


def test_dees_rule_c_removes_an_item_or_keeps_its_absolute_score():
    # With one item loaded, the second scores below zero and the third above, by less; only one of them fits.
    problem = Knapsack([30, 10, 3], [10, 5, 6], 19)
    assert solve(problem, "dee").selected == [0, 2]
    assert solve(problem, "dee", params={"negative": "absolute"}).selected == [0, 1]


def test_the_published_optimum_of_dees_example_a_is_the_greedy_profit():
    assert [solve(printed("dee-a"), name).profit for name in ("greedy", "exact")] == [909, 918]


def test_the_dispersion_coefficients_of_dees_example_a():
    problem = printed("dee-a")
    coefficients = map(dispersion, (problem.weights, problem.profits, problem.profits / problem.weights))
    assert list(coefficients) == pytest.approx([0.4240, 0.3943, 0.3914], abs=5e-5)


def test_bpsog_solves_its_small_instances():
    assert [solve(printed(f"bpsog-f{k}"), "bpsog").profit for k in range(1, 6)] == [35, 52, 107, 130, 1025]


def test_app2_gives_example_1():
    assert solve(printed("dkp-example1"), "app2-dkp").selected == [2, 4, 8]


def test_app2_breaks_theorem_3():
    trap = extra("dkp-theorem3")
    assert (solve(trap, "app2-dkp").profit, solve(trap).profit) == (104, 412)


@given(problems(DiscountedKnapsack, groups=6), st.sampled_from([0.01, 0.2, 0.5, 1.0]), st.booleans())
def test_approximations_keep_their_guarantees(problem, epsilon, discounted):
    profits = problem.profits.copy()
    profits[2::3] = profits[::3] + profits[1::3] if discounted else profits[2::3]
    problem = DiscountedKnapsack(profits, problem.weights, problem.capacity)
    optimum = problem.brute_force()
    assert solve(problem, "poly-dkp", params={"epsilon": epsilon}).profit * (1 + epsilon) >= optimum
    assert solve(problem, "greedy").profit * 2 >= optimum
