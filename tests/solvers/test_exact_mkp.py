"""`exact` on the multidimensional problem."""

import itertools
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import pipeline
from solvers import Knapsack, MultidimensionalKnapsack, solve
from solvers._exact.multidimensional import engines, planes, race, solver
from solvers._exact.multidimensional.basis import new_lp
from solvers._exact.multidimensional.pieces import Pieces
from tests.support import SHARED, needs_shared, published


def small_problem(seed):
    """Zero weights, ties, equal items, slack and duplicate rows, a row of ones, and numbers near the limit."""
    rng = np.random.default_rng(seed)
    size, rows = rng.integers(1, 15), rng.integers(1, 6)

    def numbers(*shape):
        largest = rng.choice([2, 4, 30, 1000, 10**9, 2**62 // size - 4])
        if rng.random() < 0.2:
            return largest - rng.integers(0, 3, shape)
        return rng.integers(0, largest, shape) * (rng.random(shape) < rng.choice([0.5, 1, 1]))

    profits, weights = numbers(size), np.array([numbers(size) for _ in range(rows)])
    if rng.random() < 0.2:
        weights[0] = 1
    if rng.random() < 0.2:
        weights[-1] = weights[0]
    if rng.random() < 0.2:
        profits = weights[-1] + rng.integers(0, 2)
    if rng.random() < 0.3:
        kinds = rng.integers(0, 1 + size // 3, size)
        profits, weights = profits[kinds], weights[:, kinds]
    capacities = (weights.sum(axis=1) * rng.uniform(0.2, 1.1, rows)).astype(np.int64)
    if rng.random() < 0.3:
        capacities = np.maximum(0, weights.dot(rng.random(size) < 0.6) - rng.integers(0, 2, rows))
    return MultidimensionalKnapsack(profits, weights, capacities)


def chu_beasley(rows, size, seed=0):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 1001, (rows, size))
    profits = weights.sum(axis=0) // rows + rng.integers(0, 500, size)
    return MultidimensionalKnapsack(profits, weights, weights.sum(axis=1) // 2)


@pytest.fixture(params=["as shipped", "tree", "enumeration", "tree in pieces", "enumeration in pieces"])
def route(request, monkeypatch):
    """Small instances rarely get past the plain tree, so each later part is also made to do the whole proof."""
    if request.param == "as shipped":
        return
    monkeypatch.setattr(solver, "_PLAIN_LPS", 0)
    monkeypatch.setattr(solver, "greedy", lambda model, *_: np.zeros_like(model.copies))
    monkeypatch.setattr(planes, "_FIRST_MOVES", 0)
    monkeypatch.setattr(engines, "_MOST_TABLE_MOVES", 7)
    if request.param.startswith("tree"):
        monkeypatch.setattr(solver, "_MOST_FRACTIONAL", -1)
    if request.param.endswith("in pieces"):
        monkeypatch.setattr(race, "_RACE_WORK", 0)
        monkeypatch.setattr(engines, "_PROBES_PER_PIECE", 8)
        monkeypatch.setattr(solver, "_winner", lambda descents: descents[0])


def test_it_equals_brute_force(route):
    for seed in range(150):
        problem = small_problem(seed)
        solution = solve(problem)
        assert (solution.profit, solution.optimal) == (problem.brute_force(), True), seed


@pytest.mark.parametrize(("rows", "size"), [(2, 60), (5, 40), (9, 30)])
def test_it_equals_highs_beyond_brute_force(route, rows, size):
    problem = chu_beasley(rows, size)
    solution = solve(problem)
    assert (solution.profit, solution.optimal) == (highs_optimum(rows, size), True)


@cache
def highs_optimum(rows, size):
    problem = chu_beasley(rows, size)
    limits = LinearConstraint(problem.weights, ub=problem.capacities)
    return round(
        -milp(-problem.profits, integrality=1, bounds=(0, 1), constraints=limits, options={"mip_rel_gap": 0}).fun
    )


def test_wrong_duals_cost_no_optimum(route, monkeypatch):
    def misled(model):
        lp = new_lp(model)
        lp.columns[len(lp.basis) :, -1] *= np.random.default_rng(0).uniform(-1, 3, len(model.profits))
        return lp

    monkeypatch.setattr(engines, "new_lp", misled)
    for seed in range(40):
        problem = small_problem(seed)
        assert solve(problem).profit == problem.brute_force(), seed


def test_the_pieces_hold_each_affordable_set_once():
    costs, allowance = np.sort(np.random.default_rng(0).uniform(0, 5, 12)), 9.0
    pieces, held = Pieces(costs, 0, 12, allowance, 30), []
    for number in range(pieces.count):
        stop, made = pieces.piece(number)
        held += [(*bits, *np.isin(range(stop, 12), made)) for bits in itertools.product([False, True], repeat=stop)]
    affordable = {bits for bits in itertools.product([False, True], repeat=12) if costs.dot(bits) <= allowance}
    assert pieces.count >= 30
    assert len(held) == len(set(held))
    assert affordable <= set(held)


@pytest.mark.parametrize("seconds", [1e-9, 0.002, 0.02, 0.3])
def test_a_time_limit_leaves_a_selection_and_a_valid_bound(seconds):
    problem = chu_beasley(9, 30)
    solution = solve(problem, time_limit=seconds)
    assert 0 < solution.profit <= highs_optimum(9, 30) <= solution.bound


def test_an_unfinished_proof_says_that_time_stopped_it():
    solution = solve(chu_beasley(30, 250), time_limit=0.3)
    assert solution.stop_reason == "time"
    assert solution.profit < solution.bound


def test_without_memory_for_an_lp_it_still_answers():
    solution = solve(chu_beasley(9, 30), memory=1000)
    assert solution.stop_reason == "memory"
    assert 0 < solution.profit <= highs_optimum(9, 30) <= solution.bound


def test_one_binding_row_gives_the_0_1_optimum():
    profits, weights = np.random.default_rng(0).integers(0, 1000, (2, 3000))
    problem = MultidimensionalKnapsack(profits, [weights, 2 * weights, profits], [10**5, 10**6, 10**9])
    assert solve(problem).profit == solve(Knapsack(profits, weights, 10**5)).profit


@pytest.mark.parametrize("shape", ["uncorrelated", "row of ones", "equal items", "subset sum", "very different sizes"])
def test_thousands_of_items_in_few_rows_are_proved(shape):
    rng = np.random.default_rng(0)
    profits, weights = rng.integers(1, 1001, 3000), rng.integers(1, 1001, (3, 3000))
    if shape == "row of ones":
        profits, weights[2] = weights[0] + profits // 10, 1
    elif shape == "equal items":
        kinds = rng.integers(0, 20, 3000)
        profits, weights = profits[kinds], weights[:, kinds]
    elif shape == "subset sum":
        profits = weights[0]
    elif shape == "very different sizes":
        sizes = rng.lognormal(5, 2, 3000).astype(int) + 1
        profits, weights = profits * sizes, weights * sizes
    assert solve(MultidimensionalKnapsack(profits, weights, weights.sum(axis=1) // 3), time_limit=200).optimal


@needs_shared
def test_it_proves_the_small_public_instances():
    folder = SHARED / "mkp-orlib-small"
    instances = pipeline.read(folder / "mknap1.txt") + pipeline.read(folder / "mknap2.txt")
    solutions = [solve(instance) for instance in instances]
    assert len(solutions) == 55
    assert all(solution.optimal for solution in solutions)
    assert [str(each.profit) for each in solutions] == [row["optimum"] for row in published("mkp-orlib-small")]


@needs_shared
def test_it_proves_the_published_optima_of_mknapcb1():
    optima = {row["instance"]: int(row["optimum"]) for row in published("mkp-chu-beasley")}
    for instance in pipeline.read(SHARED / "mkp-chu-beasley/mknapcb1.txt"):
        solution = solve(instance)
        assert solution.profit == solution.bound == optima[instance.name]


def test_a_0_1_solve_does_not_load_it():
    code = "import solvers, sys; solvers.solve(solvers.Knapsack([3, 4], [2, 3], 4)); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "solvers._exact.choose" in modules
    assert "_exact.multidimensional" not in modules
