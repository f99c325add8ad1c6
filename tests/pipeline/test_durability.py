"""A run that is stopped in any way goes on to the results of one that never was."""

import shutil
import signal
import time
from dataclasses import replace
from types import SimpleNamespace

import psutil
import pyarrow.parquet as pq
import pytest

import pipeline
from pipeline._common.platform import is_alive
from pipeline._store.checkpoint import Checkpoint
from pipeline._store.folder import Folder
from pipeline._store.journal import Journal
from pipeline._store.lock import locked
from tests.pipeline.slow_solver import has_stored_a_slow_run, stored, with_slow_suite
from tests.support import needs_namespaces, solutions, wait_until

pytestmark = pytest.mark.usefixtures("without_plots")

SPLIT = """
import os, time
import numpy as np
from solvers import Knapsack, Split, solver

@solver("split", problem=Knapsack)
def split(problem, search):
    def selection(unit):
        return search.repair(np.random.default_rng(unit).random(problem.size) < 0.3)

    def profits(start, stop):
        for unit in range(start, stop):
            time.sleep(float(os.environ.get("PAUSE", 0)))
            yield unit, problem.profits[selection(unit)].sum()

    return Split(1000, profits, selection)
"""


def stop(folder, number, moment):
    """Signal a driver on Ray, and wait for all its processes to end."""
    env = {"PAUSE": "0.5", "DIARY": str(folder.write("diary", ""))}
    driver = with_slow_suite(folder).start("run", "s", "--out", "out", "--workers", 2, env=env)
    try:
        wait_until(moment)
        family = psutil.Process(driver.pid).children(recursive=True)
        driver.send_signal(number)
        signalled, errors = time.time(), driver.communicate(timeout=60)[1]
    finally:
        driver.kill()
    wait_until(lambda: not any(map(is_alive, family)), 30)
    return SimpleNamespace(folder=folder, signalled=signalled, status=driver.returncode, errors=errors)


def resumed(folder):
    """The solutions, once a copy of `out` is finished."""
    shutil.copytree(folder / "out", folder / "resumed")
    folder.call("run", "s", "--out", "resumed", "--in-process")
    return solutions(folder / "resumed")


@pytest.mark.slow
def test_a_driver_killed_before_its_first_result_resumes(folder, calm):
    stop(folder, signal.SIGKILL, (folder / "out/manifest.json").exists)
    assert resumed(folder) == calm


@pytest.fixture(scope="module")
def killed(new_folder):
    folder = new_folder("killed")
    return stop(folder, signal.SIGKILL, lambda: stored(folder / "out") > 24)


def test_a_killed_driver_loses_only_the_last_moments(killed):
    times = map(float, (killed.folder / "diary").read_text().split())
    finished_well_before = sum(each < killed.signalled - 5 for each in times)
    assert stored(killed.folder / "out") >= finished_well_before > 0


def test_the_report_after_a_kill_says_that_it_is_unfinished(killed):
    assert "Unfinished" in killed.folder.call("report", "out").stdout


def test_status_after_a_kill_says_that_the_run_has_stopped(killed):
    assert "stopped" in killed.folder.call("status", "out").stdout


def test_a_killed_driver_resumes(killed, calm):
    assert resumed(killed.folder) == calm


@pytest.fixture(scope="module", params=["SIGINT", pytest.param("SIGTERM", marks=pytest.mark.slow)])
def stopped(new_folder, request):
    folder = new_folder("stopped")
    return stop(folder, signal.Signals[request.param], lambda: has_stored_a_slow_run(folder / "out"))


def test_a_stopped_driver_says_how_to_resume(stopped):
    assert stopped.status == 130
    assert "same command to resume" in stopped.errors and "Traceback" not in stopped.errors


def test_a_stopped_driver_writes_its_table_of_runs(stopped):
    assert pq.read_metadata(stopped.folder / "out/runs.parquet").num_rows > 0


def test_a_stopped_driver_resumes(stopped, calm):
    assert resumed(stopped.folder) == calm


def test_a_second_driver_is_refused(folder):
    with locked(Folder(folder / "out")):
        assert "in use by another" in with_slow_suite(folder).run("run", "s", "--out", "out", status=2).stderr


def checkpoint_of(path):
    return Checkpoint(Journal(Folder(path)))


@pytest.fixture(scope="module")
def half_split(new_folder):
    """A split run, killed on the way. Its time is its shards' times added up, so the saved ones are marked 1000 s."""
    folder = new_folder("split")
    folder.write("split.py", SPLIT)
    folder.write(
        "s.toml",
        "plugins = ['split.py']\nexact = false\ninstances = [{ generator = 'bpsog' }]\nsolvers = [{ name = 'split' }]"
        "\nrepeats = 1",
    )
    driver = folder.start("run", "s", "--out", "out", "--workers", 1, env={"PAUSE": "0.1"})
    try:
        wait_until(lambda: checkpoint_of(folder / "out").parts)
    finally:
        driver.kill()
        driver.communicate()
    checkpoint = checkpoint_of(folder / "out")
    ((run_id, part),) = checkpoint.parts.items()
    checkpoint.parts = {run_id: replace(part, shard=replace(part.shard, seconds=1000.0))}
    checkpoint.save()
    return folder


@pytest.fixture(scope="module")
def whole_split(half_split):
    out = shutil.copytree(half_split / "out", half_split / "whole")
    half_split.run("run", "s", "--out", out, "--workers", 1, env={"PAUSE": "0.001"})
    return out


@pytest.mark.slow
class TestKilledSplitRun:
    def test_no_part_of_it_is_stored_as_a_result(self, half_split):
        assert stored(half_split / "out") == 0

    def test_a_damaged_checkpoint_is_ignored(self, half_split, tmp_path):
        file = shutil.copytree(half_split / "out", tmp_path / "out") / "checkpoint"
        file.write_bytes(file.read_bytes().replace(b"1000.0", b"2000.0"))
        assert not checkpoint_of(tmp_path / "out").parts

    def test_it_goes_on_from_its_checkpoint_and_then_removes_it(self, whole_split):
        assert pipeline.load(whole_split).runs["wall_seconds"].item() > 1000
        assert not (whole_split / "checkpoint").exists()

    def test_it_ends_as_an_unbroken_one_does(self, half_split, whole_split):
        (run_id,) = solutions(whole_split)
        assert "identical" in half_split.call("replay", whole_split, run_id).stdout


@pytest.fixture(scope="module")
def full_disk(new_folder):
    """The disk fills after the first results. What it held is copied to `out`."""
    folder = with_slow_suite(new_folder("full"))
    (folder / "disk").mkdir()
    script = (
        'mount -t tmpfs -o size=1m none disk; "$@" & '
        "until ls disk/out/journal/*.parquet; do sleep 0.1; done >/dev/null "
        "2>&1; cat /dev/zero >disk/filler 2>/dev/null; "
        "wait $!; status=$?; cp -r disk/out out; exit $status"
    )
    wrapper = ["unshare", "--mount", "sh", "-c", script, "sh"]
    full = folder.run("run", "s", "--out", "disk/out", "--in-process", wrapper=wrapper, env={"PAUSE": "0.1"}, status=2)
    return SimpleNamespace(folder=folder, errors=full.stderr)


@needs_namespaces
def test_a_full_disk_is_named(full_disk):
    assert "No space left on device" in full_disk.errors and "the same command resumes" in full_disk.errors


@needs_namespaces
def test_what_a_full_disk_holds_resumes_elsewhere(full_disk, calm):
    assert stored(full_disk.folder / "out") > 0
    assert resumed(full_disk.folder) == calm
