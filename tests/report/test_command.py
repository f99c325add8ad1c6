import pandas as pd
import pyarrow.parquet as pq
import pytest

from pipeline._report.cautions import alarms
from pipeline._report.data.gather import Subset, gather
from pipeline._store.schema import RUNS
from solvers import InputError
from tests.report.folders import ladder, reported, stored


def contents(path):
    return {file: (file.stat().st_mtime_ns, file.read_bytes()) for file in path.rglob("*") if file.is_file()}


def test_a_report_on_a_part_leaves_the_folder_as_it_is(real):
    before = contents(real / "out")
    printed = real.call("report", "out", "--instance", "zt_100_1?", "--solver", "=*", "--solver", "*x^2*").stdout
    table = pd.read_csv(real / "results/part/report/kp01-results.csv")
    assert (table["instance"].nunique(), table["solver"].nunique()) == (10, 2)
    assert "over 10 instances" in printed
    assert contents(real / "out") == before


@pytest.mark.parametrize("out", ["out", "out/report", "other"])
def test_a_report_on_a_part_may_not_replace_a_folders_own(folder, out):
    for name in ("out", "other"):
        stored(folder / name, ladder(2, 2))
    assert "--out" in folder.call("report", "out", "--solver", "s0", "--out", out, status=2).stderr
    assert not (folder / out / "report").exists()


def test_a_glob_that_matches_nothing_is_an_error(tmp_path):
    with pytest.raises(InputError, match="unknown solver 's9'"):
        gather([stored(tmp_path, ladder(2, 2))], Subset(solvers=("s0", "s9")))


def test_a_label_with_brackets_chooses_itself(tmp_path):
    data = gather([stored(tmp_path, {"ga[n=1]": [900], "gan": [800]})], Subset(solvers=("ga[n=1]",)))
    assert data.runs["label"].tolist() == ["ga[n=1]"]


def test_a_part_is_not_called_unfinished(tmp_path):
    assert alarms(gather([stored(tmp_path, ladder(2, 2))], Subset(instances=("i0",)))) == []


def test_a_run_in_two_folders_counts_once(tmp_path):
    data = gather([stored(tmp_path / "a", ladder(2, 2)), stored(tmp_path / "b", ladder(3, 1))])
    assert len(data.runs) == data.planned == 5


def test_several_folders_make_one_report(real):
    real.write("t.toml", "instances = [{ generator = 'zitzler-thiele', count = 5 }]\nsolvers = [{ name = 'dp' }]")
    real.call("run", "t", "--in-process")
    printed = real.call("report", "out", "results/t", "--out", "both", "--baseline", "dp").stdout
    assert "dp is best by mean rank over 5 instances" in printed and "75 instance(s) lack results" in printed


def test_outdated_files_of_ours_go_and_the_users_stay(tmp_path):
    (tmp_path / "report").mkdir()
    for name in ("dkp-ranking.csv", "iohanalyzer.csv", "notes.txt"):
        (tmp_path / "report" / name).touch()
    reported(stored(tmp_path, ladder(1, 1)))
    assert [path.name for path in (tmp_path / "report").iterdir() if not path.stat().st_size] == ["notes.txt"]


def test_a_folder_whose_runs_all_failed_gives_a_report(tmp_path):
    reported(stored(tmp_path, {"a": [[None]] * 2, "b": [[None]] * 2}))
    assert "4 run(s) failed" in (tmp_path / "report/summary.txt").read_text()


def test_a_folder_with_no_run_yet_gives_a_report_that_says_so(tmp_path):
    results = stored(tmp_path, ladder(2, 2))
    pq.write_table(RUNS.empty_table(), tmp_path / "runs.parquet")
    reported(results)
    assert (tmp_path / "report/summary.txt").read_text() == "Unfinished: 0 of 4 runs are stored.\n"
