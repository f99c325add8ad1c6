"""Each solver's first short run goes ahead, so that two workers do not compile it at once."""

import pickle
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pyarrow as pa
import pytest

from pipeline._execute.jobs import Job
from pipeline._execute.sandbox.sandbox import Sandbox
from pipeline._execute.scheduler import progress
from pipeline._execute.scheduler.backlog import warm_up_runs
from pipeline._plan.plan import make_plan
from pipeline._suite.load import load_suite
from solvers._runs.ledger import Outcome
from tests.pipeline.test_driver import Scripted, drive


def planned(solvers):
    instances = [{"generator": "pisinger", "n": 50, "count": 2}, {"generator": "dkp", "groups": 10, "count": 2}]
    suite = load_suite({"repeats": 20, "instances": instances, "solvers": solvers})
    return make_plan(suite), [instance.problem for instance in suite.instances.values()]


def warm_up_runs_of(solvers):
    plan, problems = planned(solvers)
    return [
        [(plan.labels[plan.label[place]], problems[plan.instance[place]].kind) for place in group]
        for group in warm_up_runs(plan, np.arange(len(plan)), problems)
    ]


def test_a_solver_has_one_pilot_for_each_type_of_problem_and_exact_leads():
    solvers = [{"name": "ga"}, {"name": "ga", "label": "brief", "budget": {"evaluations": 50}}, {"name": "bpsog"}]
    assert warm_up_runs_of(solvers) == [
        [(None, "kp01"), (None, "dkp")],
        [("ga", "kp01"), ("ga", "dkp")],
        [("bpsog", "kp01")],
    ]


def test_a_long_run_keeps_its_turn():
    assert warm_up_runs_of([{"name": "ga", "budget": {"time": "10s"}}]) == [[(None, "kp01"), (None, "dkp")]]


def test_two_workers_begin_with_different_solvers():
    batches = []

    def status(runs, _):
        batches.append([run.label for run in runs])
        return "done"

    drive(Scripted(cores=2, status=status))
    assert sorted(batches[:2]) == [["bpsog"], ["ga"]]


def test_the_time_left_is_not_guessed_from_the_warm_up_runs(monkeypatch, capsys):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(progress, "time", clock)
    plan, _ = planned([{"name": "ga"}])
    shown = progress.ProgressDisplay(plan, np.arange(len(plan)), [], quiet=False)
    shown.count(np.array([0]), pa.table({"status": ["ok"]}))
    clock.monotonic = lambda: 10
    shown.show(0)
    assert "time left unknown" in capsys.readouterr().err
    clock.monotonic = lambda: 100
    shown.show(0)
    assert "about" in capsys.readouterr().err


SLEEPER = """
import contextlib, time
from solvers import Knapsack, solver
from solvers._common import clock

@solver("sleeper", problem=Knapsack)
def sleeper(problem, search, *, compiling: bool = False):
    with clock.paused() if compiling else contextlib.nullcontext():
        time.sleep(3)
    search.evaluate([False] * problem.size)
"""


@pytest.mark.parametrize(("compiling", "done"), [(True, 2), (False, 1)])
def test_compiling_does_not_end_a_batch_as_running_does(folder, compiling, done):
    plugin = folder.write("sleeper.py", SLEEPER)
    solvers = [{"name": "sleeper", "params": {"compiling": compiling}}]
    suite = load_suite({"plugins": [str(plugin)], "instances": [{"generator": "bpsog"}], "solvers": solvers})
    problems = {key: pickle.dumps(instance.problem) for key, instance in suite.instances.items()}
    jobs = [Job(run) for run in make_plan(suite).runs(np.arange(2))]
    with closing(Sandbox()) as sandbox:
        results = sandbox.run(jobs, problems, seconds=2.5)
    assert [type(result) for result in results] == [Outcome] * done
