"""The audit, on solvers that make a comparison unfair and on some that only look as if they did."""

import sys
from pathlib import Path

import numpy as np
import pytest

import pipeline
from pipeline._report.data.gather import gather
from pipeline._report.fairness import audit
from pipeline._report.output.frames import significances
from pipeline._report.verdict import verdict
from pipeline._store.stored import Stored
from tests.report.folders import compared, ladder, stored

pytestmark = pytest.mark.usefixtures("without_plots")

PLUGIN = """
import time
import numpy as np
from solvers import Knapsack, solve, solver

def sample(problem, search, rng, most=10**9, pause=0):
    while not search.done and search.evaluations < most:
        search.evaluate(search.repair(rng.random(problem.size) < 0.5))
        time.sleep(pause)

@solver("sound", problem=Knapsack)
def sound(problem, search, most: int = 10**9, pause: float = 0):
    sample(problem, search, search.rng, most, pause)

@solver("fixed", problem=Knapsack)
def fixed(problem, search):
    sample(problem, search, np.random.default_rng(1))

@solver("stuck", problem=Knapsack)
def stuck(problem, search):
    search.evaluate(np.arange(problem.size) == 0)
    while not search.done:
        search.evaluate(search.rng.random(problem.size) < 0.9)

@solver("perfect", problem=Knapsack)
def perfect(problem, search):
    search.evaluate(np.isin(np.arange(problem.size), solve(problem).selected))
"""
PROGRAM = {"name": "silent", "command": [sys.executable, "-S", "-c", "print('selected 0')"], "repeats": 1}


def run(folder, solvers, **keys):
    suite = {
        "plugins": [folder.write("own.py", PLUGIN)],
        "instances": [{"generator": "zitzler-thiele", "n": 60, "count": 2}],
        "repeats": 10,
        "budget": {"evaluations": 40},
        "solvers": solvers,
    }
    return pipeline.run(suite | keys, folder / "out", in_process=True)


def warnings_of(results):
    return audit(compared(Stored(results.folder)).comparison)


@pytest.fixture(scope="module")
def unfair(new_folder):
    quitter = {"name": "sound", "label": "quit_10%", "params": {"most": 4}}
    return run(
        new_folder("unfair"), ["sound", quitter, "fixed", "perfect", PROGRAM, "greedy"], report={"baseline": "sound"}
    )


@pytest.mark.parametrize(
    "file", ["summary.txt", "brief.json", "index.html", "kp01-ranking.md", "kp01-wins.tex", "kp01-side-by-side.tex"]
)
def test_each_warning_reaches_the_terminal_the_page_and_the_latex(unfair, file):
    lines = Path(unfair.folder, "report", file).read_text("utf-8").splitlines()
    text = " ".join(line for line in lines if not line.startswith("%"))
    assert "in 20 of 20 runs, after a mean of 4 of 40 evaluations" in text
    assert "No count of evaluations came from silent in 2 of 2 runs" in text
    assert "The repeats of fixed are copies of one run" in text


def test_a_solver_that_always_finds_the_optimum_is_not_accused(unfair):
    warnings = warnings_of(unfair)
    assert len(warnings) == 3 and not [each for each in warnings if "perfect" in each or "greedy" in each]


def test_the_ranking_shows_the_evaluations_used(unfair):
    used = unfair.ranking.set_index("label")["evaluations"]
    assert used[["sound", "quit_10%"]].tolist() == [40, 4] and np.isnan(used["silent"])


def test_identical_repeats_are_tested_as_one_result(unfair):
    tests = unfair.instance_tests.groupby("label")["test"].first()
    assert "sign test" in tests["fixed"] and "Mann-Whitney" in tests["quit_10%"]


def test_under_a_time_budget_a_fixed_seed_and_an_early_stop_are_noticed_too(folder):
    quitter = {"name": "sound", "label": "quitter", "params": {"most": 1}}
    results = run(folder, ["sound", "fixed", quitter], budget={"time": 0.3}, repeats=2, exact=False)
    early, copies = warnings_of(results)
    assert early.startswith("Stopped early: quitter") and "of 0.3 s" in early and "repeats of fixed" in copies


def test_a_time_limit_that_cuts_only_one_solver_short_makes_the_budgets_unequal(folder):
    slow = {"name": "sound", "label": "slow", "params": {"pause": 0.1}}
    results = run(folder, ["sound", slow], budget={"evaluations": 20, "time": 0.25}, repeats=1)
    assert [each.partition(".")[0] for each in warnings_of(results)] == ["Budgets are unequal"]


def test_a_merged_verdict_takes_its_means_and_its_test_from_the_same_instances(tmp_path):
    first = stored(tmp_path / "first", ladder(6, 2))
    second = stored(tmp_path / "second", {"late": [[10]] * 3})
    (significance,) = significances(gather([first, second]))
    assert "over 3 instances" in verdict(significance) and "3 instances are too few" in verdict(significance)
    assert significance.pairwise["instances"].tolist() == [3, 3, 3]


@pytest.mark.parametrize(("instances", "repeats", "least_p"), [(10, 1, 2 / 2**10), (1, 6, 2 / 924)])
def test_with_a_baseline_only_its_comparisons_are_corrected_for(tmp_path, instances, repeats, least_p):
    results = stored(tmp_path, {f"s{k}": np.full((instances, repeats), 990 - 10 * k) for k in range(16)})
    assert not compared(results).pairwise["significant"].any()
    significance = compared(results, baseline="s3")
    tests = significance.pairwise
    is_planned = (tests["label"] == "s3") | (tests["other"] == "s3")
    assert tests.loc[is_planned, "holm_p"].tolist() == pytest.approx([15 * least_p] * 15)
    assert tests["significant"].tolist() == is_planned.tolist()
    assert "for the baseline, s3. The difference is significant (" in verdict(significance)


def test_a_solver_that_finds_nothing_or_never_improves_on_its_start_is_not_accused(folder):
    tight = {"generator": "pisinger", "kind": "uncorrelated", "n": 200, "fill": 0.02}
    results = run(folder, ["bpso", "stuck"], instances=[tight], repeats=3, budget={"evaluations": 30})
    assert results.runs.groupby("label")["profit"].nunique().tolist() == [1, 1] and warnings_of(results) == []
