"""The driver's rules for batches and faults, against a pool that follows a script."""

import pickle
from collections import Counter
from itertools import count

import numpy as np
import pytest

from pipeline._common.errors import ClusterError
from pipeline._common.records import FAULT, Failure
from pipeline._execute.jobs import Sender
from pipeline._execute.pool import Arrival, PoolResponse
from pipeline._execute.sandbox.worker import delivery_of
from pipeline._execute.scheduler import driver
from pipeline._plan.plan import make_plan
from pipeline._suite.load import load_suite
from solvers._runs.ledger import Outcome

SOLVED = Outcome(np.empty(0, np.int64), 0, None, 1, 0.1, 0.1, "finished", [], {})


class Scripted:
    """`status` is given a batch's runs and the number of tasks beside it, and `result` a run."""

    def __init__(
        self, cores=4, status=lambda runs, others: "done", result=lambda run: SOLVED, cluster_health=lambda: "calm"
    ):
        self.cores, self.status, self.result, self.cluster_health = cores, status, result, cluster_health
        self.waiting, self.sizes = [], []

    def arrival(self, task, others):
        order = pickle.loads(task.order)
        runs = [job.run for job in order.jobs()]
        self.sizes.append(len(runs))
        status = self.status(runs, others)
        if status != "done":
            return Arrival(task.number, status, "the cause")
        delivery = delivery_of(order, list(map(self.result, runs)), Sender("node", 1))
        return Arrival(task.number, status, pickle.dumps(delivery))

    def exchange(self, request):
        self.waiting += request.tasks
        others = len(self.waiting) - 1
        ready, self.waiting = self.waiting[: self.cores], self.waiting[self.cores :]
        return PoolResponse([self.arrival(task, others) for task in ready], self.cores, [])


class Statuses(dict):
    def add(self, place, result, node):
        assert place not in self
        self[place] = getattr(result, "status", "ok")

    def add_claims(self, places, claims):
        assert self.keys().isdisjoint(places.tolist())
        self.update(zip(places.tolist(), claims["status"].to_pylist(), strict=True))


def drive(pool, repeats=200):
    """How many runs of each label end in each way."""
    solvers = [{"name": "bpsog"}, {"name": "ga"}]
    suite = load_suite({"repeats": repeats, "exact": False, "instances": [{"generator": "bpsog"}], "solvers": solvers})
    plan, statuses = make_plan(suite), Statuses()
    problems = [instance.problem for instance in suite.instances.values()]
    running = driver.Driver(pool, plan, problems, None, lambda *_: None, lambda _: None)
    undone = running.drive(np.arange(len(plan)), statuses, {}).places.tolist()
    assert sorted([*statuses, *undone]) == list(range(len(plan)))
    return Counter((plan.labels[plan.label[place]], statuses.get(place, "undone")) for place in range(len(plan)))


def has_the_seventh(runs):
    return any(run.label == "ga" and run.repeat == 7 for run in runs)


ALL_OK = {("bpsog", "ok"): 200, ("ga", "ok"): 200}


def test_batches_grow_with_the_cluster():
    small, large = Scripted(cores=4), Scripted(cores=400)
    drive(small)
    drive(large, repeats=10_000)
    assert np.median(large.sizes) >= 2 * np.median(small.sizes)


def test_runs_of_unknown_length_are_spread_over_the_cores():
    pool = Scripted(cores=1000)
    drive(pool)
    assert set(pool.sizes) == {1}


@pytest.mark.parametrize("status", ["lost", "died", "refused"])
def test_the_tasks_of_a_lost_node_are_done_again(status):
    turn = count()
    assert drive(Scripted(status=lambda *_: status if 20 <= next(turn) < 28 else "done")) == ALL_OK


def test_a_machine_that_fails_everything_stores_nothing_and_is_soon_given_up():
    pool = Scripted(status=lambda *_: "lost")
    assert drive(pool, repeats=5000) == {("bpsog", "undone"): 5000, ("ga", "undone"): 5000}
    assert len(pool.sizes) < 200


def test_one_solvers_faults_do_not_hold_up_another():
    pool = Scripted(result=lambda run: Failure(FAULT, "full") if run.label == "ga" else SOLVED)
    assert drive(pool) == {("bpsog", "ok"): 200, ("ga", "undone"): 200}


def test_a_run_that_never_fits_does_not_take_its_batch_with_it():
    pool = Scripted(status=lambda runs, _: "lost" if has_the_seventh(runs) else "done")
    assert drive(pool) == {("bpsog", "ok"): 200, ("ga", "ok"): 199, ("ga", "undone"): 1}


def test_runs_that_fit_only_one_at_a_time_are_done_so():
    assert drive(Scripted(status=lambda _, others: "lost" if others else "done")) == ALL_OK


@pytest.mark.parametrize(
    ("cluster_health", "ending"), [(lambda: "calm", "crashed"), (count().__next__, "undone"), (lambda: None, "undone")]
)
def test_a_run_whose_worker_always_dies_is_blamed_only_on_a_calm_cluster(cluster_health, ending):
    pool = Scripted(status=lambda runs, _: "died" if has_the_seventh(runs) else "done", cluster_health=cluster_health)
    assert drive(pool) == {("bpsog", "ok"): 200, ("ga", "ok"): 199, ("ga", ending): 1}


def test_one_crash_is_forgiven():
    tries = Counter()

    def result(run):
        tries[run.id] += 1
        return Failure("crashed", "SIGSEGV") if tries[run.id] == 1 else SOLVED

    assert drive(Scripted(result=result)) == ALL_OK


def test_a_cluster_without_cores_is_not_waited_for_for_ever(monkeypatch):
    monkeypatch.setattr(driver, "NO_CORES_SECONDS", 0)
    with pytest.raises(ClusterError, match="no usable core"):
        drive(Scripted(cores=0))
