"""The files in examples/ run as they are."""

import shutil
import sys
from itertools import pairwise

import pytest

import pipeline
from pipeline._instances.generators import pisinger
from pipeline._plugins.origin import from_file, load_solver
from solvers import solve
from tests.support import ROOT, solutions

pytestmark = pytest.mark.usefixtures("without_plots")

RUN_NOTEBOOK = """
import sys, nbclient, nbformat

notebook = nbformat.read(sys.argv[1], 4)
nbclient.NotebookClient(notebook, timeout=300).execute()
for cell in notebook.cells:
    for output in cell.get("outputs", []):
        print(output.get("text") or output["data"].get("text/html", ""))
"""


@pytest.mark.parametrize(
    "name",
    [
        "plain_solver.py",
        "split_solver.py",
        "pymoo_baseline.py",
        pytest.param("compiled_solver.py", marks=pytest.mark.slow),
    ],
)
def test_an_example_solver_conforms(folder, name):
    assert "passes" in folder.run(ROOT / "examples" / name, program=sys.executable).stdout


@pytest.fixture(scope="module")
def compared(new_folder):
    """The results of the example suite with one repeat, whose files are then removed."""
    folder = new_folder("examples")
    shutil.copytree(ROOT / "examples", folder / "examples")
    suite = folder / "examples/compare.toml"
    suite.write_text(suite.read_text().replace("repeats = 5", "repeats = 1"))
    folder.call("run", suite, "--in-process")
    shutil.rmtree(folder / "examples")
    return folder


def test_the_example_suite_meets_its_budgets(compared):
    results = pipeline.load(compared / "results/compare")
    runs = results.runs.merge(results.instances[["instance", "items"]])
    assert (runs["evaluations"] == 50 * runs["items"]).all()


@pytest.mark.parametrize("name", ["umda", "steady-ga", "random-starts"])
def test_an_example_solver_replays_without_its_file(compared, name):
    runs = pipeline.load(compared / "results/compare").runs
    run_id = runs.loc[runs["solver"] == name, "run_id"].iloc[0]
    assert "identical" in compared.call("replay", "results/compare", run_id).stdout


def test_the_compiled_examples_trace_is_true():
    plugin = from_file(ROOT / "examples/compiled_solver.py")  # as a plug-in, its kernels are cached
    steady_ga = load_solver(plugin["steady-ga"].origin).function
    problem = pisinger(1, 0, "weakly", n=200, fill=0.5).problem
    trace = solve(problem, steady_ga, evaluations=5000).trace
    assert len(trace) > 5
    for (_, _, before), (count, _, profit) in pairwise(trace):
        assert solve(problem, steady_ga, evaluations=count - 1).profit == before
        assert solve(problem, steady_ga, evaluations=count).profit == profit


@pytest.mark.slow
def test_a_split_plugin_uses_both_workers_and_gives_the_same_answer(folder):
    shutil.copy(ROOT / "examples/split_solver.py", folder.path)
    folder.write(
        "s.toml",
        """
        plugins = ["split_solver.py"]
        instances = [{ generator = "pisinger", kind = "weakly", n = 300, fill = 0.5 }]
        solvers = [{ name = "random-starts", params = { starts = 40_000 } }]
        exact = false
        """,
    )
    folder.run("run", "s", "--out", "spread", "--workers", 2)
    folder.call("run", "s", "--out", "alone", "--in-process")
    assert solutions(folder / "spread") == solutions(folder / "alone")
    assert '"workers": 2' in pipeline.load(folder / "spread").runs["details"].item()


@pytest.mark.slow
def test_the_notebook_runs_on_ray_in_a_jupyter_kernel_and_a_new_kernel_redoes_nothing(folder):
    command = folder.write("run_notebook.py", RUN_NOTEBOOK), ROOT / "examples/notebook.ipynb"
    first, second = (folder.run(*command, program=sys.executable).stdout for _ in range(2))
    assert "Ray: embedded" in first and "88/88 runs done, 0 failed" in first
    assert "<table" in first and "annealing" in first
    assert "Nothing to run" in second
