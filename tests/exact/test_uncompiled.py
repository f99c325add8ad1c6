"""The way that `pipeline solve` takes small problems."""

import json

import numpy as np
import pytest
from hypothesis import given

from solvers import DiscountedKnapsack, Knapsack, KnapsackWithRules, MultidimensionalKnapsack, solve
from solvers._exact import choose
from solvers._exact.small import uncompiled
from solvers._runs.registry import find
from tests.exact.helpers import HUGE, as_a_run, patched
from tests.solvers.strategies import problems

UNCOMPILED_FIRST = choose.avoiding_compilation(find("exact"))
TABLE = "name,value,cost,hours,team,stock\nA,90,120,3,x,2\nB,140,150,4,x,1\nC,70,60,5,y,3\nD,65,40,2,y,2\nE,9,9,1,x,1\n"


def without_kernels(problem, width=1):
    with patched((choose, "exact", None), (uncompiled, "_FIRST_WIDTH", width)):
        return as_a_run(problem, UNCOMPILED_FIRST)


@given(problems(Knapsack, HUGE) | problems(DiscountedKnapsack, HUGE, groups=6))
def test_it_equals_brute_force(problem):
    solution = without_kernels(problem)
    assert solution.profit == solution.bound == problem.brute_force()


@pytest.mark.parametrize("largest", [3, 100, 2**56])
def test_it_equals_brute_force_under_several_capacities(largest):
    for seed in range(100):
        rng = np.random.default_rng(seed)
        profits, *weights = rng.integers(0, largest, (rng.integers(2, 6), rng.integers(1, 12)))
        problem = MultidimensionalKnapsack(profits, weights, [rng.integers(row.sum() + 1) for row in weights])
        solution = without_kernels(problem)
        assert solution.profit == solution.bound == problem.brute_force()


@pytest.mark.parametrize("per", ["site<=1", "site=1"])
def test_it_equals_the_core_on_groups_of_any_size(per):
    for seed in range(50):
        profits, weights, sites = np.random.default_rng(seed).integers(0, [[50], [50], [5]], (3, 20))
        problem = KnapsackWithRules({"profit": profits, "weight": weights, "site": sites}, limit="weight<=150", per=per)
        solution = without_kernels(problem)
        assert solution.profit == solution.bound == solve(problem).profit


@pytest.mark.parametrize("work", [0, 10_000, 20_000])
def test_when_its_work_runs_out_the_kernels_take_over(work):
    weights = np.random.default_rng(0).integers(1, 1000, 30)
    problem = Knapsack(weights + 100, weights, weights.sum() // 2)
    with patched((uncompiled, "_MOST_WORK", work)):
        solution = as_a_run(problem, UNCOMPILED_FIRST)
    assert solution.profit == solution.bound == solve(problem, "dp").profit


@pytest.mark.parametrize(
    ("rules", "profit"),
    [([], 275), (["--limit", "hours<=9"], 214), (["--per", "team<=1"], 210), (["--quantity", "stock"], 284)],
)
def test_a_small_table_compiles_nothing(folder, rules, profit):
    (folder.path / "items.csv").write_text(TABLE)
    cache = folder.path / "kernels"
    done = folder.run("solve", "items.csv", "--capacity", 250, "--json", *rules, env={"NUMBA_CACHE_DIR": str(cache)})
    assert (json.loads(done.stdout)["profit"], done.stderr, cache.exists()) == (profit, "", False)
