import numpy as np
import pytest

from pipeline._report.cautions import cautions
from pipeline._report.tables.significance import significance_tables
from pipeline._report.verdict import verdict
from tests.report.folders import compared, ladder, stored


@pytest.mark.parametrize(("instances", "solvers", "needed"), [(5, 2, 6), (8, 5, 9)])
def test_too_few_instances_are_said_to_be_so_with_how_many_it_takes(tmp_path, instances, solvers, needed):
    text = verdict(compared(stored(tmp_path, ladder(instances, solvers))))
    assert f"{instances} instances are too few for any outcome to be significant" in text
    assert f"it would take {needed} " in text and "not significant" not in text


@pytest.mark.parametrize(("instances", "solvers"), [(6, 2), (9, 5)])
def test_as_many_instances_as_it_asks_for_can_decide(tmp_path, instances, solvers):
    assert "The difference is significant (" in verdict(compared(stored(tmp_path, ladder(instances, solvers))))


def test_instances_on_which_two_solvers_tie_do_not_count_as_evidence(tmp_path):
    text = verdict(compared(stored(tmp_path, {"a": [[1000]] * 20, "b": [[1000]] * 16 + [[990]] * 4})))
    assert "differ on only 4 instances, too few" in text and "it would take 6" in text


def test_a_test_that_could_have_decided_and_did_not_is_not_significant(tmp_path):
    results = stored(tmp_path, {"a": [[990]] * 8, "b": [[980]] * 5 + [[1000]] * 3})
    assert "The difference is not significant" in verdict(compared(results))


def test_three_runs_a_side_are_too_few(tmp_path):
    text = verdict(compared(stored(tmp_path, {"a": [1000] * 3, "b": [990] * 3})))
    assert "it would take 4 repeats (Mann-Whitney U, exact; Holm-adjusted p = 0.1)" in text


def test_runs_too_few_to_test_are_not_called_a_tie(tmp_path):
    results = stored(tmp_path, {"a": [[1000] * 5] * 2, "b": [[990]] * 2}, deterministic=["b"])
    tests = compared(results).against_baseline
    assert tests[["outcome", "needed"]].to_numpy().tolist() == [["untested", 6]] * 2


def test_on_one_instance_the_verdict_and_both_tables_give_the_same_p(tmp_path):
    significance = compared(stored(tmp_path, ladder(1, 3, repeats=5)))
    _, pairwise, tests = significance_tables(significance)
    assert f"Holm-adjusted p = {3 * 2 / 252:.3g}" in verdict(significance)
    assert pairwise.cells[0][3] == tests.cells[0][4] == f"{3 * 2 / 252:.3g}"


def test_two_deterministic_solvers_on_one_instance_are_not_tested(tmp_path):
    results = stored(tmp_path, {"a": [1000], "b": [990]}, deterministic=["a", "b"])
    assert "No test applies" in verdict(compared(results))


def test_outcomes_are_the_solvers_against_the_baseline(tmp_path):
    tallies = compared(stored(tmp_path, ladder(3, 3, repeats=6)), baseline="s1").tallies
    assert tallies.to_numpy().tolist() == [[3, 0, 0, 0], [0, 0, 3, 0]]


def test_a_failed_run_counts_as_a_profit_of_zero(tmp_path):
    comparison = compared(stored(tmp_path, {"a": [1000, np.nan], "b": [900, 900]})).comparison
    assert comparison.ranking["gap"].to_dict() == {"b": 10, "a": 50}
    assert "1 run(s) failed" in cautions(comparison)[0]


def test_a_time_limit_that_depends_on_the_size_is_shown_as_given(tmp_path):
    results = stored(tmp_path, ladder(1, 2))
    results.manifest["suite"]["solvers"][0]["budget"]["seconds"] = "0.01*items"
    assert "s0 100 within 0.01*items s; s1 100." in cautions(compared(results).comparison)[0]


def test_unequal_budgets_are_pointed_out(real):
    assert "Budgets are unequal" in real.printed
