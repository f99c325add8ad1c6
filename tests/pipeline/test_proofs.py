"""One proof spread over several workers."""

import itertools
import random
from types import SimpleNamespace

import numpy as np
import pytest

import pipeline
from pipeline._common.records import PartialResult
from pipeline._execute.jobs import Job, Sender
from pipeline._execute.scheduler.splits import Splits
from pipeline._store.checkpoint import Checkpoint
from pipeline._store.folder import Folder
from pipeline._store.journal import Journal
from solvers import Proof
from solvers._common import clock
from solvers._runs.budget import Budget
from solvers._runs.proof import PREPARATION, ProofRange, do_proof_range
from tests.support import wait_until

UNITS = 300
SENDER = Sender("node", 1)


class Simulation:
    """Uneven units with many equal profits, on workers that answer in any order. A yield takes 10 ms."""

    def __init__(self, monkeypatch, seed, seconds=None):
        self.rng, self.now = random.Random(seed), 0.0
        self.profits = [self.rng.randrange(1, 40) for _ in range(UNITS)]
        self.lengths = [self.rng.choice([1, 1, 1, 5, 90]) for _ in range(UNITS)]
        self.finished = []
        self.run = SimpleNamespace(id="run", recipe=SimpleNamespace(budget=Budget(seconds=seconds)))
        self.proof = Proof(self.explore, lambda stop: 50 if stop < UNITS else 0, "key")
        self.progress = {}
        monkeypatch.setattr(clock, "now", lambda: self.now)

    def explore(self, unit, floor):
        for _ in range(self.lengths[unit]):
            self.now += 0.01
            yield None
        if self.profits[unit] > floor:
            yield self.profits[unit], np.arange(UNITS) == unit
        self.finished.append(unit)

    def start(self, key="key"):
        splits = Splits(self.progress)
        first = ProofRange(0, 0, 0.0, 50, key, [(PREPARATION, 0.0, 0)])
        splits.settle(Job(self.run), PartialResult(first, 0.0), SENDER)
        return splits

    def do(self, job):
        return PartialResult(
            do_proof_range(self.proof, job.span, job.terms.floor, job.terms.seconds, job.terms.pause_after), 0.0
        )

    def merged(self, workers, most_jobs=10_000):
        splits, out = self.start(), []
        for _ in range(most_jobs):
            while len(out) < 2 * workers and (job := splits.next_job(workers)):
                if job.merged:
                    return job.merged
                out.append(job)
            job = out.pop(self.rng.randrange(len(out)))
            splits.settle(job, self.do(job), SENDER)
        return None


@pytest.mark.parametrize(("seed", "workers"), list(itertools.product(range(3), [1, 3, 20])))
def test_the_first_unit_with_the_optimum_wins_in_any_order(monkeypatch, seed, workers):
    simulation = Simulation(monkeypatch, seed)
    whole = simulation.merged(workers)
    assert whole.is_closed
    assert whole.selected == [np.argmax(simulation.profits)]
    assert sorted(simulation.finished) == list(range(UNITS))


@pytest.mark.parametrize("workers", [1, 3, 20])
def test_the_workers_share_one_time_budget(monkeypatch, workers):
    simulation = Simulation(monkeypatch, 0, seconds=10)
    whole = simulation.merged(workers)
    assert whole.seconds == pytest.approx(simulation.now)
    assert 10 <= whole.seconds < 10.5
    assert set(range(whole.stop)) <= set(simulation.finished)
    assert whole.bound == 50
    assert whole.best >= max(simulation.profits[unit] for unit in simulation.finished)


def test_a_long_unit_is_cut_short_and_then_given_more_time(monkeypatch):
    simulation = Simulation(monkeypatch, 0)
    simulation.lengths[0] = 3000
    job = simulation.start().next_job(1)
    assert simulation.do(job).shard.stop == 0
    assert simulation.merged(2).is_closed


def test_progress_under_another_key_is_dropped(monkeypatch):
    simulation = Simulation(monkeypatch, 0)
    simulation.merged(1, most_jobs=20)
    assert simulation.start().next_job(1).span[0] > 0
    assert simulation.start("other").next_job(1).span[0] == 0


def test_a_worker_with_another_key_fails_the_run(monkeypatch):
    simulation = Simulation(monkeypatch, 0)
    splits = simulation.start("other")
    job = splits.next_job(1)
    assert splits.settle(job, simulation.do(job), SENDER).status == "invalid"


# Unit k holds item k alone. The last units wait for a file, so the proof cannot end before it is killed.
GATED = """
import time
from pathlib import Path
import numpy as np
from solvers import Knapsack, Proof, solver

@solver("gated", problem=Knapsack, stochastic=False)
def gated(problem, search):
    def explore(unit, floor):
        time.sleep(0.02)
        while unit >= 150 and not Path("HERE/go").exists():
            time.sleep(0.02)
            yield None
        with open("HERE/diary", "a") as diary:
            print(unit, file=diary)
        yield problem.profits[unit], np.arange(problem.size) == unit

    return Proof(explore, lambda stop: 10**6 if stop < problem.size else 0)
"""


@pytest.mark.slow
def test_a_killed_proof_goes_on_from_its_finished_units_with_their_best(folder):
    folder.write("gated.py", GATED.replace("HERE", str(folder.path)))
    folder.write("items.txt", "160 5\n" + "".join(f"{900 if item == 50 else 1 + item} 5\n" for item in range(160)))
    folder.write(
        "s.toml",
        "exact = false\nplugins = ['gated.py']\ninstances = [{ path = 'items.txt' }]\nsolvers = [{ name = 'gated' }]",
    )
    driver = folder.start("run", "s", "--out", "out", "--workers", 1)

    def has_saved_the_best():
        return any(part.shard.stop > 60 for part in Checkpoint(Journal(Folder(folder / "out"))).parts.values())

    try:
        wait_until(has_saved_the_best)
    finally:
        driver.kill()
        driver.communicate()
    folder.write("go", "")
    folder.run("run", "s", "--out", "out", "--workers", 2)
    (run,) = pipeline.load(folder / "out").runs.itertuples()
    assert (run.stop_reason, run.profit) == ("optimal", 900)
    assert (folder / "diary").read_text().split().count("55") == 1


def exact_on_two_workers(folder, size, time):
    folder.write(
        "s.toml",
        f"""
        exact = false
        instances = [{{ generator = "chu-beasley", {size} }}]
        solvers = [{{ name = "exact", budget = {{ time = "{time}" }} }}]
        """,
    )
    folder.run("run", "s", "--out", "out", "--workers", 2)
    (run,) = pipeline.load(folder / "out").runs.itertuples()
    return run


def test_exact_on_two_workers_gives_what_one_process_gives(folder):
    run = exact_on_two_workers(folder, "n = 110, m = 10, tightness = 0.25", "1h")
    assert run.stop_reason == "optimal"
    assert "identical" in folder.call("replay", "out", run.run_id).stdout


@pytest.mark.slow
def test_a_spread_proof_that_runs_out_of_time_keeps_a_selection_and_a_bound(folder):
    run = exact_on_two_workers(folder, "n = 250, m = 30, tightness = 0.5", "5s")
    assert (run.status, run.stop_reason) == ("ok", "time")
    assert run.wall_seconds >= 5
    assert run.profit < run.bound < 1.01 * run.profit
