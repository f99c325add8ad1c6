"""The multidimensional repair, and Chu and Beasley's GA."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import MultidimensionalKnapsack, Search, solve
from solvers._problems.mkp.relaxation import lp_bound
from solvers._runs.budget import Budget


def random_problem(seed, size, constraints=3, largest=100):
    rng = np.random.default_rng(seed)
    weights = rng.integers(0, largest, (constraints, size))
    capacities = (weights.sum(axis=1) * rng.uniform(0.1, 0.9, constraints)).astype(np.int64)
    return MultidimensionalKnapsack(rng.integers(1, largest, size), weights, capacities)


def plain_repair(problem, order, bits):
    bits = bits.copy()
    for item in reversed(order):
        if problem.violation(bits):
            bits[item] = False
    for item in order:
        if not bits[item]:
            bits[item] = True
            bits[item] = not problem.violation(bits)
    return bits


@given(seed=st.integers(0, 10**6), size=st.integers(1, 60), constraints=st.integers(1, 9))
def test_the_repair_equals_the_plain_one(seed, size, constraints):
    problem = random_problem(seed, size, constraints)
    bits = np.random.default_rng(seed).random(size) < seed / 10**6
    expected = plain_repair(problem, problem.lay_out().origins, bits)
    assert Search(problem, Budget(), 0).repair(bits).tolist() == expected.tolist()


def test_the_order_ignores_a_row_that_is_slack_in_the_lp():
    problem = MultidimensionalKnapsack([4, 9, 6], [[4, 3, 3], [1, 900, 50]], [7, 10**6])
    assert problem.lay_out().origins.tolist() == [1, 2, 0]


@given(seed=st.integers(0, 10**6), largest=st.sampled_from([3, 100, 2**58]))
def test_the_reduction_keeps_the_optimum_and_the_lp_bounds_it(seed, largest):
    problem = random_problem(seed, 9, largest=largest)
    reduction, optimum = problem.reduce(), problem.brute_force()
    assert reduction.problem.brute_force() + reduction.offset == optimum
    assert lp_bound(problem) >= optimum * (1 - 1e-12)


def test_children_leaves_duplicates_out_and_evaluations_do_not():
    found = solve(random_problem(1, 60), "chu-beasley", params={"children": 3000})
    assert (found.details["children"], found.stop_reason) == (3000, "iterations")
    assert found.evaluations > 100 + 3000


def test_an_instance_with_few_different_children_still_ends_with_its_optimum():
    problem = random_problem(2, 8)
    assert solve(problem, "chu-beasley").profit == problem.brute_force()


@pytest.mark.parametrize("name", ["ga", "vrea", "bpsog", "chu-beasley"])
def test_a_population_method_finds_the_optimum_of_a_small_instance(name):
    problem = random_problem(3, 16)
    assert solve(problem, name, evaluations=20_000).profit == problem.brute_force()
