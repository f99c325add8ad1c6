"""A fault of the machine is never stored as a solver's result."""

import pickle
import sys

import psutil
import pytest

import pipeline
from pipeline._common.records import FAULT
from pipeline._execute.jobs import Job
from pipeline._execute.sandbox import limits
from pipeline._execute.sandbox.sandbox import Sandbox
from pipeline._plan.runs import Recipe, Run
from pipeline._plugins.origin import Origin
from pipeline._store.stored import Stored
from solvers import Knapsack
from solvers._runs.budget import Budget
from tests.support import needs_namespaces

pytestmark = pytest.mark.usefixtures("without_plots")

PLUGIN = """
import errno, os, signal, tempfile, time
import numpy as np
from solvers import Knapsack, solver

@solver("mine", problem=Knapsack)
def mine(problem, search):
    {}
    return search.best
"""
SUITE = """
plugins = ["mine.py"]
repeats = 2
exact = false
instances = [{ generator = "bpsog" }]
solvers = [{ name = "mine" }]
"""
CACHING = """
import numba
from solvers import Knapsack, solver

@numba.njit(cache=True)
def double(x):
    return 2 * x

@solver("mine", problem=Knapsack)
def mine(problem, search):
    double(1)
    return search.best
"""


def in_a_sandbox(origin, budget=None):
    if isinstance(origin, str):
        origin = Origin("mine", "mine.py", PLUGIN.format(origin))
    job, sandbox = Job(Run("id", "key", "mine", Recipe(origin, {}, budget or Budget()), 0, 0, 0)), Sandbox()
    try:
        (result,) = sandbox.run([job], {"key": pickle.dumps(Knapsack([1, 2], [2, 2], 3))})
    finally:
        sandbox.close()
    return result


def program(code):
    return Origin("mine", command=(sys.executable, "-c", f"import os; {code}"), folder=".")


def assert_left_to_do(folder, errors, cause):
    assert "because of the machine" in errors and cause in errors and "the same command resumes" in errors
    assert Stored(folder / "results/s").run_table(["status"])["status"].to_pylist() in ([], ["ok"])
    folder.call("run", "s", "--in-process")
    assert pipeline.load(folder / "results/s").runs["status"].tolist() == ["ok", "ok"]


@pytest.mark.parametrize(
    "origin",
    [
        "os.kill(os.getpid(), signal.SIGTERM); time.sleep(9)",
        "raise OSError(errno.EDQUOT, os.strerror(errno.EDQUOT))",
        program("os.kill(os.getpid(), 15)"),
        program("os._exit(143)"),
    ],
    ids=["SIGTERM", "quota", "a program's SIGTERM", "a shell's SIGTERM"],
)
def test_a_pre_emption_or_a_quota_is_a_fault(origin):
    assert in_a_sandbox(origin).status == FAULT


@pytest.mark.parametrize(("kills", "status"), [([3, 4], FAULT), ([3, 3], "crashed"), ([None, None], FAULT)])
def test_a_sigkill_is_a_fault_unless_the_kernel_says_that_it_killed_nothing(monkeypatch, kills, status):
    monkeypatch.setattr(limits, "oom_kills", iter(kills).__next__)
    monkeypatch.setattr(limits, "fullest_memory", lambda: limits.MemoryUse(2**34, 2**30))
    assert in_a_sandbox("os.kill(os.getpid(), signal.SIGKILL)", Budget(memory=2**30)).status == status


@pytest.mark.parametrize(("total", "status"), [(2**29, "memory"), (2**36, "ok")])
def test_on_a_full_machine_only_a_run_that_holds_most_of_the_memory_is_blamed(monkeypatch, total, status):
    monkeypatch.setattr(limits, "fullest_memory", lambda: limits.MemoryUse(total, total))
    result = in_a_sandbox("held = np.ones(2**25); time.sleep(0.5)")
    assert getattr(result, "status", "ok") == status


def test_a_solvers_process_that_cannot_start_is_a_fault(monkeypatch):
    monkeypatch.setenv("PYTHONHOME", "/nowhere")
    assert in_a_sandbox("pass").status == FAULT


def test_the_memory_in_use_is_within_the_machines():
    use = limits.fullest_memory()
    assert 0 < use.used < use.total <= psutil.virtual_memory().total


@pytest.mark.slow
def test_a_run_that_is_pre_empted_twice_is_done_in_the_end(folder):
    marks = str(folder / "marks")
    body = f"if os.listdir({marks!r})[1:] == []: tempfile.mkdtemp(dir={marks!r}); os.kill(os.getpid(), signal.SIGTERM)"
    (folder / "marks").mkdir()
    folder.write("mine.py", PLUGIN.format(body))
    folder.write("s.toml", SUITE.replace("repeats = 2", "repeats = 1"))
    folder.run("run", "s", "--workers", 1)
    assert len(list((folder / "marks").iterdir())) == 2
    assert pipeline.load(folder / "results/s").runs["status"].tolist() == ["ok"]


@pytest.mark.slow
def test_another_jobs_memory_leaves_the_runs_to_do(folder):
    folder.write("mine.py", PLUGIN.format("time.sleep(float(os.environ.get('PAUSE', 0)))"))
    folder.write("s.toml", SUITE)
    env = {"RAY_memory_usage_threshold": "0.001", "RAY_min_memory_free_bytes": "-1", "PAUSE": "60"}
    assert_left_to_do(folder, folder.run("run", "s", env=env, status=2).stderr, "ran out of memory")


@needs_namespaces
def test_a_full_disk_under_a_plugins_own_cache_leaves_the_runs_to_do(folder):
    folder.write("mine.py", CACHING)
    folder.write("s.toml", SUITE)
    (folder / "cache").mkdir()
    script = 'mount -t tmpfs -o size=4k none cache; cat /dev/zero >cache/filler 2>/dev/null; exec "$@"'
    how = {"wrapper": ["unshare", "--mount", "sh", "-c", script, "sh"], "env": {"NUMBA_CACHE_DIR": "cache"}}
    assert_left_to_do(folder, folder.run("run", "s", "--in-process", status=2, **how).stderr, "No space left")
