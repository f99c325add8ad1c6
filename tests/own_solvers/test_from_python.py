"""Suites that are given from Python, with problems and solvers in memory."""

import sys
import threading
from textwrap import dedent
from types import SimpleNamespace

import numpy as np
import pytest

import pipeline
from pipeline._plugins.origin import from_function, load_solver
from solvers import InputError, Knapsack, solve, solver
from solvers._runs.registry import find

pytestmark = pytest.mark.usefixtures("without_plots")

PROBLEM = Knapsack([9, 11, 13, 4, 7], [6, 5, 9, 2, 4], 14)
CELLS = """
from dataclasses import dataclass
from functools import cache
import numba
import numpy as np
from solvers import Knapsack, kit, solver

RATE, TABLE, NAMES = 0.5, np.arange(3), {"a", "b", "c"}
UNUSED = 1

@dataclass
class Settings:
    scale: float = 1.0

    def scaled(self, value):
        return self.scale * value

@cache
def offset(*unused):
    class Local:
        shifts = dict(low=0, high=1)

    return 0.0 + Local.shifts["low"]

@kit.step
def inner(stream):
    return kit.uniform(stream)

@numba.njit
def drawn(stream):
    return inner(stream) * 1.0

@solver("mine", problem=Knapsack)
def mine(problem, search, bias: float = 0.0):
    stream = kit.new_stream(search)
    rate = Settings().scaled(RATE) + offset() + bias + TABLE[0] * len(NAMES)
    while not search.done:
        search.evaluate([drawn(stream) < rate for _ in range(problem.size)])
"""


def defined_by(cells):
    scope = {"__name__": "__main__"}
    exec(cells, scope)
    return scope["mine"]


def digests(cells):
    return from_function(find(defined_by(cells))).digests


def run(tmp_path, solvers, **keys):
    suite = {"instances": [PROBLEM], "solvers": solvers, "budget": {"evaluations": 10}, "exact": False} | keys
    return pipeline.run(suite, tmp_path, in_process=True)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("RATE, TABLE, NAMES = 0.5", "RATE, TABLE, NAMES = 0.4"),
        ("arange(3)", "arange(4)"),
        ('"c"', '"d"'),
        ("scale: float = 1.0", "scale: float = 2.0"),
        ("self.scale * value", "self.scale + value"),
        ("return 0.0", "return 0.1"),
        ("low=0, high=1", "high=0, low=1"),
        ("*unused", "**unused"),
        ("* 1.0", "* 2.0"),
        ("bias: float = 0.0", "bias: float = 0.1"),
        ("< rate", "> rate"),
    ],
)
def test_changing_anything_that_a_function_uses_changes_its_identity(old, new):
    assert old in CELLS and digests(CELLS.replace(old, new)) != digests(CELLS)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("UNUSED = 1", "UNUSED = 2\n\n\n# a comment"),
        ("    stream = kit", '    """Now documented."""\n    stream = kit'),
        ("class Settings:", 'class Settings:\n    """Now documented."""'),
    ],
)
def test_comments_docstrings_and_unused_cells_leave_the_identity_alone(old, new):
    assert old in CELLS and digests(CELLS.replace(old, new)) == digests(CELLS)


def test_the_function_that_travels_gives_the_originals_results_and_keeps_its_identity_once_used():
    mine = defined_by(CELLS)
    own = from_function(find(mine))
    travelled = load_solver(own.origin).function
    assert solve(PROBLEM, travelled, evaluations=3).selected == solve(PROBLEM, mine, evaluations=3).selected
    assert from_function(find(mine)).digests == own.digests


@pytest.fixture(scope="module")
def study(new_folder):
    """A script that uses a module beside it. It is run twice, and then both are removed."""
    folder = new_folder("study")
    folder.write("moves.py", "def draw(search, size):\n    return search.rng.random(size) < 0.3")
    script = folder.write(
        "study.py",
        """
        from __future__ import annotations

        import moves
        import pipeline
        from solvers import Knapsack, Search, solver

        @solver("mine", problem=Knapsack)
        def mine(problem: Knapsack, search: Search, unused: int = 1) -> None:
            while not search.done:
                search.evaluate(moves.draw(search, problem.size))

        named = pipeline.Instance("tools", Knapsack([3, 4, 5], [1, 2, 3], 4))
        entry = {"name": mine, "params": {"unused": range(2)}}
        runs = pipeline.run({"instances": [named], "solvers": [entry], "budget": {"evaluations": 99}}, "out").runs
        print(runs["run_id"][0], *runs["instance"], *runs["label"], *runs["gap"])
        """,
    )
    first, second = (folder.run(script, program=sys.executable) for _ in range(2))
    script.unlink()
    (folder / "moves.py").unlink()
    return SimpleNamespace(folder=folder, first=first, second=second)


def test_a_scripts_solver_and_the_module_beside_it_run_on_ray(study):
    _, *shown = study.first.stdout.split()
    assert sorted(shown) == ["0.0", "0.0", "mine[unused=0]", "mine[unused=1]", "tools", "tools"]


def test_a_scripts_solver_has_the_same_identity_in_a_new_process(study):
    assert "Nothing to run" in study.second.stderr


def test_a_scripts_solver_replays_without_its_files(study):
    assert "identical" in study.folder.call("replay", "out", study.first.stdout.split()[0]).stdout


def test_a_solver_that_cannot_travel_is_refused_before_any_work(tmp_path):
    lock = threading.Lock()

    @solver("locked", problem=Knapsack)
    def locked(problem, search):
        with lock:
            return search.best

    with pytest.raises(InputError, match=r"solvers\[1\].*'locked' uses something that cannot be sent.*lock"):
        run(tmp_path / "out", [locked])
    assert not (tmp_path / "out").exists()


def test_an_undecorated_function_is_refused(tmp_path):
    with pytest.raises(InputError, match="decorate it with @solver"):
        run(tmp_path, [dedent])


def test_budgets_span_a_grid_and_grow_with_the_instance(tmp_path):
    runs = run(tmp_path, ["ga"], budget={"evaluations": [np.int64(7), "4*items"]}).runs
    assert dict(zip(runs["label"], runs["evaluations"], strict=True)) == {
        "ga[evaluations=7]": 7,
        "ga[evaluations=4*items]": 20,
    }


def test_a_solvers_own_budget_takes_it_out_of_the_suites_grid(tmp_path):
    runs = run(tmp_path, [{"name": "ga", "budget": {"evaluations": 5}}], budget={"evaluations": [7, 9]}).runs
    assert (runs["label"].tolist(), runs["evaluations"].tolist()) == (["ga"], [5])


@pytest.mark.parametrize("evaluations", [[], [10, "lots"], [[10]], {"n": 1}])
def test_a_bad_grid_of_budgets_is_named(tmp_path, evaluations):
    with pytest.raises(InputError, match=r"budget\.evaluations"):
        run(tmp_path, ["ga"], budget={"evaluations": evaluations})


@pytest.mark.parametrize(
    ("given", "expected"),
    [([1, 2], ["(1, 2)"]), ([[1, 2]], ["(1, 2)"]), ([[1, 2], [3]], ["(1, 2)", "(3,)"])],
)
def test_a_parameter_may_be_a_list(tmp_path, given, expected):
    @solver("listed", problem=Knapsack, stochastic=False)
    def listed(problem, search, sizes: tuple[int, ...] = ()):
        search.record(sizes=repr(sizes))
        return search.best

    details = run(tmp_path, [{"name": listed, "params": {"sizes": given}}]).runs["details"]
    assert sorted(details) == [f'{{"sizes": "{each}"}}' for each in expected]
