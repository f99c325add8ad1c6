"""`check_solver` on solvers that break the rules."""

import ctypes
import os

import numba
import numpy as np
import pytest

from solvers import Knapsack, Split, check_solver, kit, solve, solver


def check(body, **options):
    check_solver(solver("faulty", problem=Knapsack)(body), **options)


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        (lambda p, s: s.submit(np.ones(p.size)), "over the capacity"),
        (lambda p, s: s.evaluate([0, 1]), "one 0 or 1"),
        (lambda p, s: None, "without evaluating"),
        (lambda p, s: s.submit(s.best, optimal=True), "below the optimum"),
        (lambda p, s: s.submit(s.best), "go on until"),
        (lambda p, s: s.spend(1000), "were left"),
    ],
)
def test_it_names_the_broken_rule(body, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check(body)


def test_it_ends_a_solver_that_counts_no_evaluations():
    def body(problem, search):
        while not search.done:
            search.submit(search.best)

    with pytest.raises(AssertionError, match=r"without counting an evaluation.*search\.spend"):
        check(body, time_limit=4)


def test_it_ends_an_endless_compiled_loop_and_says_where_it_was():
    @numba.njit
    def spin(numbers):
        while numbers[0] > 0:
            numbers[1] += 1

    def stubborn(problem, search):
        spin(np.ones(2))

    with pytest.raises(AssertionError, match=r"did not stop within 1 s.*test_check_solver.py, line \d+, in stubborn"):
        check(stubborn, time_limit=1)


def test_it_survives_a_crash():
    with pytest.raises(AssertionError, match="crashed its process"):
        check(lambda p, s: ctypes.CDLL(None).kill(os.getpid(), 9))


def test_a_solvers_own_exception_keeps_its_type():
    with pytest.raises(ZeroDivisionError):
        check(lambda p, s: 1 / 0)


def test_it_catches_a_split_whose_units_share_a_generator():
    def body(problem, search):
        drawn = {}

        def profits(start, stop):
            for unit in range(start, stop):
                drawn[unit] = np.arange(problem.size) == search.rng.integers(problem.size)
                yield unit, problem.profits[drawn[unit]].sum()

        return Split(1000, profits, drawn.get)

    with pytest.raises(AssertionError, match="the order of the units changes the result"):
        check(body)


def sample(problem, search, rng):
    while not search.done:
        search.evaluate(search.repair(rng.random(problem.size) < 0.5))


def test_it_tries_a_seed_of_53_bits():
    with pytest.raises(AssertionError, match=r"ValueError: Seed must be.*test_check_solver.py, line \d+.*53 bits"):
        check(lambda p, s: sample(p, s, np.random.RandomState(s.seed)))


def test_it_catches_a_solver_that_ignores_its_seed():
    with pytest.raises(AssertionError, match="different seeds give the same run"):
        check(lambda p, s: sample(p, s, np.random.default_rng(42)))


def test_it_catches_an_ignored_seed_where_the_solver_counts_for_itself():
    def body(problem, search):
        search.spend(search.budget.evaluations or 1)
        while not search.done:
            search.spend(1)
        return search.best

    with pytest.raises(AssertionError, match="different seeds give the same run"):
        check(body)


def test_a_solver_that_starts_at_the_optimum_is_not_said_to_ignore_its_seed():
    def body(problem, search):
        search.evaluate(np.isin(np.arange(problem.size), solve(problem).selected))
        sample(problem, search, search.rng)

    check(body)


def test_it_tries_a_budget_of_time_alone():
    def body(problem, search):
        for _ in range(search.budget.evaluations):
            search.evaluate(search.repair(search.rng.random(problem.size) < 0.5))

    with pytest.raises(AssertionError, match=r"TypeError.*under a time budget"):
        check(body)


@kit.kernel
def allocating(size):
    return np.zeros(size, np.int64)[0]


def test_a_kernel_that_allocates_gets_one_line():
    with pytest.raises(
        AssertionError, match=r"test_check_solver.py, line \d+ \(`return np.zeros.*pass it in"
    ) as caught:
        check(lambda p, s: allocating(p.size))
    assert "\n" not in str(caught.value)
