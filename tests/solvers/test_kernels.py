"""The tuned kernels against plain versions written from the papers."""

from fractions import Fraction

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import DiscountedKnapsack, Knapsack, Search
from solvers._algorithms import ga, vrea
from solvers._kernels import swarm, variation
from solvers._kernels.evaluator import Evaluator
from solvers._kernels.operators import in_problem_order
from solvers._kernels.order import ratio_order
from solvers._kernels.population import Population
from solvers._problems.dkp.layout import sorted_groups
from solvers._problems.kp01 import repair as repair_items
from solvers._problems.kp01.layout import sorted_items
from solvers._runs.budget import Budget
from tests.solvers.strategies import problems


def callable_from_python(step):
    return numba.njit(step.py_func)


def by_ratio(problem, tie=lambda k: k):
    p, w = problem.profits.tolist(), problem.weights.tolist()
    return sorted(range(problem.size), key=lambda k: (-Fraction(p[k], w[k]), tie(k)))


@given(problems(Knapsack, (5, 2**56), least=1))
def test_the_ratio_order_is_exact_and_stable(problem):
    assert ratio_order(problem.profits, problem.weights).tolist() == by_ratio(problem)


def plain_repair(problem, bits, conflict):
    width, x = problem.group_size, bits.copy()
    order = by_ratio(problem, lambda k: (k // width, k % width != 2, k))
    for first in range(0, problem.size, width):
        if x[first : first + width].sum() > 1:
            group = range(first, first + width)
            candidates = {"ratio": group, "bundle": [first + 2], "selected": [k for k in group if x[k]]}[conflict]
            x[first : first + width] = False
            x[min(candidates, key=order.index)] = True
    for k in reversed(order):
        x[k] &= problem.weights.dot(x) <= problem.capacity
    for k in order:
        if not x[k - k % width :][:width].any() and problem.weights.dot(x) + problem.weights[k] <= problem.capacity:
            x[k] = True
    return x


@pytest.mark.parametrize(
    ("kind", "conflict"),
    [(Knapsack, None), (DiscountedKnapsack, "ratio"), (DiscountedKnapsack, "bundle"), (DiscountedKnapsack, "selected")],
)
@given(groups=st.integers(1, 200), seed=st.integers(0, 10**6))
def test_repairs_equal_the_plain_ones(kind, conflict, groups, seed):
    rng = np.random.default_rng(seed)
    profits, weights = rng.integers(1, rng.choice([4, 1000]), (2, groups * kind.group_size))
    problem = kind(profits, weights, int(weights.sum() * rng.random() / kind.group_size))
    bits = rng.random(problem.size) < rng.random()
    layout = sorted_groups(problem, conflict) if conflict else None
    assert (
        Evaluator(layout or problem.lay_out()).repair(bits).tolist() == plain_repair(problem, bits, conflict).tolist()
    )


def test_a_random_drop_takes_each_held_item_as_often_and_no_more_than_it_must():
    items = sorted_items(Knapsack([5, 4, 3, 2, 1], [1] * 5, 3))
    drop, stream = callable_from_python(repair_items.drop_at_random), np.ones(1, np.uint64)
    selections = np.tile(np.array([1, 1, 0, 1, 1], np.uint8), (4000, 1))
    for bits in selections:
        drop(items, bits, -1, np.empty(5, np.int64), stream)
    assert set(selections.sum(axis=1)) == {3}
    assert selections.mean(axis=0) == pytest.approx([0.75, 0.75, 0, 0.75, 0.75], abs=0.03)


def test_a_crossover_in_input_order_cuts_the_problems_own_list():
    items = sorted_items(Knapsack([3, 9, 1, 7, 5, 8, 2, 6], [1] * 8, 4))
    cross, stream = callable_from_python(ga._cross), np.ones(1, np.uint64)
    for _ in range(20):
        first, second = np.zeros(8, np.uint8), np.ones(8, np.uint8)
        cross(items, ga.Crossover(1, True, np.empty(8, np.uint8)), stream, first, second)
        assert np.count_nonzero(np.diff(in_problem_order(items, first))) == 1
        assert (first != second).all()


@numba.njit
def chances_of_a_zero(pool, relations):
    vrea.relate(pool, relations)
    chances = 1.0 - pool.bits
    for item in range(pool.bits.shape[1]):
        if 0 < relations.ones[item] < pool.size:
            vrea.minority_chances(relations, item)
            chances[:, item] = 1 - relations.chances if 2 * relations.ones[item] <= pool.size else relations.chances
    return chances


def vrea_chances(members):
    bits, size = np.ascontiguousarray(members, np.uint8), len(members)
    pool = Population(size, bits, *np.tile(np.arange(size), (3, 1)), np.zeros(1, np.uint64))
    return chances_of_a_zero(pool, vrea.new_relations(*bits.shape))


def test_vrea_gives_the_corrected_example():
    items = np.array(
        [[1, 0, 1, 0, 0, 1], [1, 0, 1, 0, 0, 0], [1, 0, 0, 0, 1, 1], [0, 1, 1, 1, 0, 0], [0, 1, 0, 1, 0, 1]]
    )
    assert vrea_chances(items.T)[0] == pytest.approx([1 / 4, 1 / 2, 7 / 24, 17 / 24, 3 / 4])


@pytest.mark.parametrize("seed", range(10))
def test_vrea_equals_the_definition_by_conditional_probabilities(seed):
    rng = np.random.default_rng(seed)
    x = rng.random((7, 12)) < rng.random(12)
    expected = [
        [np.mean([(~x[x[:, i] == one[i], j]).mean() for i in range(12) if i != j]) for j in range(12)] for one in x
    ]
    assert vrea_chances(x) == pytest.approx(np.array(expected))


@pytest.fixture(scope="module")
def fly():
    return callable_from_python(swarm._fly)


@pytest.mark.parametrize(
    ("velocity", "here", "best", "leader"),
    [(-1.5, 0, 0, 0), (0.25, 1, 1, 1), (5, 0, 0, 0), (-1, 0, 1, 1), (1, 1, 0, 1)],
)
def test_a_particle_moves_by_the_velocity_and_sigmoid_equations(fly, velocity, here, best, leader):
    size, points = 400_000, [1, 25, 75, 99]
    ones = np.ones(size, np.int64)
    particles = swarm.new_swarm(Search(Knapsack(ones, ones, 1), Budget(), 0), 1, 2, 1, 3, 4)
    particles.velocities[:], particles.positions[:] = velocity, here
    particles.bests[:], particles.leader[:] = best, leader
    fly(particles, 0)
    r1, r2 = np.random.default_rng(0).random((2, size))
    expected = np.clip(2 * velocity + r1 * (best - here) + 3 * r2 * (leader - here), -4, 4)
    assert np.percentile(particles.velocities, points) == pytest.approx(np.percentile(expected, points), abs=0.02)
    assert particles.positions.mean() == pytest.approx((1 / (1 + np.exp(-expected))).mean(), abs=0.003)


def test_draws_by_cycle_pull_every_bit_and_particle_alike_until_the_cycle_ends():
    particles = swarm.new_swarm(Search(Knapsack([1] * 50, [1] * 50, 1), Budget(), 0), 2, 2, 1, 3, 9, "cycle")
    move, end_iteration = callable_from_python(swarm.move), callable_from_python(swarm.end_iteration)
    seen = set()
    for _ in range(3):
        particles.velocities[:], particles.positions[:], particles.bests[:] = 0.5, 0, 1
        end_iteration(particles)
        move(particles, 0)
        move(particles, 1)
        r1, r2 = particles.cycle_draws
        assert particles.velocities == pytest.approx(2 * 0.5 + r1 + 3 * r2)
        seen |= {r1, r2}
    assert len(seen) == 6


def test_crossover_cuts_as_often_as_asked():
    stream, cross = np.ones(1, np.uint64), callable_from_python(variation.cross_at_points)
    for points in [1, 2, 5, 9] * 20:
        first, second = np.zeros(10, np.uint8), np.ones(10, np.uint8)
        cross(stream, first, second, points)
        assert np.count_nonzero(np.diff(first)) == points
        assert (first != second).all()


def test_mutation_flips_at_its_rate():
    bits, stream = np.zeros(10**6, np.uint8), np.ones(1, np.uint64)
    callable_from_python(variation.mutate)(stream, bits, 0.06)
    assert bits.mean() == pytest.approx(0.06, abs=0.001)
