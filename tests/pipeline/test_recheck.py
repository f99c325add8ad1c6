"""The recheck in bulk, against the recheck of one selection."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline._common.claims import claims_of
from pipeline._common.records import Failure
from pipeline._store.recheck import in_units, journal_rows, stamped
from solvers import Knapsack
from solvers._checks.recheck import find_fault
from solvers._problems import PROBLEMS
from solvers._runs.ledger import Outcome

SMALL = Knapsack([1.5, 2.5, 4], [0.25, 1, 2], 2.25)


def outcome(problem, selected, bound=None, excess=0):
    selected = np.array(selected, np.int64)
    profit = int(problem.profits[selected[(selected >= 0) & (selected < problem.size)]].sum()) + excess
    return Outcome(selected, profit, bound, 7, 0.5, 0.25, "finished", [(3, 0.125, profit)], {})


def stored(results, problems, instance=None):
    count = len(results)
    claims = pa.Table.from_batches([claims_of(results, ["node"] * count)])
    claims = stamped(claims, pa.array(list(map(str, range(count)))), [0] * count)
    return journal_rows(claims, np.array(instance or [0] * count), problems).to_pylist()


def attempts(problem, rng):
    for _ in range(40):
        selected = np.flatnonzero(rng.random(problem.size) < rng.random() / 2).tolist()
        if selected and rng.random() < 0.2:
            selected.insert(rng.integers(len(selected)), rng.choice(selected))
        result = outcome(problem, selected, excess=int(rng.random() < 0.1))
        if problem.kind == "multiple" and len(problem.capacities):
            result = replace(result, assigned=rng.integers(len(problem.capacities), size=len(selected)))
        yield replace(result, bound=rng.choice([None, result.profit - 1, result.profit, result.profit + 1]))


@pytest.mark.parametrize("kind", PROBLEMS)
def test_every_problem_is_judged_in_bulk_as_it_is_one_by_one(kind):
    rng, problems = np.random.default_rng(0), [problem for _, problem in PROBLEMS[kind].examples()]
    tried = [(number, each) for number, problem in enumerate(problems) for each in attempts(problem, rng)]
    rows = stored([result for _, result in tried], problems, [number for number, _ in tried])
    for (number, result), row in zip(tried, rows, strict=True):
        fault = find_fault(problems[number], result.answer, result.profit, result.bound)
        weight = None if fault else problems[number].weight_of(result.answer)
        assert (row["error"], row["weight_scaled"]) == (fault, weight)
    assert {row["status"] for row in rows} == {"ok", "invalid"}


@pytest.mark.parametrize("item", [-1, 3])
def test_an_item_that_does_not_exist_fails_only_its_own_run(item):
    rows = stored([outcome(SMALL, [0])] * 5 + [outcome(SMALL, [item])], [SMALL])
    assert [row["status"] for row in rows] == ["ok"] * 5 + ["invalid"]


def test_a_rule_that_a_subclass_adds_is_not_skipped():
    class WithoutTheFirst(Knapsack):
        def recheck(self, answer):
            return "it takes the first item" if 0 in answer.selected else super().recheck(answer)

    problem = WithoutTheFirst([1, 2], [1, 1], 2)
    rows = stored([outcome(problem, [0]), outcome(problem, [1])] * 4, [problem])
    assert [row["status"] for row in rows] == ["invalid", "ok"] * 4


def test_rows_are_in_the_users_units_and_in_the_order_of_the_claims():
    good = replace(outcome(SMALL, [0, 2], bound=55), details={"gap": float("inf")})
    failed, invalid, row = stored([Failure("error", "é", 2.0), outcome(SMALL, [1, 2]), good], [SMALL])
    assert (failed["error"], failed["wall_seconds"], failed["optimal"], failed["selected"]) == ("é", 2.0, False, None)
    assert (invalid["status"], invalid["profit"], invalid["trace_profit"]) == ("invalid", None, None)
    assert (row["profit"], row["weight"], row["bound"], row["optimal"]) == (5.5, 2.25, 5.5, True)
    assert (row["trace_evaluations"], row["trace_seconds"], row["trace_profit"]) == ([3], [0.125], [5.5])
    assert (row["selected"], row["counts"], row["details"]) == ([0, 2], None, '{"gap": "inf"}')


def test_counts_are_stored_and_rechecked():
    plain = outcome(SMALL, [0, 2])
    counted = [replace(plain, counts=np.array(counts)) for counts in ([1, 1], [2, 1], [1])]
    rows = stored([plain, plain, *counted], [SMALL])
    assert [(row["status"], row["counts"]) for row in rows[1:]] == [("ok", None), ("ok", [1, 1])] + [
        ("invalid", None)
    ] * 2


def test_a_profit_beyond_64_bits_is_invalid():
    (row,) = stored([outcome(SMALL, [0], excess=2**70)], [SMALL])
    assert row["status"] == "invalid"


@given(st.integers(0, 2**62), st.integers(0, 30))
def test_units_round_as_the_division_of_integers_does(value, decimals):
    assert in_units(np.array([value]), np.array([decimals]))[0] == value / 10**decimals
