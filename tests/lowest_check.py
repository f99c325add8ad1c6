"""One short use of each dependency. `make test-lowest` runs this file, and the other test runs do not collect it."""

from importlib import metadata

import openpyxl
from packaging.requirements import Requirement

import pipeline
from solvers import Knapsack, MultidimensionalKnapsack, solve
from tests.lowest_versions import lowest, requirements

SUITE = """
repeats = 3
budget = { evaluations = 200 }
tune = { trials = 2 }
instances = [{ generator = "pisinger", kind = "weakly", n = 20, count = 4 }]
solvers = [{ name = "greedy" }, { name = "bpsog", tune = { inertia = { low = 0.5, high = 2 } } }]
"""


def test_the_lowest_versions_are_the_ones_installed():
    for pin in map(Requirement, map(lowest, requirements())):
        if pin.marker is None or pin.marker.evaluate():
            assert metadata.version(pin.name) in pin.specifier, pin


def test_a_suite_runs_on_ray_and_is_reported_verified_and_tuned(folder):
    folder.write("s.toml", SUITE)
    folder.run("run", "s", "--out", "out", "--workers", 1)
    assert set(pipeline.load(folder / "out").runs["status"]) == {"ok"} and list(folder.path.glob("out/report/**/*.pdf"))
    assert "0 fault(s)" in folder.call("verify", "out").stdout
    folder.call("tune", "s", "--in-process", "--out", "tuning")
    assert (folder / "tuning/tuned.toml").exists()


def test_a_workbook_and_a_file_in_a_windows_encoding_are_solved_under_rules(folder):
    rows = [("name", "team", "value", "cost"), ("Zoë", "a", 9, 5), ("René", "a", 8, 4), ("Åsa", "b", 3, 4)]
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save(folder / "items.xlsx")
    (folder / "items.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows), "cp1252")
    for name in ("items.xlsx", "items.csv"):
        rules = "--capacity", 9, "--limit", "count=2", "--per", "team<=1"
        assert "Total profit 12 (proved optimal)" in folder.call("solve", name, *rules).stdout


def test_the_solvers_of_other_libraries_work():
    for name in ("ortools", "highs"):
        assert solve(Knapsack([9, 8, 3], [5, 4, 4], 9), name).profit == 17
    problem = MultidimensionalKnapsack([5, 4, 3], [[2, 3, 1], [4, 1, 2]], [4, 5])
    assert solve(problem, "greedy").profit > 0


def test_botocore_knows_the_conditional_write_that_the_lease_needs():
    import s3fs  # noqa: F401
    from botocore.loaders import Loader

    assert "IfNoneMatch" in Loader().load_service_model("s3", "service-2")["shapes"]["PutObjectRequest"]["members"]
