"""A bundle, unpacked elsewhere after the original files are gone."""

import base64
import getpass
import json
import runpy
import shutil
import socket
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest

import pipeline
from pipeline._bundle.anonymous import Anonymiser
from solvers import Knapsack, KnapsackWithRules, solver
from tests.support import ROOT, solutions

pytestmark = pytest.mark.usefixtures("without_plots")

PLUGIN = """
import tomli_w
from helper import DENSITY
from solvers import Knapsack, solver

@solver("mine", problem=Knapsack)
def mine(problem, search, scales: list[float] = [1.0]):
    search.record(file=__file__)
    while not search.done:
        search.evaluate(search.repair(search.rng.random(problem.size) < DENSITY * scales[-1]))

@solver("broken", problem=Knapsack, stochastic=False)
def broken(problem, search):
    open(__file__ + ".missing")
"""
SUITE = """
# By {user} on alice-laptop.
plugins = ["{home}/mine.py"]
repeats = 2
budget.evaluations = "10*items"
report = {{ baseline = "greedy", published = "{home}/quoted.csv" }}
instances = [{{ path = "{home}/items.csv", capacity = 9.5 }}, {{ generator = "zitzler-thiele", n = 30 }}]
solvers = [
    {{ name = "mine", label = "mine {{scales}}", params.scales = [[1.0, 0.5], [1.5]] }},
    {{ name = "script", command = ["{python}", "-S", "{home}/script.py"], budget.evaluations = false }},
    "greedy",
    "broken",
]
"""
COVER = """
from dataclasses import dataclass
import numpy as np
from solvers import CustomProblem

@dataclass(frozen=True)
class Cover(CustomProblem):
    kind = "cover"
    reaches: np.ndarray
    size = property(lambda self: len(self.reaches))

    def evaluate(self, selection):
        return self.reaches[selection].any(axis=0).sum() if selection.sum() <= 8 else -1

    @classmethod
    def read(cls, path):
        return cls(np.loadtxt(path) > 0)
"""
ON_PATH = {"PATH": str(Path(sys.executable).parent)}


def unpacked(archive, folder):
    with zipfile.ZipFile(archive) as file:
        file.extractall(folder.path)
    return folder / archive.stem


def by_run(results):
    runs = pipeline.load(results).runs.set_index(["label", "instance", "repeat"]).sort_index()
    return runs[["instance_id", "seed", "status", "profit_scaled", "evaluations"]].assign(
        selected=runs["selected"].astype(str)
    )


@pytest.fixture(scope="module")
def bundle(new_folder):
    home = new_folder("alice")
    home.write("mine.py", PLUGIN)
    home.write("helper.py", "DENSITY = 0.5")
    home.write("script.py", "print('selected 0')")
    home.write("items.csv", "name,profit,weight\na,9.5,6\nb,11,5\nc,13,9\nd,4,2.5")
    home.write("quoted.csv", "instance,solver,best\nitems,theirs,13")
    home.write("paper.toml", SUITE.format(home=home.path, user=home.path.name, python=sys.executable))
    elsewhere = new_folder("elsewhere")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket, "gethostname", lambda: "alice-laptop")
        patch.setattr(getpass, "getuser", lambda: home.path.name)
        home.call("run", "paper", "--in-process", status=1)
        assert "warning" not in home.call("bundle", "results/paper", "--out", elsewhere / "evidence.zip").stderr
    elsewhere.original = by_run(home / "results/paper")
    shutil.rmtree(home.path)
    unpacked(elsewhere / "evidence.zip", elsewhere)
    return elsewhere


def test_it_verifies_and_replays(bundle):
    assert "0 fault(s)" in bundle.call("verify", "evidence/results").stdout
    replayed = bundle.call("replay", "evidence/results", "--sample", 8, env=ON_PATH)
    assert replayed.stdout == "8 run(s) of 4 solver(s) replayed: 8 identical\n"


def test_its_suite_gives_the_same_results_from_nothing(bundle):
    shutil.copytree(bundle / "evidence", bundle / "bare", ignore=shutil.ignore_patterns("results"))
    bundle.call("run", "bare/suite.toml", "--out", "again", "--in-process", status=1, env=ON_PATH)
    pd.testing.assert_frame_equal(by_run(bundle / "again"), bundle.original)
    for name in ("kp01-side-by-side.csv", "kp01-settings.csv"):
        assert (bundle / "again/report" / name).read_text() == (bundle / "evidence/results/report" / name).read_text()


def test_it_has_no_absolute_path_host_name_or_user_name(bundle):
    for file in filter(Path.is_file, (bundle / "evidence").rglob("*")):
        text = str(pd.read_parquet(file).to_dict()) if file.suffix == ".parquet" else file.read_text(errors="replace")
        assert not [word for word in ("alice", str(bundle.path.parent), sys.prefix, str(ROOT)) if word in text], file


