"""The short way of `solve`, and `solve_many`."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline._instances.generators import PISINGER_CLASSES, pisinger
from solvers import DiscountedKnapsack, InputError, Knapsack, solve, solve_many
from solvers._common.errors import InvalidSelectionError
from solvers._exact.small.batch import CHOSEN, PROFIT
from solvers._runs import quick
from tests.exact.helpers import HUGE, as_a_run, patched
from tests.solvers.strategies import problems


def untimed(solution):
    return replace(solution, seconds=0, trace=solution.trace[-1][::2])


def of_every_class():
    sizes = [(50, 100), (700, 1000), (3000, 10**4)]
    return [pisinger(30, 0, kind, n=n, r=r).problem for kind in PISINGER_CLASSES for n, r in sizes]


@given(problems(Knapsack, HUGE), st.booleans())
def test_it_gives_what_a_run_gives(problem, has_decimals):
    if has_decimals:
        problem = Knapsack(problem.profits % 1000 / 8, problem.weights % 1000 / 100, problem.capacity % 3000 / 100)
    assert untimed(solve(problem)) == untimed(as_a_run(problem))


def test_a_problem_that_goes_on_as_a_run_gives_the_same_too():
    for problem in of_every_class():
        heavy = Knapsack([0, *problem.profits, 5, 9], [3, *problem.weights, 0, problem.capacity + 1], problem.capacity)
        assert untimed(solve(problem)) == untimed(as_a_run(problem))
        assert untimed(solve(heavy)) == untimed(as_a_run(heavy))


@given(st.lists(problems(Knapsack, HUGE) | problems(DiscountedKnapsack, groups=3), max_size=6))
def test_many_give_what_each_gives(many):
    assert [untimed(each) for each in solve_many(iter(many))] == [untimed(solve(each)) for each in many]


def test_many_may_be_hard_and_fill_several_batches():
    many = of_every_class() * 2
    assert [untimed(each) for each in solve_many(many)] == [untimed(solve(each)) for each in many]


def test_many_take_any_solver():
    many = [Knapsack([6, 5, 5], [5, 5, 5], 10), Knapsack([7, 5, 5], [6, 5, 5], 10)]
    assert [(each.solver, each.profit) for each in solve_many(many, "greedy")] == [("greedy", 11), ("greedy", 7)]


def test_an_error_among_many_says_which():
    with pytest.raises(InputError, match="not str") as error:
        solve_many([Knapsack([1], [1], 1), "second"])
    assert "problem 1" in error.value.__notes__[0]


def test_threads_do_not_share_working_space():
    many = of_every_class() * 3
    with ThreadPoolExecutor(4) as pool:
        assert [each.selected for each in pool.map(solve, many)] == [solve(each).selected for each in many]


def test_strided_and_read_only_columns_are_read_rightly():
    table = np.array([[10, 5], [7, 4], [6, 3]])
    table.flags.writeable = False
    assert solve(Knapsack([0] * 3, [0] * 3, 7).with_items(table[:, 0], table[:, 1])).selected == [1, 2]


@pytest.mark.parametrize("call", [solve, lambda problem: solve_many([problem])], ids=["one", "many"])
@pytest.mark.parametrize(
    ("items", "profit", "fault"),
    [([1, 2], 14, "worth 13"), ([0, 1], 17, "over the capacity"), ([2, 2], 12, "twice"), ([3], 0, "outside")],
)
def test_the_recheck_catches_a_wrong_answer(call, items, profit, fault):
    def wrong(_space, _profits, _weights, book, selected, _work):
        selected[: len(items)], book[0, CHOSEN], book[0, PROFIT] = items, len(items), profit
        return 1

    recheck = quick._kernels()[1]
    with patched((quick, "_kernels", lambda: (wrong, recheck))), pytest.raises(InvalidSelectionError, match=fault):
        call(Knapsack([10, 7, 6], [5, 4, 3], 7))
