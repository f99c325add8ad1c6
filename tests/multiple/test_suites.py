"""Several knapsacks in a suite on Ray, with every kind of solver, and the commands on its results."""

import sys

import numpy as np
import pytest

import pipeline
from solvers import MultipleKnapsack, Proof, solve, solver
from solvers._checks.recheck import find_fault
from solvers._common.errors import InvalidSelectionError
from solvers._problems.answer import Answer

PLUGIN = """
from solvers import MultipleKnapsack, solver

@solver("repairer", problem=MultipleKnapsack)
def repairer(problem, search):
    search.repair_and_evaluate(search.rng.integers(-1, problem.knapsacks, (5, problem.size)))
    while not search.done:
        search.evaluate(search.repair(search.rng.integers(-1, problem.knapsacks, problem.size)))
"""
PROGRAM = """
import sys

(_, *rooms), *items = [list(map(int, line.split())) for line in sys.stdin]
taken = {}
for place, (_, weight) in enumerate(items):
    if weight <= max(rooms):
        taken[place] = rooms.index(max(rooms))
        rooms[taken[place]] -= weight
print("selected", *taken)
print("assigned", *(taken.values() if len(sys.argv) == 1 else []))
"""
SUITE = f"""
plugins = ["mine.py"]
budget = {{ evaluations = 200, time = "60s" }}
instances = [{{ path = "p.csv", knapsack = ["van=0.7", 0.5] }}]
solvers = [
    {{ name = "exact" }},
    {{ name = "greedy" }},
    {{ name = "ortools" }},
    {{ name = "repairer" }},
    {{ name = "program", command = ['{sys.executable}', "program.py"], problem = "multiple" }},
    {{ name = "silent", command = ['{sys.executable}', "program.py", "silent"], problem = "multiple" }},
]
"""
PARCELS = "value,weight\n9,0.8\n6,0.5\n5,0.4\n4,0.3\n1,0\n3.5,0.2\n"
PROBLEM = MultipleKnapsack([6, 5, 4], [5, 4, 3], [7, 5])


def test_a_suite_stores_rechecks_replays_and_reports_assignments(folder):
    for name, text in {"mine.py": PLUGIN, "program.py": PROGRAM, "p.csv": PARCELS, "s.toml": SUITE}.items():
        folder.write(name, text)
    folder.run("run", "s.toml", "--out", "out", "--workers", "1", status=1)  # `silent` fails.
    runs = pipeline.load(folder / "out").runs.groupby("label").first()
    assert runs["profit"].dropna().to_dict() == {
        "exact": 16,
        "greedy": 13.5,
        "ortools": 16,
        "program": 15.5,
        "repairer": 16,
    }
    assert "`assigned` line must give a knapsack" in runs.loc["silent", "error"]
    best = runs.loc["program"]
    assert (list(best["selected"]), list(best["assigned"]), best["weight"]) == ([1, 2, 4, 5], [0, 1, 0, 0], 1.1)
    folder.call("verify", "out")
    folder.call("replay", "out", runs.loc["repairer", "run_id"])
    assert "multiple knapsack" in (folder / "out/report/index.html").read_text().lower()


@pytest.mark.parametrize(
    ("assigned", "fault"),
    [(None, "does not say which"), ([0, 0], "weigh 9, over"), ([0, 2], "outside 0 to 1"), ([-1, 0], "outside")],
)
def test_the_recheck_refuses_a_wrong_assignment(assigned, fault):
    assert fault in find_fault(PROBLEM, Answer(np.array([0, 1]), assigned=assigned and np.array(assigned)), 11, None)


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        ([0, 0, -1], "weigh 2 more"),
        ([2, -1, -1], "outside 0 to 1"),
        ([True, False, False], "the number of a knapsack, or -1"),
        (Proof(lambda *_: [], lambda _: 0), "cannot carry the knapsack"),
    ],
)
def test_a_solvers_wrong_answer_is_refused(answer, fault):
    wrong = solver("wrong-assignment", problem=MultipleKnapsack)(lambda problem, search: answer)
    with pytest.raises(InvalidSelectionError, match=fault):
        solve(PROBLEM, wrong)
