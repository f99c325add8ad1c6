"""The K best selections, against brute force."""

import itertools
import json
import random
import signal

import numpy as np
import pandas as pd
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
from tests.support import finish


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


INVOICES = "invoice,amount\nA,10.5\nB,20\nC,30.5\nD,7\n"


def test_the_command_shows_how_each_differs_and_writes_a_column_for_each(folder):
    arguments = ["solve", folder.write("t.csv", INVOICES), "--limit", "amount=30.5", "--top", 3]
    text = folder.call(*arguments, "--output", "out.csv").stdout
    assert "as good as the best (proved the next best)" in text and text.endswith("no other selection (proved)\n")
    assert "adds C\n  drops A, B" in text or "adds A, B\n  drops C" in text
    header, *rows = (folder / "out.csv").read_text().splitlines()
    assert header == "invoice,amount,selected,selected_2"
    assert [sum(map(int, row.split(",")[2:])) for row in rows] == [1, 1, 1, 0]
    answers = map(json.loads, folder.call(*arguments, "--json").stdout.splitlines())
    assert [(each["rank"], each["is_last"], each["optimal"]) for each in answers] == [(1, False, True), (2, True, True)]


@pytest.mark.parametrize(
    ("flags", "message"), [(["--differ", 2], "add --top"), (["--top", 2, "--solver", "dp"], "exact")]
)
def test_flags_that_do_not_go_with_a_list_are_refused(folder, flags, message):
    assert message in folder.call("solve", folder.write("t.csv", INVOICES), "--capacity", 9, *flags, status=2).stderr


def test_ctrl_c_prints_and_writes_the_best_so_far(folder):
    problem = hard_mix()
    columns = {"profit": problem.profits, "site": np.arange(300) // 10} | dict(
        zip(problem.row_names, problem.weights, strict=True)
    )
    pd.DataFrame(columns).to_csv(folder / "t.csv", index=False)
    limits = [word for name in problem.row_names for word in ("--limit", f"{name}<=16000")]
    process = folder.start("solve", "t.csv", *limits, "--per", "site=1", "--top", 3, "--output", "out.csv")
    while "best " not in (line := process.stderr.readline()).partition(";")[0]:
        assert line
    process.send_signal(signal.SIGINT)
    text = finish(process, 130).stdout
    assert "not proved optimal: exact was interrupted" in text and "There may be more selections" in text
    assert pd.read_csv(folder / "out.csv")["selected"].sum() == 30
