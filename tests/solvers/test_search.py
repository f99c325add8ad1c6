"""What a solver can do through the public Search."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import DiscountedKnapsack, InputError, Knapsack, MultidimensionalKnapsack, Search, Split, solve, solver
from solvers._common.errors import InvalidSelectionError
from solvers._problems.answer import Answer
from solvers._runs.budget import Budget
from tests.solvers.strategies import steps, uncorrelated

KINDS = [Knapsack, DiscountedKnapsack, MultidimensionalKnapsack]


def problem_of(kind, seed=0):
    return uncorrelated(kind, 30, seed, below=50, room=3)


def solved_by(body, kind=Knapsack, **options):
    return solve(problem_of(kind), solver("trial", problem=kind)(body), **options)


def population(seed=0, rows=200):
    rng = np.random.default_rng(seed)
    return rng.random((rows, 30)) < 0.4 * rng.random((rows, 1))


@pytest.mark.parametrize("kind", KINDS)
@given(seed=st.integers(0, 10**6))
def test_the_compiled_evaluation_equals_the_recheck(kind, seed):
    problem, rows = problem_of(kind, seed % 5), population(seed, 60)
    expected = [-1 if problem.recheck(Answer(np.flatnonzero(row))) else problem.profits[row].sum() for row in rows]
    search = Search(problem, Budget(), 0)
    assert [search.evaluate(row) for row in rows] == search.evaluate(rows).tolist() == expected


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("budget", [1, 77, 200])
def test_a_population_counts_and_traces_as_its_rows_would(kind, budget):
    def one_by_one(problem, search):
        for row in population():
            search.evaluate(search.repair(row))

    def in_two_calls(problem, search):
        search.evaluate(search.repair(population()))

    def in_one_call(problem, search):
        search.repair_and_evaluate(population())

    first, *others = (solved_by(body, kind, evaluations=budget) for body in (one_by_one, in_two_calls, in_one_call))
    for other in others:
        assert (other.selected, other.evaluations, steps(other)) == (first.selected, budget, steps(first))


def test_rows_beyond_the_budget_reveal_nothing():
    _, profits = Search(problem_of(Knapsack), Budget(3), 0).repair_and_evaluate(population(rows=5))
    assert (profits > 0).tolist() == [True, True, True, False, False]


def test_spending_counts_toward_the_budget():
    def body(problem, search):
        while not search.done:
            search.spend(min(40, search.evaluations_left))
            search.submit(search.repair(search.best))

    found = solved_by(body, evaluations=100)
    assert (found.evaluations, found.stop_reason, found.trace[0][0]) == (100, "evaluations", 40)


def test_spending_more_than_is_left_makes_the_run_invalid():
    with pytest.raises(InvalidSelectionError, match="spent 101 evaluations when 100 were left"):
        solved_by(lambda problem, search: search.spend(101), evaluations=100)


def test_an_adopted_profit_is_still_rechecked():
    with pytest.raises(InvalidSelectionError, match="not the stated 999"):
        solved_by(lambda problem, search: search.adopt(search.best, [(0, 0.0, 999)]))


def test_an_improvement_cannot_come_at_an_evaluation_that_was_not_counted():
    with pytest.raises(InvalidSelectionError, match=r"call search\.spend first"):
        solved_by(lambda problem, search: search.adopt(search.best, [(5, 0.0, 0)]))


def test_the_solver_sees_its_budget():
    def body(problem, search):
        search.record(evaluations=search.budget.evaluations, seconds=search.budget.seconds, bytes=search.budget.memory)
        return search.best

    found = solved_by(body, evaluations="10*items", time_limit="500ms*items", memory="1MB")
    assert found.details == {"evaluations": 300, "seconds": 15.0, "bytes": 10**6}


@pytest.mark.parametrize("evaluations", [[1, 2], "many", "0*items", 2.5, True])
def test_a_bad_number_of_evaluations_is_named(evaluations):
    with pytest.raises(InputError, match="is not a"):
        solve(problem_of(Knapsack), evaluations=evaluations)


def test_a_split_does_only_the_units_that_the_budget_pays_for():
    def body(problem, search):
        order = np.argsort(problem.profits, kind="stable")

        def profits(start, stop):
            return [(unit, problem.profits[order[unit]]) for unit in range(start, stop)]

        return Split(problem.size, profits, lambda unit: np.arange(problem.size) == order[unit], evaluations=10)

    found = solved_by(body, evaluations=105)
    assert (found.evaluations, found.stop_reason) == (100, "evaluations")
    assert found.profit == np.sort(problem_of(Knapsack).profits)[9]


def test_a_repaired_selection_that_is_then_changed_is_evaluated_as_changed():
    problem = problem_of(Knapsack)
    search = Search(problem, Budget(), 0)
    for row in np.asfortranarray(population()):  # its rows are not contiguous
        selection = search.repair(row)
        assert search.evaluate(selection) == problem.profits[selection].sum()
        selection[selection.argmax()] = False
        assert search.evaluate(selection) == problem.profits[selection].sum()
