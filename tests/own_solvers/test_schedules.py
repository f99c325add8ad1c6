"""`search.progress`, recorded series, and replaying a sample of runs."""

import json

import numpy as np
import pytest

import pipeline
from pipeline._instances.generators import pisinger
from solvers import Knapsack, solve, solver

pytestmark = pytest.mark.usefixtures("without_plots")

PROBLEM = pisinger(1, 0, "weakly", n=50, fill=0.5).problem
PLUGIN = """
import numpy as np
from solvers import Knapsack, kit, solver

@solver("cooling", problem=Knapsack)
def cooling(problem, search):
    # Every reading shapes the rest of the run, and the answer is the last selection.
    while search.progress < 1:
        search.spend(1)
        search.rng.random(int(1000 * search.progress) % 7)
    search.record(series=np.linspace(0, 1, 1500), broken=[float("nan")])
    return search.repair(search.rng.random(problem.size) < 0.5)

@solver("sliced", problem=Knapsack)
def sliced(problem, search):
    lengths = 0
    for rounds in kit.slices(search, None, kit.new_tally(search)):
        search.spend(min(rounds, search.evaluations_left))
        lengths += int(1000 * search.progress)
    return search.repair(np.random.default_rng(lengths).random(problem.size) < 0.5)

@solver("unseeded", problem=Knapsack)
def unseeded(problem, search):
    return search.repair(np.random.default_rng().random(problem.size) < 0.5)
"""


def run_suite(folder, solvers):
    folder.write("own.py", PLUGIN)
    head = "plugins = ['own.py']\nexact = false\nrepeats = 2\n"
    folder.write("s.toml", f"{head}instances = [{{ generator = 'zitzler-thiele', n = 200 }}]\nsolvers = {solvers}")
    folder.call("run", "s", "--in-process", "--out", "out")
    return folder


@pytest.fixture(scope="module")
def timed(new_folder):
    sections = [f"{{ name = '{name}', budget.time = 0.1 }}" for name in ("cooling", "sliced")]
    sections.append("{ name = 'cooling', label = 'both', budget = { time = 0.1, evaluations = 1_000_000 } }")
    return run_suite(new_folder("timed"), f"[{', '.join(sections)}]")


@pytest.mark.parametrize(
    "budget",
    [{"evaluations": 300}, {"time_limit": 0.05}, {"evaluations": 10**9, "time_limit": 0.05}, {}],
    ids=["evaluations", "time", "both", "none"],
)
def test_progress_rises_from_0_to_1_under_any_budget(budget):
    @solver("watcher", problem=Knapsack)
    def watcher(problem, search):
        search.run_for(None, 9, 30)
        seen = [search.progress]
        while not search.done:
            search.spend(1)
            seen.append(search.progress)
        search.record(seen=[*seen, search.progress])
        return search.best

    seen = solve(PROBLEM, watcher, **budget).details["seen"]
    assert seen == sorted(seen) and seen[0] < 0.5 and seen[-1] == 1
    if "time_limit" not in budget:
        assert seen[:-1] == [count / 300 for count in range(301)]


def test_runs_that_follow_the_progress_of_a_time_budget_replay(timed):
    assert (pipeline.load(timed / "out").runs["stop_reason"] == "time").all()
    assert timed.call("replay", "out", "--sample", 99).stdout == "6 run(s) of 3 solver(s) replayed: 6 identical\n"


def test_a_series_is_stored_whole(timed):
    runs = pipeline.load(timed / "out").runs
    details = json.loads(runs.loc[runs["label"] == "cooling", "details"].iloc[0])
    assert details == {"series": np.linspace(0, 1, 1500).tolist(), "broken": ["nan"]}


def test_a_sample_takes_every_solver_and_names_the_runs_that_differ(folder):
    run_suite(folder, "['unseeded', 'greedy']")
    first, last = folder.call("replay", "out", "--sample", 2, status=1).stdout.splitlines()
    assert "unseeded on " in first and last == "2 run(s) of 2 solver(s) replayed: 1 identical, 1 DIFFERENT"
    assert "either a RUN_ID or --sample" in folder.call("replay", "out", status=2).stderr