def test_it_records_the_versions_of_what_solvers_and_engines_import(bundle):
    pins = (bundle / "evidence/package-versions.txt").read_text().splitlines()
    assert {f"{name}=={version(name)}" for name in ("tomli-w", "numba", "scipy", "ortools")} <= set(pins)
    assert "and with it tomli-w." in (bundle / "evidence/README.md").read_text()


def test_a_suite_from_python_is_bundled_with_its_functions_and_problems(folder):
    @solver("from-memory", problem=Knapsack)
    def from_memory(problem, search):
        while not search.done:
            search.evaluate(search.repair(search.rng.random(problem.size) < 0.5))

    rules = KnapsackWithRules({"profit": [3, 4, 5], "cost": [2, 3, 4]}, limit="cost <= 5")
    suite = {"instances": [Knapsack([9, 11, 13], [6, 5, 9], 14), rules], "solvers": [from_memory, "exact"]}
    pipeline.run(suite | {"budget": {"evaluations": 5}}, folder / "out", in_process=True)
    assert "warning" not in folder.call("bundle", "out").stderr
    top = unpacked(folder / "python-suite.zip", folder)
    pickled = json.loads((top / "code/from-memory.pickled.json").read_text())["pickled"]
    assert (
        str(ROOT).encode() not in base64.b64decode(pickled) and pickled in (top / "results/manifest.json").read_text()
    )
    folder.call("run", top / "suite.toml", "--out", "again", "--in-process")
    assert solutions(folder / "again") == solutions(folder / "out")


def test_what_cannot_be_made_anonymous_or_has_changed_is_pointed_out(folder):
    folder.write("mine.py", PLUGIN + "DATA = '/home/bob/data.txt'")
    folder.write("helper.py", "DENSITY = 0.5")
    folder.write("script.py", "print('selected 0')")
    script = {"name": "script", "command": [sys.executable, "-S", folder / "script.py"], "folder": folder.path}
    suite = {"plugins": [folder / "mine.py"], "instances": [Knapsack([2, 3], [2, 3], 4)], "solvers": ["mine", script]}
    pipeline.run(suite | {"budget": {"evaluations": 5}}, folder / "out", in_process=True)
    folder.write("script.py", "print('selected 1')")
    errors = folder.call("bundle", "out").stderr
    assert "code/mine.py contains '/home/bob/data.txt'" in errors and "is gone or has changed" in errors
    assert "must end in .zip" in folder.call("bundle", "out", "--out", "mine.py", status=2).stderr
    shutil.rmtree(folder / "out/journal")
    assert "unfinished or damaged" in folder.call("bundle", "out", status=2).stderr


def test_a_folder_of_the_first_release_is_bundled(folder):
    folder.call("bundle", ROOT / "tests/stored/format-1", "--out", "old.zip")
    assert "0 fault(s)" in folder.call("verify", unpacked(folder / "old.zip", folder) / "results").stdout


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"No such file: 'C:\Users\bob\a.txt'", "No such file: 'a.txt'"),
        ('path = "~/data/*.kp" on gpu7.example.org', 'path = "*.kp" on host'),
        ("see https://example.org/a/b, 3/4 and data/x/y.csv", "see https://example.org/a/b, 3/4 and data/x/y.csv"),
    ],
)
def test_free_text_loses_only_paths_and_names(text, expected):
    assert Anonymiser(["gpu7.example.org-0a1b2c"]).text(text) == expected


@pytest.mark.parametrize("is_in_memory", [False, True])
def test_a_custom_problem_is_bundled_with_its_class(folder, is_in_memory):
    (folder / "own").mkdir()
    plugin = folder.write("own/cover.py", COVER)
    data = folder.write("own/towns.txt", "\n".join(" ".join(f"{site * 37 % 64:06b}") for site in range(12)))
    if is_in_memory:
        definition = runpy.run_path(plugin, run_name="__main__")["Cover"]
        suite = {"instances": [definition.read(data)]}
    else:
        suite = {"plugins": [plugin], "instances": [{"path": data, "problem": "cover"}]}
    suite["instances"].append(Knapsack([2, 3], [2, 3], 4))
    suite |= {"solvers": [{"name": "bpso", "problem": "cover"}, "greedy"], "budget": {"evaluations": 20}}
    pipeline.run(suite, folder / "out", in_process=True)
    shutil.rmtree(folder / "own")
    assert "warning" not in folder.call("bundle", "out", "--out", "own.zip").stderr
    top = unpacked(folder / "own.zip", folder)
    assert "0 fault(s)" in folder.call("verify", top / "results").stdout
    assert "2 identical" in folder.call("replay", top / "results", "--sample", 2).stdout
    folder.call("run", top / "suite.toml", "--out", "again", "--in-process")
    assert solutions(folder / "again") == solutions(folder / "out")
