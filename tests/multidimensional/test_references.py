"""Published values: what they attach to, what they contradict, and how the report shows them."""

import json
import shutil
from decimal import Decimal

import pandas as pd
import pyarrow.parquet as pq
import pytest

import pipeline
from pipeline._instances import references
from pipeline._instances.formats.writing import as_benchmark_text
from pipeline._instances.instance import Instance
from pipeline._instances.references import Reference
from pipeline._report.cautions import alarms
from pipeline._report.data.gather import gather
from pipeline._store.audit import contradictions
from pipeline._store.instances import BEST_KNOWN
from pipeline._store.optima import Optimum
from pipeline._store.stored import Stored
from solvers import MultidimensionalKnapsack
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("without_plots")


def problem(capacity):
    """Greedy takes the first item, for 0.7; the optimum is 1.0, and the LP bound 1.1 at a capacity of 10."""
    return MultidimensionalKnapsack([0.7, 0.5, 0.5], [[6, 5, 5], [1, 1, 1]], [10, capacity])


PROBLEMS = {name: problem(k) for k, name in enumerate(["proved", "unbeaten", "equalled", "beaten", "unknown"], 3)}
PUBLISHED = {"proved": ("1.0", True), "unbeaten": ("1.0", False), "equalled": ("0.7", False), "beaten": ("0.5", False)}


@pytest.fixture(scope="module")
def literature():
    values = {
        PROBLEMS[name].identity(): Reference(Decimal(value), is_proved, "Our test")
        for name, (value, is_proved) in PUBLISHED.items()
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(references, "_references", lambda: values)
        yield


@pytest.fixture(scope="module")
def out(tmp_path_factory, literature):
    path = tmp_path_factory.mktemp("references") / "out"
    instances = [Instance(name, each) for name, each in PROBLEMS.items()]
    pipeline.run({"exact": False, "instances": instances, "solvers": [{"name": "greedy"}]}, path, in_process=True)
    return path


@pytest.fixture(scope="module")
def results(out):
    return pd.read_csv(out / "report/mkp-results.csv").set_index("instance")


def heard(reference, *runs):
    optimum = Optimum(None, reference)
    for run in runs:
        optimum.record(*run)
    return optimum.columns(0)


def test_a_value_belongs_to_the_numbers_and_not_to_the_name(literature):
    assert Instance("any name", PROBLEMS["proved"]).reference.is_proved
    assert Instance("proved", PROBLEMS["unknown"]).reference is None


def test_only_a_proved_value_is_an_optimum(out):
    optima = pipeline.load(out).instances.set_index("instance")["optimum"]
    assert optima.dropna().to_dict() == {"proved": 1.0}


def test_the_tables_say_what_each_reference_is(results):
    assert results[["reference", "reference is"]].T.to_dict("list") == {
        "proved": [1.0, "published optimum (Our test)"],
        "unbeaten": [1.0, "best known, not proved (Our test)"],
        "equalled": [0.7, "best known, not proved (Our test)"],
        "beaten": [0.7, "best found, above the best known; not proved"],
        "unknown": [0.7, "best found, not proved"],
    }


def test_gaps_are_to_the_reference_and_to_the_lp_bound(results):
    assert results.loc["unbeaten", ["gap %", "LP bound", "LP gap %"]].tolist() == pytest.approx([30, 1.1, 400 / 11])


def test_the_ranking_has_both_mean_gaps(out):
    assert pipeline.load(out).ranking.loc[0, ["mean_gap", "mean_lp_gap"]].tolist() == pytest.approx([12, 400 / 11])


def test_a_run_above_a_best_known_value_is_announced_and_is_no_contradiction(out):
    run_id = pipeline.load(out).runs.set_index("instance").loc["beaten", "run_id"]
    (announced,) = json.loads((out / "report/brief.json").read_text())["warnings"]
    assert announced.startswith(f"New best on beaten: greedy (run {run_id}) found 0.7, above the best-known 0.5 (Our")
    assert all(announced in (out / "report" / name).read_text() for name in ("summary.txt", "index.html"))
    assert not contradictions(Stored(out))


def test_a_new_best_is_said_to_a_python_caller_too(out, capsys):
    instances = [Instance(name, each) for name, each in PROBLEMS.items()]
    pipeline.run({"exact": False, "instances": instances, "solvers": [{"name": "greedy"}]}, out, in_process=True)
    assert "New best on beaten: 0.7, above the best-known 0.5 (Our test)." in capsys.readouterr().err


def test_a_folder_without_the_best_known_columns_is_measured_against_its_own_runs(out, tmp_path):
    old = shutil.copytree(out, tmp_path / "old")
    pq.write_table(pq.read_table(old / "instances.parquet").drop_columns(list(BEST_KNOWN)), old / "instances.parquet")
    data = gather([Stored(old)])
    assert data.instances.set_index("instance").loc["unbeaten", "reference"] == 7
    assert not alarms(data)


def test_a_folder_in_format_1_is_reported_together_with_a_new_one(out):
    old = Stored(ROOT / "tests/stored/format-1")
    alone, both = gather([old]), gather([old, Stored(out)])
    assert both.kinds == ["kp01", "dkp", "mkp"]
    assert both.runs["gap"].tolist()[: len(alone.runs)] == alone.runs["gap"].tolist()
    assert len(alarms(both)) == 1


def test_a_run_above_a_published_optimum_is_a_contradiction():
    facts = heard(Reference(10, True, "X"), ("ga", True, 11, None))
    assert facts["contradiction"] == "there is a published optimum of 10 (X), but ga found 11"
    assert facts["optimum"] is None


@pytest.mark.parametrize("is_proved", [True, False])
@pytest.mark.parametrize("trusted", [True, False])
def test_a_bound_below_a_published_value_is_a_contradiction(is_proved, trusted):
    facts = heard(Reference(10, is_proved, "X"), ("mine", trusted, 8, 9))
    assert facts["contradiction"].startswith("mine claims that no selection is worth more than 9, but there is a ")


@pytest.mark.parametrize("profit", [10, 11])
def test_our_own_proof_settles_a_best_known_value(profit):
    facts = heard(Reference(10, False, "X"), ("exact", True, profit, profit))
    assert (facts["optimum"], facts["optimum_source"], facts["contradiction"]) == (profit, "proved by exact", None)


@pytest.mark.parametrize(("value", "is_proved", "kept"), [(10, True, 10), (10, False, None), (11, True, None)])
def test_a_files_optimum_counts_only_if_the_literature_agrees(tmp_path, monkeypatch, value, is_proved, kept):
    whole = MultidimensionalKnapsack([7, 5, 5, 1], [[6, 5, 5, 9], [1, 1, 1, 1]], [10, 3])
    monkeypatch.setattr(references, "_references", lambda: {whole.identity(): Reference(value, is_proved, "X")})
    (tmp_path / "t.txt").write_text(as_benchmark_text(whole).replace("4 2 0", "4 2 10"))
    (instance,) = pipeline.read(tmp_path / "t.txt")
    assert (instance.optimum, bool(instance.notes)) == (kept, kept is None)


@pytest.mark.parametrize(
    ("profit", "is_proved", "sentence"),
    [
        (198, False, "This is 1% below the best-known value of 200 (X)"),
        (200, True, "This equals the published optimum of 200 (X)"),
        (201, False, "NEW BEST: this is above the best-known value of 200 (X)"),
        (201, True, "CONTRADICTION: this is above the published optimum of 200 (X)"),
    ],
)
def test_one_answer_is_set_against_the_published_value(profit, is_proved, sentence):
    assert references.standing(Reference(200, is_proved, "X"), profit) == sentence
