"""Problems of the user's own in suites and on the command line."""

import json

import numpy as np
import pytest

import pipeline
from pipeline._plugins.problems import ProblemTypes
from solvers import InputError
from tests.support import solutions, wait_until

pytestmark = pytest.mark.usefixtures("without_plots")

PROBLEM = """
import ctypes, itertools, os, sys, time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
import numpy as np
from solvers import CustomProblem

BONUS = 0

@dataclass(frozen=True)
class Few(CustomProblem):
    kind = "few"
    title = "few items"
    seconds_per_call = 0.5
    profits: np.ndarray
    quirk: str = ""

    @cached_property
    def size(self):
        return len(self.profits)

    def evaluate(self, selection):
        is_recheck = "problems:serve" in " ".join(sys.argv)
        if self.quirk == ("hang-in-recheck" if is_recheck else "hang"):
            time.sleep(100)
        if self.quirk == ("crash-in-recheck" if is_recheck else "crash"):
            ctypes.string_at(0)
        if self.quirk == "raise":
            raise KeyError("oops")
        extra = BONUS + (self.quirk == "drift" and is_recheck)
        return self.profits[selection].sum() + extra if selection.sum() <= 3 else -1

    @classmethod
    def read(cls, path):
        numbers, _, quirk = Path(path).read_text().partition(";")
        return cls(np.array(numbers.split(), int), quirk)
"""
SOLVERS = """
import os, time
import numpy as np
from few import Few
from solvers import solver

@solver("best-three", problem=Few, stochastic=False, exact=True)
def best_three(problem, search):
    assert isinstance(problem, Few)
    search.submit(problem.profits >= np.sort(problem.profits)[-3], optimal=True)

@solver("guess", problem=Few)
def guess(problem, search):
    while problem.profits[0] and os.path.exists(os.environ.get("BARRIER", "")):
        time.sleep(0.05)
    search.evaluate(search.rng.permutation(problem.size) < 3)
"""
SUITE = """
plugins = ["few.py", "mine.py"]
solvers = SOLVERS
budget = { evaluations = 300 }

[[instances]]
problem = "few"
path = "files"
"""


def prepare(folder, solvers, quirks=("", "")):
    folder.write("few.py", PROBLEM)
    folder.write("mine.py", SOLVERS)
    folder.write("s.toml", SUITE.replace("SOLVERS", solvers))
    (folder / "files").mkdir()
    for number, quirk in enumerate(quirks):
        folder.write(f"files/{quirk or number}.txt", f"{number} 9 30 20 10 8 7;{quirk}")


@pytest.fixture(scope="module")
def done(new_folder):
    folder = new_folder("custom")
    prepare(folder, '["ga", "guess"]')
    folder.call("run", "s", "--out", "out", "--in-process")
    return folder


def test_gaps_are_to_the_best_found_and_nothing_is_an_optimum(done):
    results = pipeline.load(done / "out")
    assert results.instances["optimum"].isna().all() and not results.runs["optimal"].any()
    assert results.runs.query("solver == 'ga'")[["profit", "gap"]].to_numpy().tolist() == [[60, 0]] * 2
    assert "Few items" in (done / "out/report/summary.txt").read_text()
    assert json.loads(results.instances["problem_fields"][0])["profits"]["values"] == [0, 9, 30, 20, 10, 8, 7]


@pytest.mark.parametrize(
    ("file", "old", "new", "to_do"),
    [
        ("few.py", "<= 3", "<= 4", 4),
        ("few.py", "BONUS = 0", "BONUS = 0  # none", 0),
        ("mine.py", "< 3", "< 2", 2),
    ],
)
def test_an_edit_redoes_only_what_it_changes(done, file, old, new, to_do):
    text = (done / file).read_text()
    done.write(file, text.replace(old, new))
    printed = done.call("run", "s", "--out", "out", "--dry-run").stdout
    done.write(file, text)
    assert f"{to_do} to do" in printed


def test_loading_and_reporting_run_no_stored_code(done, monkeypatch):
    for name in ("load_definition", "ChildProcess"):
        monkeypatch.setattr(f"pipeline._plugins.problems.{name}", lambda *_: pytest.fail("stored code was run"))
    assert len(pipeline.load(done / "out").ranking) == 2
    done.call("report", "out")
    with pytest.raises(pytest.fail.Exception):
        monkeypatch.setattr("pipeline._plugins.problems._checker._child", None)
        done.call("verify", "out")


