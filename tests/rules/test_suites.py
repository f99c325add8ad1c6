"""A folder of scenarios runs, is stored and is rechecked like any other."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pipeline
from pipeline._api.replay import COMPARED, replay
from pipeline._store.audit import Audit
from pipeline._store.instances import stored_problems
from pipeline._store.stored import Stored
from pipeline._suite.load import load_suite
from solvers import InputError, KnapsackWithRules
from tests.pipeline.stores import fill

HEADER = "name,value,cost,stock,team,keep\n"
SUITE = """
[[instances]]
path = "scenarios"
quantity = "stock"
limit = "count<=5"
per = ["team<=3"]
must = "keep"

[[instances]]
path = "plain.csv"
must = "keep"

[[solvers]]
name = "exact"

[[solvers]]
name = "greedy"
"""


@pytest.fixture(scope="module")
def study(new_folder):
    folder = new_folder("rules")
    (folder / "scenarios").mkdir()
    items = HEADER + "lamp,30,4,3,a,no\nrope,22,3,2,a,no\ntent,35.5,7,1,b,yes\n"
    for name, budget in ("scenarios/tight", 6), ("scenarios/fair", 15), ("scenarios/rich", 40), ("plain", 11):
        (folder / f"{name}.csv").write_text(f"Budget,{budget}\n{items}")
    (folder / "s.toml").write_text(SUITE)
    return folder, folder.run("run", "s.toml", "--out", "out", "--workers", 1)


def runs_of(folder):
    return pipeline.load(folder / "out").runs.set_index(["instance", "label"])


def test_the_counts_are_stored(study):
    runs = runs_of(study[0])
    rich = runs.loc["rich", "exact"]
    assert (list(rich["selected"]), list(rich["counts"]), rich["profit"], rich["weight"]) == ([0, 2], [3, 1], 125.5, 19)
    assert runs.loc["fair", "exact"]["optimum"] == 95.5


def test_an_infeasible_scenario_is_a_finding_that_names_the_conflict(study):
    folder, first = study
    conflict = "no selection meets these rules together: cost<=6; must 'keep' (for 'tent' in row 5)"
    assert runs_of(folder).loc["tight", "exact"][["status", "error"]].tolist() == ["infeasible", conflict]
    assert f"tight is infeasible: {conflict}" in first.stdout
    assert "Unfinished" not in first.stdout
    assert conflict in folder.call("status", "out").stdout


def test_it_is_not_done_again(study):
    before = runs_of(study[0])["finished"]
    pipeline.run(study[0] / "s.toml", study[0] / "out", retry_failed=True, in_process=True)
    assert runs_of(study[0])["finished"].equals(before)


def test_a_solver_runs_only_where_it_honours_the_rules_and_says_so(study):
    folder, first = study
    assert runs_of(folder).xs("greedy", level="label")["profit"].to_dict() == {"plain": 65.5}
    assert "greedy cannot honour the rules of fair, rich, tight" in first.stderr


def test_the_rules_are_stored_with_the_instance(study):
    stored = dict(stored_problems(Stored(study[0] / "out").files))
    for key, instance in load_suite(study[0] / "s.toml").instances.items():
        assert (stored[key].identity(), repr(stored[key])) == (key, repr(instance.problem))


@pytest.mark.parametrize("name", ["rich", "tight"])
def test_a_run_replays(study, name):
    stored, again = replay(Stored(study[0] / "out"), runs_of(study[0]).loc[name, "exact"]["run_id"])
    assert [stored[column] for column in (*COMPARED, "error")] == [again[column] for column in (*COMPARED, "error")]


def test_the_folder_verifies(study):
    audit = Audit(Stored(study[0] / "out"))
    assert (list(audit.faults()), audit.conflicts) == ([], 1)


def suite_with(**rules):
    problem = KnapsackWithRules({"profit": [5, 5], "cost": [2, 3], "stock": [2, 3]}, quantity="stock", **rules)
    return {"instances": [problem], "solvers": ["exact"], "exact": False}


@pytest.mark.parametrize(
    ("column", "value", "fault"),
    [
        ("counts", [1, 2], "the selection has 8, which breaks cost<=7"),
        ("counts", [3, 0], "takes 0 of item 1, which its quantity does not allow"),
        ("status", "infeasible", "claims that no selection meets the rules, but one does"),
    ],
)
def test_verify_finds_a_changed_result(tmp_path, column, value, fault):
    fill(tmp_path, suite_with(limit="cost<=7"))
    runs = pq.read_table(tmp_path / "runs.parquet")
    field = runs.schema.field(column)
    runs = runs.set_column(runs.schema.get_field_index(column), field, pa.array([value], field.type))
    pq.write_table(runs, tmp_path / "runs.parquet")
    assert any(fault in each for each in Audit(Stored(tmp_path)).faults())


def test_a_suite_of_nothing_but_infeasible_scenarios_has_a_report(tmp_path):
    results = pipeline.run(suite_with(limit="count>=6"), tmp_path, in_process=True)
    assert results.runs["gap"].isna().all() and results.ranking.empty
    assert "count&gt;=6; quantity" in (tmp_path / "report" / "index.html").read_text()


def test_a_suite_whose_solvers_all_refuse_is_an_error(tmp_path):
    problem = KnapsackWithRules({"profit": [5, 5]}, limit="count=1")
    with pytest.raises(InputError, match="none of them can honour count=1"):
        pipeline.run({"instances": [problem], "solvers": ["greedy"]}, tmp_path, in_process=True)
