"""A folder of the last release, in which some proofs rested on HiGHS and one of those is false."""

import shutil

import pytest

import pipeline
from pipeline._store.audit import Audit
from pipeline._store.stored import Stored
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("without_plots")


@pytest.fixture
def old(folder):
    shutil.copytree(ROOT / "tests/stored/format-2-highs", folder.path, dirs_exist_ok=True)
    return folder / "results"


def test_it_opens_whole_but_proves_only_what_did_not_rest_on_highs(old, folder, capsys):
    results = pipeline.load(old)
    assert results.runs["profit"].dropna().tolist() == [4143388, 16, 16]
    sources = [text.partition(":")[0].partition(";")[0] for text in results.instances["optimum_source"]]
    assert sources == ["not proved", "unknown", "infeasible", "proved by exact"]
    assert "HiGHS" in capsys.readouterr().err
    assert "best found, not proved" in folder.call("report", "results").stdout
    faults = list(Audit(Stored(old)).faults())
    assert faults and all("HiGHS" in fault for fault in faults)
    assert {fault.partition("(")[2].partition(")")[0] for fault in faults} == {
        "exact on goods",
        "exact on parts~1",
        "highs on parts~3",
    }


def test_its_suite_does_those_runs_again_and_no_others(old, folder):
    pytest.importorskip("highspy")
    before = pipeline.load(old).runs
    assert "2 rested on the floating-point" in folder.call("run", "s", "--out", old, "--dry-run").stdout
    assert "exact is run again for 2 run(s)" in folder.call("run", "s", "--out", old, "--in-process").stderr
    after = pipeline.load(old)
    redone = after.runs[after.runs["finished"] > before["finished"].max()]
    assert set(zip(redone["label"], redone["instance"], strict=True)) == {
        ("exact", "goods"),
        ("exact", "parts~1"),
        ("highs", "parts~3"),
    }
    assert after.instances["optimum"][0] == 4143389
    assert list(Audit(Stored(old)).faults()) == []
    assert "5 runs, 5 stored, 0 to do" in folder.call("run", "s", "--out", old, "--dry-run").stdout
