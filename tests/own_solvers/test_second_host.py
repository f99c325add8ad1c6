"""A user's solvers and problems reach a host that has none of their files."""

import subprocess
import sys

import pytest

import pipeline
from cluster.rehearsal import Rehearsal
from tests.own_solvers.test_examples import RUN_NOTEBOOK
from tests.support import needs_namespaces

pytestmark = pytest.mark.slow

PLUGIN = """
from solvers import solver
from moves import Few, wander

@solver("two-files", problem=Few)
def two_files(problem, search):
    wander(search)
"""
# Each run waits until another host has begun one too, so that neither can do them all.
MOVES = """
import socket, time
from dataclasses import dataclass
from pathlib import Path
from solvers import CustomProblem

@dataclass(frozen=True)
class Few(CustomProblem):
    kind = "few"
    size: int

    def evaluate(self, selection):
        return selection.sum() if selection.sum() <= 3 else -1

    @classmethod
    def read(cls, path):
        return cls(int(path.read_text()))

def meet(name):
    Path("MEETING", f"{name}-{socket.gethostname()}").touch()
    deadline = time.monotonic() + 120
    while len(list(Path("MEETING").glob(f"{name}-*"))) < 2 and time.monotonic() < deadline:
        time.sleep(0.05)

def wander(search, name="file"):
    meet(name)
    time.sleep(0.05)
    search.evaluate(search.rng.permutation(9) < 3)
"""
LAST_CELL = """
import pipeline
from solvers import solver

@solver("from-cell", problem=Few)
def from_cell(problem, search):
    wander(search, "cell")

cell = {"solvers": [from_cell], "instances": [Few(9)]}
file = {"plugins": ["two_files.py"], "solvers": ["two-files"], "instances": [{"problem": "few", "path": "nine"}]}
Path("nine").write_text("9")
for suite, out in ((cell, "cell"), (file, "file")):
    pipeline.run(suite | {"repeats": 24}, f"MEETING/../{out}")
"""


@needs_namespaces
def test_a_two_file_plugin_and_a_notebooks_solver_run_on_a_host_without_their_files(folder):
    import nbformat

    (folder / "meeting").mkdir()
    moves, last = (text.replace("MEETING", str(folder / "meeting")) for text in (MOVES, LAST_CELL))
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in (moves, last)])
    files = {"two_files.py": PLUGIN, "moves.py": moves, "run.py": RUN_NOTEBOOK, "n.ipynb": nbformat.writes(notebook)}

    with Rehearsal() as cluster:
        other = cluster.add_host()
        for name, text in files.items():  # each host has a /mnt of its own
            cluster.head.start("sh", "-c", f"cat > /mnt/{name}", stdin=subprocess.PIPE).communicate(text.encode())
        assert other.start("test", "-e", "/mnt/moves.py").wait() == 1
        cluster.head.run(sys.executable, "run.py", "n.ipynb", cwd="/mnt")

    for out in ("cell", "file"):
        runs = pipeline.load(folder / out).runs
        assert runs["status"].tolist() == ["ok"] * 24
        assert runs["node"].str.startswith(other.name).any()
