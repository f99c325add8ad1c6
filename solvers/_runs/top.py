"""The K best selections of a problem."""

import operator
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solvers._checks.recheck import find_fault
from solvers._common import clock
from solvers._common.errors import InputError, InvalidSelectionError
from solvers._problems import DiscountedKnapsack, Knapsack, KnapsackWithRules, MultidimensionalKnapsack, Problem
from solvers._problems.answer import Answer
from solvers._problems.linear import LinearProblem
from solvers._problems.reduction import Reduction
from solvers._problems.rules.model import model_of, with_indicators
from solvers._problems.rules.rows import UNLIMITED, Constraint, Rows
from solvers._problems.rules.translation import Translation
from solvers._runs.ledger import Ledger, Outcome
from solvers._runs.registry import find
from solvers._runs.solution import Solution, from_outcome
from solvers._runs.solve import HasProblem, SolveRequest, accepted

_WITH_ONE_KNAPSACK = (Knapsack, DiscountedKnapsack, MultidimensionalKnapsack, KnapsackWithRules)


class Ranking(NamedTuple):
    solutions: list[Solution]
    is_exhausted: bool  # There is proved to be no further selection.


def _whole_number(value: Any, name: str) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < 1:
        raise InputError(f"{name} is {value!r}; it must be a whole number of at least 1")
    return operator.index(value)


def _translation(problem: LinearProblem) -> Translation:
    if isinstance(problem, KnapsackWithRules):
        return problem.translation
    rows = [Rows.of_table(row.items[None], row.coefficients, -UNLIMITED, row.limit) for row in problem.rows()]
    return Translation(problem.profits, 1, [Constraint("the capacities", Rows.stacked(rows))])


def rank(
    request: SolveRequest,
    problem: Problem,
    k: int,
    differ: int,
    on_start: Callable[[Ledger, Reduction], None] | None = None,
) -> Ranking:
    """Solve for the best selection, and then for the next ones within the same time limit."""
    k = _whole_number(k, "k")
    differ = _whole_number(differ, "differ")
    if not isinstance(problem, _WITH_ONE_KNAPSACK):
        raise InputError(f"the K best selections cannot be listed for the {problem.title} problem")
    searches: list[Ledger] = []

    def keep(search: Ledger, reduction: Reduction) -> None:
        searches.append(search)
        if on_start:
            on_start(search, reduction)

    best = request.run(problem, keep)
    if k == 1 or not best.optimal:
        return Ranking([best], False)

    (search,) = searches
    translation = _translation(problem)
    model = model_of(translation, spare=k)
    first = np.zeros(problem.size, np.int64)
    first[best.selected] = best.counts
    found, is_exhausted = clock.imported("solvers._exact.rules.runners_up").runners_up(
        model, problem.size, with_indicators(translation, model, first), k - 1, differ, lambda: search.seconds_left
    )

    solutions = [best]
    earlier = [first]
    for counts, profit, bound in found:
        answer = Answer(np.flatnonzero(counts), counts[counts > 0])
        fault = find_fault(problem, answer, profit, bound)
        if fault or min(np.count_nonzero(counts != each) for each in earlier) < differ:
            raise InvalidSelectionError(f"selection {len(earlier) + 1}: {fault or 'it is too like an earlier one'}")
        earlier.append(counts)
        outcome = Outcome(
            np.flatnonzero(counts), profit, bound, 0, search.seconds, 0.0, "optimal", [], {}, answer.counts
        )
        solutions.append(from_outcome(best.solver, problem, outcome))
    if not solutions[-1].optimal or not (is_exhausted or len(solutions) == k):
        solutions[-1] = replace(solutions[-1], stop_reason=search.why_cut_short())
    return Ranking(solutions, is_exhausted)


def solve_top(
    problem: Problem | HasProblem, k: int, differ: int = 1, *, time_limit: float | str | None = None
) -> list[Solution]:
    """Find the `k` best selections with `exact`, best first.

    Args:
        problem: A built-in problem with one knapsack, or an instance of one.
        k: The number of selections.
        differ: Each selection differs from every earlier one in the counts of at least this many items.
        time_limit: The time for all of them, in seconds or as a text such as "5m".

    Returns:
        The rechecked solutions. There are fewer than `k` if no more exist. `optimal` says that a solution is proved to
        be the best that differs enough from those before it. If a limit cut the list short, the `stop_reason` of the
        last solution is "time" or "memory".

    Raises:
        InputError: An argument is wrong.
        InfeasibleError: No selection meets the rules.
        TimeoutError: The time ran out with no selection found and none ruled out.

    Example:
        >>> from solvers import Knapsack, solve_top
        >>> [each.profit for each in solve_top(Knapsack([5, 4, 3], [2, 2, 2], 4), 3)]
        [9, 8, 7]
    """
    request = SolveRequest(find("exact"), None, 0, None, time_limit, None)
    return rank(request, accepted(problem), k, differ).solutions
