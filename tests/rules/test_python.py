"""Rules from Python: the forms of the items, the answer, conflicts, and other solvers."""

import pickle
from decimal import Decimal

import pandas as pd
import pytest

from solvers import (
    InfeasibleError,
    InputError,
    InputWarning,
    Knapsack,
    KnapsackWithRules,
    MultidimensionalKnapsack,
    solve,
    solver,
)
from solvers._common.errors import InvalidSelectionError

RECORDS = {
    "lamp": {"value": 30, "kg": 0.4, "stock": 3, "aisle": "home", "keep": False},
    "rope": {"value": 22, "kg": 0.3, "stock": 2, "aisle": "tools", "keep": False},
    "tent": {"value": 35, "kg": 0.7, "stock": 1, "aisle": "Home ", "keep": True},
}
FRAME = pd.DataFrame.from_dict(RECORDS, orient="index")
RULES = {"limit": "kg<=1.5", "quantity": "stock", "per": "aisle<=2", "must": "keep"}


@pytest.mark.parametrize(
    "items",
    [
        FRAME,
        FRAME.convert_dtypes(),
        RECORDS,
        list(RECORDS.values()),
        FRAME.to_dict("list"),
        {**FRAME[::-1].to_dict(), "value": FRAME["value"].to_dict(), "keep": {"tent": "yes"}},
        {**dict(FRAME[::-1].items()), "value": FRAME["value"]},
    ],
)
def test_items_may_have_any_usual_form(items):
    solution = solve(KnapsackWithRules(items, "value", **RULES))
    assert (solution.selected, solution.counts, solution.profit) == ([0, 1, 2], [1, 1, 1], 87)


def test_each_limit_has_its_use_and_slack():
    limits = solve(KnapsackWithRules(FRAME, "value", **RULES)).limits
    assert [(use.name, use.value, use.used, use.slack) for use in limits] == [
        ("kg", None, Decimal("1.4"), Decimal("0.1")),
        ("aisle", "home", 2, 0),
        ("aisle", "tools", 1, 1),
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stock": [3, 2.5, 1]}, "the quantity 'stock' of 'rope' is 2.5; it must be a whole number"),
        ({"stock": [3, -2, 1]}, "the quantity 'stock' of 'rope' is -2; it must not be negative"),
        ({"stock": [3, None, 1]}, "the quantity 'stock' of 'rope' is missing"),
        ({"kg": [0.4, -1, 0.7]}, "'kg' of 'rope' is -1.0; it must not be negative"),
        ({"keep": ["yes", "maybe", "no"]}, "'keep' of 'rope' is 'maybe'"),
        (
            {"kg": [1, 0, 1], "aisle": None, "stock": [1, float("inf"), 1]},
            "'rope' has unlimited copies and weighs nothing",
        ),
    ],
)
def test_a_bad_cell_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        KnapsackWithRules(FRAME.assign(**changes), "value", **RULES)


def test_totals_beyond_64_bits_are_refused():
    with pytest.raises(InputError, match="over all the copies that can be taken, the profit adds up to more"):
        KnapsackWithRules({"profit": [10**12], "kg": [1]}, limit="kg<=1e9", quantity="unlimited")


def test_decimals_give_way_to_many_copies_and_never_overfill():
    problem = KnapsackWithRules({"profit": [1], "kg": [1 / 3]}, limit="kg<=1e6", quantity="unlimited")
    with pytest.warns(InputWarning, match="were rounded"):
        solution = solve(problem)
    assert solution.counts == [2_999_999]
    assert "rounded up" in solution.rounding


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("heavy", [[5000.0], [1e15, 1000 / 3]])
def test_nothing_is_rounded_for_an_item_that_cannot_be_taken(heavy):
    weights = [1 / 3] * 3 + heavy
    profits = [0.1234567890123456] * 3 + heavy
    items = {"profit": profits, "kg": weights, "broken": [0] * 3 + [1] * len(heavy)}
    for problem in (
        Knapsack(profits, iter(weights), 1),
        MultidimensionalKnapsack(profits, [weights, [0] * len(weights)], [1, 1]),
        KnapsackWithRules(items, limit=["kg<=1", "count>=1"]),
        KnapsackWithRules(items, limit="kg>=0.9999999999999999", never="broken"),
    ):
        solution = solve(problem)
        assert (solution.selected, solution.profit, solution.rounding) == ([0, 1, 2], Decimal("0.3703703670370368"), "")


def conflict(items, **rules):
    with pytest.raises(InfeasibleError) as raised:
        solve(KnapsackWithRules(items, **rules))
    return pickle.loads(pickle.dumps(raised.value)).conflict


def test_a_conflict_names_only_the_items_that_matter():
    items = {"name": list("abcd"), "profit": [1] * 4, "kg": [1, 6, 1, 5], "keep": [1] * 4}
    assert conflict(items, limit="kg<=10", must="keep") == ["kg<=10", "must 'keep' (for 'b', 'd')"]


def test_a_conflict_names_only_the_values_that_matter():
    assert conflict({"profit": [1] * 5, "team": list("aabcc")}, per="team>=2") == ["per team>=2 (for 'b')"]


def test_a_conflict_names_the_quantities_only_if_they_matter():
    items = {"profit": [1, 1], "kg": [2, 3], "stock": [2, 1]}
    assert conflict(items, limit="count>=4", quantity="stock") == ["count>=4", "quantity 'stock'"]
    assert conflict(items, limit=["count>=3", "kg<=5"], quantity="stock") == ["count>=3", "kg<=5"]


@pytest.mark.parametrize(("name", "limit"), [("dp", "kg<=1.1"), ("greedy", ["kg<=1.1", "count<=2"])])
def test_must_and_never_leave_a_problem_for_the_plain_solvers(name, limit):
    assert solve(KnapsackWithRules(FRAME, "value", limit=limit, must="keep"), name).selected == [0, 2]


@pytest.mark.parametrize("rule", [{"quantity": "stock"}, {"per": "aisle<=1"}, {"limit": "kg>=1"}])
def test_a_solver_that_cannot_honour_a_rule_refuses(rule):
    with pytest.raises(InputError, match="solver 'greedy' cannot honour"):
        solve(KnapsackWithRules(FRAME, "value", **{"limit": "kg<=1", **rule}), "greedy")


@solver("rules-restarts", problem=KnapsackWithRules)
def restarts(problem, search):
    while not search.done:
        population, profits = search.repair_and_evaluate(search.rng.random((20, problem.size)) < 0.5)
        for bits, profit in zip(population, profits, strict=True):
            fits = all(row.coefficients.dot(bits[row.items]) <= row.limit for row in problem.rows())
            assert fits == (profit >= 0) or search.done


def test_a_plug_in_solves_rules_through_the_search():
    for name, problem in KnapsackWithRules.examples():
        assert solve(problem, restarts, evaluations=400).profit == problem.brute_force(), name


def test_a_false_claim_that_nothing_meets_the_rules_is_caught():
    @solver("rules-denier", problem=KnapsackWithRules, stochastic=False)
    def denier(problem, search):
        search.prove(-1)

    with pytest.raises(InvalidSelectionError, match="but one does"):
        solve(KnapsackWithRules(FRAME, "value", limit=["count=2", "kg<=1"]), denier)
