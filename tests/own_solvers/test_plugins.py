"""Plug-ins with modules beside them: what travels, and which edits rerun what."""

import shutil

import pytest

import pipeline
from pipeline._plugins.syntax import code_digest
from solvers import InputError
from tests.support import ROOT, solutions

pytestmark = pytest.mark.usefixtures("without_plots")

MAIN = '''
"""A plug-in."""
from solvers import Knapsack, solver
import moves

@solver("mine", problem=Knapsack)
def mine(problem, search):
    from tools.rates import DENSITY

    search.record(mark=moves.MARK)
    while not search.done:
        search.evaluate(moves.draw(search, problem.size, DENSITY))
'''
MOVES = """
MARK = 1

def draw(search, size, density):
    return search.rng.random(size) < density  # no repair
"""
SUITE = """
plugins = ["lab/mine.py"]
repeats = 2
budget = { evaluations = 20 }
exact = false
instances = [{ generator = "bpsog", n = 20 }]
solvers = [{ name = "mine" }, { name = "greedy" }]
"""


@pytest.fixture
def lab(folder):
    (folder / "lab/tools").mkdir(parents=True)
    folder.write("lab/mine.py", MAIN)
    folder.write("lab/moves.py", MOVES)
    folder.write("lab/tools/__init__.py", "")
    folder.write("lab/tools/rates.py", "from .base import BASE\nDENSITY = BASE / 10")
    folder.write("lab/tools/base.py", "BASE = 2")
    folder.write("lab/unused.py", "X = 1")
    folder.write("s.toml", SUITE)
    return folder


def run_here(lab):
    return pipeline.run(lab / "s.toml", lab / "results/s", in_process=True)


def change(lab, file, old, new):
    text = (lab / file).read_text()
    assert old in text
    (lab / file).write_text(text.replace(old, new))


def plan(lab):
    return lab.call("run", "s", "--dry-run").stdout


def test_a_run_replays_after_the_plugin_and_its_helpers_are_gone(lab):
    run_id = run_here(lab).runs.query("solver == 'mine'")["run_id"].iloc[0]
    shutil.rmtree(lab / "lab")
    assert "identical" in lab.run("replay", "results/s", run_id).stdout


def test_edits_of_comments_docstrings_and_unused_files_make_no_run_due(lab):
    run_here(lab)
    change(lab, "lab/mine.py", '"""A plug-in."""', "# About this file\n\n")
    change(lab, "lab/moves.py", "density):", 'density):\n    """A random selection."""')
    change(lab, "lab/unused.py", "1", "2")
    assert "3 runs, 3 stored, 0 to do" in plan(lab)


def test_an_edit_of_a_helpers_helper_makes_runs_due_and_the_plan_names_the_file(lab):
    run_here(lab)
    change(lab, "lab/tools/base.py", "2", "3")
    assert "2 runs, 0 stored, 2 to do\n    why: tools/base.py changed" in plan(lab)


def test_an_edited_helper_takes_effect_in_the_same_process(lab):
    run_here(lab)
    change(lab, "lab/moves.py", "MARK = 1", "MARK = 2")
    assert set(run_here(lab).runs.query("solver == 'mine'")["details"]) == {'{"mark": 2}'}


def test_a_helper_elsewhere_on_the_path_is_part_of_the_identity(lab):
    (lab / "library").mkdir()
    (lab / "lab/moves.py").rename(lab / "library/moves.py")
    on_path = {"env": {"PYTHONPATH": str(lab / "library")}}
    lab.run("run", "s", "--in-process", **on_path)
    change(lab, "library/moves.py", "MARK = 1", "MARK = 2")
    assert "why: moves.py changed" in lab.run("run", "s", "--dry-run", **on_path).stdout


def test_two_plugins_each_keep_their_own_helper_of_one_name(lab):
    shutil.copytree(lab / "lab", lab / "rival")
    change(lab, "rival/mine.py", '"mine"', '"theirs"')
    change(lab, "rival/moves.py", "MARK = 1", "MARK = 2")
    change(lab, "s.toml", '"lab/mine.py"', '"lab/mine.py", "rival/mine.py"')
    change(lab, "s.toml", '"greedy"', '"theirs"')
    marks = run_here(lab).runs.groupby("solver")["details"].first().to_dict()
    assert marks == {"mine": '{"mark": 1}', "theirs": '{"mark": 2}'}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("MARK = 1", "MARK = = 1", "plug-in moves.py, line 1: SyntaxError"),
        ("MARK = 1", "import absent", "plug-in moves.py, line 1: ModuleNotFoundError: No module named 'absent'"),
    ],
)
def test_a_helper_that_cannot_be_imported_is_named(lab, old, new, message):
    change(lab, "lab/moves.py", old, new)
    with pytest.raises(InputError, match=message):
        run_here(lab)


def test_a_failure_names_the_helpers_line(lab):
    change(lab, "lab/moves.py", "< density", "< density / 0")
    assert "(moves.py, line 4, in draw)" in run_here(lab).runs.query("solver == 'mine'")["error"].iloc[0]


def test_pipeline_solve_takes_a_plugin(lab):
    lab.write("k.txt", "3 5\n4 3\n5 4\n3 2\n")
    printed = lab.call("solve", "k.txt", "--solver", "lab/mine.py", "--evaluations", 500).stdout
    assert "chosen by mine" in printed and "Total profit 7" in printed


def test_the_hash_of_code_is_the_same_in_every_python():
    source = "def f(a, *, b=(1, 2.5)):\n    return f'{a!r:>{b}} é', [x async for x in a if not x]\nclass C(D): pass"
    assert code_digest(source) == "c1a2dff54ad7fffb051444aa"


@pytest.fixture
def released(folder):
    shutil.copytree(ROOT / "tests/stored/format-1-plugin", folder.path, dirs_exist_ok=True)
    (folder / "climber.py.txt").rename(folder / "climber.py")
    return folder


def test_a_released_folder_with_a_plugin_reruns_nothing_even_after_comments_change(released):
    before = solutions(released / "results")
    for note in ("# first\n", "# second\n"):
        released.write("climber.py", note + (released / "climber.py").read_text())
        assert "Nothing to run" in released.call("run", "climb", "--out", "results").stderr
    assert solutions(released / "results") == before


def test_a_released_plugins_run_replays(released):
    run_id = next(iter(solutions(released / "results")))
    assert "identical" in released.call("replay", "results", run_id).stdout


def test_a_released_folder_still_notices_a_change_of_code(released):
    change(released, "climber.py", "^", "|")
    assert "why: climber.py changed" in released.call("run", "climb", "--out", "results", "--dry-run").stdout