def test_a_users_exact_solver_proves_the_optimum(folder):
    prepare(folder, '["best-three"]')
    folder.call("run", "s", "--out", "out", "--in-process")
    instances = pipeline.load(folder / "out").instances
    assert instances[["optimum", "optimum_source"]].to_numpy().tolist() == [[60, "proved by best-three"]] * 2


def test_the_command_solves_a_file(done):
    arguments = "solve", "files/0.txt", "--problem", "few.py", "--solver"
    answer = json.loads(done.call(*arguments, "mine.py:best-three", "--json", "--output", "o.csv").stdout)
    assert (answer["problem"], answer["selected"], answer["optimal"]) == ("few", [2, 3, 4], True)
    assert "Items 2 3 4" in done.call(*arguments, "ga", "--evaluations", 300).stdout
    assert "--capacity does not apply" in done.call(*arguments, "ga", "--capacity", 3, status=2).stderr
    assert "s.toml: Few.read raised ValueError" in done.call("solve", "s.toml", *arguments[2:], "ga", status=2).stderr


def test_an_unknown_kind_says_where_it_should_come_from(tmp_path):
    with pytest.raises(InputError, match=r"instances\[1\].*unknown custom problem 'few'.*`plugins`"):
        pipeline.run({"instances": [{"problem": "few", "path": "."}], "solvers": ["ga"]}, tmp_path)


def test_tuning_writes_a_suite_that_finds_the_problem(folder):
    prepare(folder, '[{ name = "ga", tune = { population = [4, 8] } }]\ntune = { trials = 2 }')
    folder.call("tune", "s", "--out", "out", "--in-process")
    assert "0 to do" not in folder.call("run", "out/tuned.toml", "--out", "other", "--dry-run").stdout


def in_memory(text):
    scope = {"__name__": "__main__"}
    exec(text, scope)
    return scope


def test_a_class_in_memory_is_identified_by_its_code_and_is_left_as_it_was(tmp_path):
    scope = in_memory(PROBLEM)
    problem = scope["Few"](np.arange(5))
    suite = {"instances": [problem], "solvers": ["ga"], "budget": {"evaluations": 200}}
    first = pipeline.run(suite, tmp_path, in_process=True).runs
    assert ProblemTypes().adapt(in_memory(PROBLEM)["Few"](np.arange(5))).identity() == first["instance_id"][0]
    scope["BONUS"] = 100
    assert (first["profit"][0], pipeline.run(suite, tmp_path, in_process=True).runs["profit"][0]) == (9, 109)


@pytest.mark.slow
def test_a_faulty_problem_is_blamed_and_costs_no_other_run(folder):
    messages = {
        "hang": "evaluate was stopped after",
        "crash": "SIGSEGV",
        "raise": "KeyError: 'oops' (few.py, line",
        "drift": "not deterministic",
        "hang-in-recheck": "evaluate was stopped after",
        "crash-in-recheck": "SIGSEGV",
    }
    prepare(folder, '["guess"]', ["", *messages])
    folder.run("run", "s", "--out", "out", status=1)
    runs = pipeline.load(folder / "out").runs.set_index("instance")
    assert runs["status"].to_dict() == {"0": "ok"} | dict.fromkeys(messages, "problem")
    for name, message in messages.items():
        assert message in runs["error"][name] and "the problem is at fault" in runs["error"][name]


@pytest.mark.slow
def test_a_killed_suite_resumes_and_replays_without_its_source(folder):
    prepare(folder, '["guess"]\nrepeats = 12')
    folder.call("run", "s", "--out", "whole", "--in-process")
    barrier = folder.write("barrier", "")
    driver = folder.start("run", "s", "--out", "out", "--in-process", env={"BARRIER": str(barrier)})
    try:
        wait_until(lambda: any((folder / "out").glob("journal/*.parquet")))
    finally:
        driver.kill()
        driver.communicate()
    assert " 0 stored" not in folder.call("run", "s", "--out", "out", "--in-process").stderr
    assert solutions(folder / "out") == solutions(folder / "whole")

    (folder / "few.py").unlink()
    (folder / "mine.py").unlink()
    assert "identical" in folder.call("replay", "out", next(iter(solutions(folder / "out")))).stdout
    folder.call("verify", "out")
