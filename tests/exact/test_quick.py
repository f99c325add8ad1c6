"""The short way of `solve`, and `solve_many`."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline._instances.generators import PISINGER_CLASSES, pisinger
from solvers import DiscountedKnapsack, InputError, Knapsack, KnapsackWithRules, solve, solve_many
from solvers._common.errors import InvalidSelectionError
from solvers._exact.choose import suits_copies_kernel
from solvers._exact.small import copies
from solvers._exact.small.batch import CHOSEN, PROFIT
from solvers._problems.rules.statement import Statement
from solvers._runs import quick
from solvers._runs.registry import find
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


def with_quantities(seed):
    """Many ratios are equal, or differ in their 17th digit as the duals of cutting stock do."""
    rng = np.random.default_rng(seed)
    size = rng.choice([1, 2, 5, 12, 60])
    below = int(rng.choice([3, 10, 1000, 10**9]))
    weights = rng.integers(1, below, size)
    noise = rng.integers(-2, 3, size)
    profits = [
        rng.integers(-2, below, size),
        3 * weights + noise,
        rng.random(size),
        weights / below * (1 + noise * 2e-16),
    ]
    items = {"profit": profits[seed % 4], "weight": weights, "stock": rng.integers(0, rng.choice([2, 5, 10**4]), size)}
    limit = f"weight<={rng.integers(2, below * rng.choice([1, 4, 100]))}"
    quantity = ("stock", "stock", 1, 3, "unlimited")[seed % 5]
    return KnapsackWithRules(items, limit=limit, quantity=quantity, allow_negative=True)


@pytest.mark.filterwarnings("ignore::solvers.InputWarning")
def test_quantities_give_what_a_run_gives():
    for seed in range(600):
        problem = with_quantities(seed)
        assert suits_copies_kernel(find("exact"), {}, problem)
        assert untimed(solve(problem, memory="2MiB")) == untimed(as_a_run(problem, memory="2MiB")), seed


def test_one_capacity_is_scaled_as_other_rules_are():
    for seed in range(200):
        problem = with_quantities(seed)
        with patched((Statement, "one_capacity", None)):
            general = with_quantities(seed)
        assert (problem.identity(), problem.rounding) == (general.identity(), general.rounding)


@pytest.mark.parametrize(("sure", "profit", "fault"), [(3, 30, "quantity"), (2, 20, "breaks weight"), (1, 9, "worth")])
def test_the_recheck_catches_wrong_counts(sure, profit, fault):
    def wrong(items, _capacity, _bundles):
        items[copies.LEAST] = sure
        return 0, 0, profit

    problem = KnapsackWithRules({"profit": [10], "weight": [5]}, limit="weight<=7", quantity=2)
    with patched((copies, "split_copies", wrong)), pytest.raises(InvalidSelectionError, match=fault):
        solve(problem)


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
