import json
import shutil
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pipeline
from pipeline._store.audit import Audit
from pipeline._store.folder import Folder
from pipeline._store.journal import Journal
from pipeline._store.stored import Stored
from tests.pipeline.stores import fill
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("without_plots")

# As format 1 stored them.
FALSE_FAILURES = [
    ("memory", "its node ran out of memory (OutOfMemoryError: Task was killed due to the node running low on memory.)"),
    ("crashed", "its task was lost each time (NodeDiedError: Task failed due to the node dying.)"),
    ("crashed", "its Ray worker died (WorkerCrashedError: The worker died unexpectedly while executing this task.)"),
    ("crashed", "the solver's process was killed by SIGTERM"),
    ("crashed", "the solver's process was killed by SIGKILL"),
    ("error", "OSError: [Errno 28] No space left on device (mine.py, line 9, in mine)"),
    ("error", "OSError: [Errno 122] Disk quota exceeded"),
]
TRUE_FAILURES = [
    ("memory", "killed at 210.0 MiB; its memory budget is 190.7 MiB"),
    ("crashed", "the solver's process was killed by SIGSEGV"),
    ("error", "ValueError: it was killed by SIGTERM"),
]


@pytest.fixture
def old(folder):
    shutil.copytree(ROOT / "tests/stored/format-1", folder / "old")
    folder.write("s.toml", Stored(folder / "old").manifest["suite"]["text"])
    return folder / "old"


def with_failure(old, status, error):
    """Turn a run of `bpsog` into a failure, in the journal and in runs.parquet. Return its id."""
    runs = pq.read_table(old / "runs.parquet")
    run_id = next(row["run_id"] for row in runs.to_pylist() if row["solver"] == "bpsog")
    failure = dict.fromkeys(["selected", "profit", "profit_scaled"]) | {"status": status, "error": error}

    def changed(table):
        rows = [row | failure if row["run_id"] == run_id else row for row in table.to_pylist()]
        return pa.Table.from_pylist(rows, table.schema)

    pq.write_table(changed(runs), old / "runs.parquet")
    journal = Journal(Folder(old))
    for path in list((old / "journal").iterdir()):
        journal.append(changed(pq.read_table(path)))
        path.unlink()
    return run_id


def test_format_1_opens_whole(old):
    results = pipeline.load(old)
    assert (len(results.runs), len(results.instances)) == (10, 2)
    assert results.runs["counts"].isna().all()
    best = results.traces.groupby("run_id")["profit"].max()
    assert best.to_dict() == results.runs.set_index("run_id")["profit"].to_dict()


def test_format_1_verifies(old):
    assert list(Audit(Stored(old)).faults()) == []


def test_format_1_is_reported(old, folder):
    assert "gdee" in folder.run("report", "old").stdout


def test_format_1_replays(old, folder):
    run_id = pipeline.load(old).runs.query("solver == 'bpsog'")["run_id"].iloc[0]
    assert "identical" in folder.call("replay", "old", run_id).stdout


def test_format_1_reruns_only_the_corrected_solver_and_says_why(old, folder):
    before = pipeline.load(old).runs
    errors = folder.call("run", "s", "--out", "old", "--in-process").stderr
    assert "gdee is run again, as its results were corrected" in errors
    after = pipeline.load(old).runs
    assert len(after) == 10 and set(after[after["finished"] > before["finished"].max()]["solver"]) == {"gdee"}


def unpacked(name, folder):
    """Copy a stored folder with the suite and the files that made it."""
    shutil.copytree(ROOT / "tests/stored" / name, folder.path, dirs_exist_ok=True)
    for text in folder.path.glob("*.py.txt"):
        text.rename(text.with_suffix(""))
    return folder / "results"


def test_format_2_opens_whole_and_verifies(folder):
    second = unpacked("format-2", folder)
    results = pipeline.load(second)
    assert set(results.instances["problem"]) == {"kp01", "dkp", "mkp", "rules"}
    assert results.runs["status"].value_counts().to_dict() == {"ok": 15, "infeasible": 1}
    assert [list(counts) for counts in results.runs["counts"].dropna()] == [[3, 1]]
    assert list(Audit(Stored(second)).faults()) == []


def test_format_3_opens_whole_and_verifies(folder):
    third = unpacked("format-3", folder)
    results = pipeline.load(third)
    assert set(results.instances["problem"]) == {"kp01", "multiple", "rules", "cover"}
    assert sorted(results.runs["profit"]) == [6, 6, 10, 54, 67, 1238, 1239, 1244]
    assert [len(assigned) for assigned in results.runs["assigned"].dropna()] == [3]
    assert list(Audit(Stored(third)).faults()) == []


@pytest.mark.parametrize(("name", "runs"), [("format-2", 16), ("format-3", 8)])
def test_a_folder_without_corrected_results_reruns_nothing(folder, name, runs):
    shown = folder.call("run", "s", "--out", unpacked(name, folder), "--dry-run").stdout
    assert f"{runs} runs, {runs} stored, 0 to do" in shown


def test_a_later_format_is_refused(old, folder):
    folder.write("old/manifest.json", json.dumps(Stored(old).manifest | {"format_version": sys.maxsize}))
    assert "upgrade" in folder.call("run", "s", "--out", "old", status=2).stderr


@pytest.mark.parametrize(("status", "error"), FALSE_FAILURES + TRUE_FAILURES)
def test_a_stored_failure_is_done_again_if_the_machine_may_have_caused_it(old, folder, status, error):
    run_id = with_failure(old, status, error)
    runs = fill(old, folder / "s.toml").run_frame(["run_id", "status"]).set_index("run_id")
    assert runs["status"][run_id] == ("ok" if (status, error) in FALSE_FAILURES else status)


def test_whatever_shows_a_false_failure_says_so(old, folder, capsys):
    run_id = with_failure(old, *FALSE_FAILURES[0])
    assert len(pipeline.load(old).runs) == 10
    assert "the same `pipeline run` does them again" in capsys.readouterr().err
    (fault,) = Audit(Stored(old)).faults()
    assert run_id in fault and "the machine" in fault
    assert "1 stored as failed, where the machine" in folder.call("run", "s", "--out", "old", "--dry-run").stdout
    assert "bpsog is run again for 1 run(s)" in folder.call("run", "s", "--out", "old", "--in-process").stderr
