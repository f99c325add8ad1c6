"""A least cost points the other way in the answer, the store and the report."""

import json

import numpy as np
import pytest

import pipeline
from pipeline._store.audit import Audit
from pipeline._store.stored import Stored
from solvers import InfeasibleError, InputError, KnapsackWithRules, solve, solver
from tests.rules.test_engines import hard_mix

SERVERS = "name,cpus,cost\nsmall,2,0.3\nmedium,4,0.5\nlarge,16,1.9\nhuge,32,4\n"


@solver("everything", problem=KnapsackWithRules, stochastic=False)
def everything(problem, search):
    """The solver's items are the copies that are given up, so the empty selection takes them all."""
    search.submit(np.zeros(problem.size, bool))


@pytest.mark.usefixtures("without_plots")
def test_a_suite_stores_costs_and_ranks_the_cheaper_solver_first(folder):
    instance = {"path": str(folder.write("servers.csv", SERVERS)), "minimize": "cost", "limit": "cpus>=18"}
    results = pipeline.run({"instances": [instance], "solvers": ["exact", everything]}, folder / "out", in_process=True)
    runs = results.runs.set_index("label")
    assert runs["profit"].to_dict() == {"exact": 2.2, "everything": 6.7}
    assert runs.loc["exact", ["profit_scaled", "bound", "optimal"]].tolist() == [22, 2.2, True]
    assert results.instances.loc[0, ["optimum", "lower_bound", "upper_bound"]].tolist() == [2.2, 2.2, 2.2]
    assert (results.traces["profit"] > 0).all()
    ranking = (folder / "out/report/rules-ranking.csv").read_text().splitlines()
    assert ranking[1].startswith("exact,1") and ranking[2].startswith("everything,2") and ",204.5" in ranking[2]
    assert list(Audit(Stored(folder / "out")).faults()) == []
    assert "identical" in folder.call("replay", "out", runs["run_id"]["exact"]).stdout


def test_the_answer_has_the_cost(folder):
    arguments = ["solve", folder.write("servers.csv", SERVERS), "--minimize", "cost", "--limit", "cpus>=18"]
    assert "Total cost 2.2 (proved optimal)" in folder.call(*arguments).stdout
    answer = json.loads(folder.call(*arguments, "--json").stdout)
    assert (answer["profit"], answer["bound"], answer["details"]["engine"]) == (2.2, 2.2, "0-1 core")


def test_at_a_limit_the_bound_is_a_lower_one():
    hard = hard_mix()
    items = {f"r{k}": row for k, row in enumerate(hard.weights)}
    problem = KnapsackWithRules(items | {"cost": hard.profits}, minimize="cost", limit=[f"{r}>=40000" for r in items])
    solution = solve(problem, time_limit=0.5)
    costs = [cost for _, _, cost in solution.trace]
    assert 0 < solution.bound < solution.profit and costs == sorted(costs, reverse=True)


def test_an_item_that_pays_for_itself_has_no_finite_optimum():
    items = {"name": ["disk", "credit"], "cost": [3, -1], "space": [1, 0]}
    with pytest.raises(InputError, match=r"'credit' has unlimited copies.*no finite optimum"):
        KnapsackWithRules(items, minimize="cost", limit="space>=2", quantity="unlimited", allow_negative=True)


def test_a_conflict_names_the_items_of_a_chain():
    items = {"name": list("abcde"), "profit": [1] * 5, "keep": [1, 0, 0, 0, 0]}
    items |= {"needs": ["b", "c", "", "e", "d"], "rival": ["", "", "a", "", "a"]}
    with pytest.raises(InfeasibleError) as raised:
        solve(KnapsackWithRules(items, must="keep", requires="needs", excludes="rival"))
    assert raised.value.conflict == [
        "must 'keep' (for 'a')",
        "requires 'needs' (for 'a' needs 'b', 'b' needs 'c')",
        "excludes 'rival' (for 'a' excludes 'c')",
    ]
