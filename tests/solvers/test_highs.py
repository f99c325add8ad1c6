import importlib

import numpy as np
import pytest

from solvers import DiscountedKnapsack, Knapsack, solve
from solvers._algorithms import peers

pytest.importorskip("highspy")


@pytest.mark.parametrize("kind", [Knapsack, DiscountedKnapsack])
@pytest.mark.parametrize("seed", range(6))
def test_unrounded_float_weights_are_solved(kind, seed):
    profits, weights = np.random.default_rng(seed).random((2, 12)) * 100
    problem = kind(profits, weights, weights.sum() / 2 / kind.group_size)
    assert problem.weights.max() > 10**15
    assert problem.profits[solve(problem, "highs").selected].sum() == problem.brute_force()


@pytest.mark.parametrize("spare", [0, -1])
@pytest.mark.parametrize("seed", range(6))
def test_the_last_unit_of_a_huge_capacity_counts(seed, spare):
    weights = np.random.default_rng(seed).integers(10**15, 10**16, 10).tolist()
    problem = Knapsack([100] * 5 + [1] * 5, weights, sum(weights[:5]) + spare)
    solution = solve(problem, "highs")
    assert solution.details["claims_optimal"] and solution.profit == problem.brute_force()
    assert (solution.optimal, solution.bound) == (False, None)


def test_weights_too_fine_to_tell_apart_give_a_selection_that_fits_and_no_claim():
    problem = Knapsack([10**6, *range(1, 41)], [2**60, *range(1, 41)], 2**60 + 50)
    solution = solve(problem, "highs")
    assert 2**60 <= solution.weight <= 2**60 + 50 and "claims_optimal" not in solution.details


def test_a_rejected_row_is_an_error_and_not_another_problem(monkeypatch):
    monkeypatch.setattr(peers, "_HIGHS_LIMIT", 10**19)
    with pytest.raises(ValueError, match="HiGHS rejects the weights"):
        solve(Knapsack([1, 2], [10**16, 10**16], 10**16), "highs")


@pytest.mark.parametrize("order", [("highs", "ortools"), ("ortools", "highs")])
def test_both_peers_work_in_one_process(folder, order):
    pytest.importorskip("ortools")
    solvers = ", ".join(f"{{ name = '{name}' }}" for name in order)
    folder.write("s.toml", f"exact = false\ninstances = [{{ generator = 'bpsog' }}]\nsolvers = [{solvers}]")
    assert "2/2 runs done, 0 failed" in folder.run("run", "s", "--in-process").stderr


def test_a_clash_of_symbols_is_explained(monkeypatch):
    load = importlib.import_module

    def clashing(name):
        if name == "highspy":
            raise ImportError("highspy/_core.so: undefined symbol: _ZN5Highs13releaseMemoryEv")
        return load(name)

    monkeypatch.setattr(importlib, "import_module", clashing)
    with pytest.raises(ImportError, match=r"clash in one process.*highspy>=1\.16\.1"):
        solve(Knapsack([1, 2], [1, 1], 1), "highs")
