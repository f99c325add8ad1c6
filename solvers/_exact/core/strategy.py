"""The order of the work. The plain core comes first, and each further tool once the core has done as much work."""

from typing import Self

import numpy as np

from solvers._common import clock
from solvers._common.numbers import SUM_LIMIT
from solvers._exact.core import attempt as attempts
from solvers._exact.core.attempt import Attempt
from solvers._exact.core.bounds import cardinality_bound
from solvers._exact.core.duplicates import merge_duplicates
from solvers._exact.core.opening import FIRST_WORK, ITEMS_PER_STATE, Opening, new_opening, open_items, relaxation_of
from solvers._exact.groups import GroupAttempt
from solvers._kernels.compile import as_kernel
from solvers._problems import LinearProblem
from solvers._problems.rules.forms import MultipleChoice
from solvers._runs.search import Search

_WORTH_AUXILIARY_SEARCHES = 2**18  # The auxiliary searches begin after so many merged states.
_MOST_LAGRANGIAN_WORK = 2**22

_open_items = as_kernel(open_items)
_cardinality_bound = as_kernel(cardinality_bound)


def _first_work(problem: LinearProblem) -> int:
    return min(2000 + problem.size, attempts.SLICE_WORK)


def with_groups(problem: LinearProblem, search: Search) -> None:
    """Solve a reduced problem with one capacity, in which at most one item of each group is taken."""
    if isinstance(problem, MultipleChoice):
        attempt: Attempt = GroupAttempt(problem.profits, problem.weights[0], problem, search)
    else:
        attempt = Attempt(problem.profits, problem.weights, problem, search)
    if not attempt.advance(_first_work(problem)):
        attempt.use_divisors()
        while not attempt.advance(attempts.SLICE_WORK):
            pass
    attempt.conclude()


def with_one_capacity(problem: LinearProblem, search: Search) -> None:
    """Solve a reduced 0-1 problem."""
    opening = new_opening(problem.profits, problem.weights)
    _open_items(opening, problem.capacity, min(FIRST_WORK + problem.size // ITEMS_PER_STATE, attempts.SLICE_WORK))
    after_opening(problem, search, opening)


def after_opening(problem: LinearProblem, search: Search, opening: Opening) -> None:
    """Go on with a 0-1 problem from where `open_items` has left it."""
    attempt = Attempt(problem.profits, problem.weights, problem, search, begun=(opening.core, opening.base))
    if attempt.scalars["best_history"] < 0:
        attempt.offer(opening.found)
    if attempt.advance(0):
        attempt.conclude()
        return

    attempt = _with_fewer_items(attempt, problem)
    work = _first_work(problem)
    cardinality = _CardinalityBound(problem, search, opening)
    auxiliary = None
    while not (attempt.is_over or attempt.is_exhausted):
        work = min(3 * work, attempts.SLICE_WORK)
        cardinality.assist(attempt, work)
        attempt.advance(work)
        if attempt.is_over:
            break
        cardinality.bound_again(attempt)
        if attempt.work >= _WORTH_AUXILIARY_SEARCHES or attempt.is_exhausted:
            auxiliary = auxiliary or clock.imported("solvers._exact.hard.auxiliary_searches").AuxiliarySearches(attempt)
            auxiliary.catch_up()
    attempt.conclude()


def _with_fewer_items(attempt: Attempt, problem: LinearProblem) -> Attempt:
    """Return an attempt on the merged items if merging equal items leaves at most a quarter of them."""
    merged = merge_duplicates(problem.profits, problem.weights, int(attempt.scalars["capacity"]))
    if not 0 < len(merged.profits) <= problem.size // 4:
        return attempt
    smaller = Attempt(merged.profits, merged.weights, problem, attempt.search, merged.restore)
    smaller.take_over(attempt.scalars)
    return smaller


class _CardinalityBound:
    """Keeps the cardinality bound up to date, and gives turns to its Lagrangian problem."""

    def __init__(self, problem: LinearProblem, search: Search, opening: Opening) -> None:
        scalars = opening.core.scalars[0]
        self._problem = problem
        self._search = search
        self._relaxation = relaxation_of(opening)
        self._base_count = int(scalars["base_count"])
        self._multiplier = float(scalars["multiplier"])
        self._bounded_at = int(scalars["bounded_at"])
        self._helper = _LagrangianProblem.worth_trying(
            problem, search, round(self._multiplier), int(scalars["item_limit"])
        )

    def assist(self, attempt: Attempt, work: int) -> None:
        if self._helper and not attempt.is_proved and not self._helper.assist(attempt, 1 + work // 4):
            self._helper = None

    def bound_again(self, attempt: Attempt) -> None:
        """Compute the bound again after a better solution, which may raise the fewest items that can beat it."""
        if self._search.profit_to_beat <= self._bounded_at:
            return
        self._bounded_at = self._search.profit_to_beat
        had_multiplier = self._multiplier
        bound, self._multiplier, count = _cardinality_bound(self._relaxation, self._base_count, self._bounded_at)
        attempt.limit(bound)
        if not had_multiplier:
            self._helper = _LagrangianProblem.worth_trying(self._problem, self._search, round(self._multiplier), count)


class _LagrangianProblem:
    """The problem with the cardinality bound's multiplier taken off each profit, solved beside the real one.

    Its ratios are spread out where the real ones crowd together, so it is often far easier. It has the same weights,
    so its selections are feasible. Any bound on it, plus the multiplier times the limit on the number of items, is a
    bound on the better solutions of the real problem (see bounds.py).
    """

    def __init__(self, problem: LinearProblem, search: Search, multiplier: int, count: int) -> None:
        self._search = search
        self._kept = problem.profits > multiplier
        self._constant = multiplier * count
        relaxed = problem.with_items(problem.profits[self._kept] - multiplier, problem.weights[self._kept])
        self._attempt = Attempt(relaxed.profits, relaxed.weights, relaxed, Search(relaxed, search.budget, 0, False))

    @classmethod
    def worth_trying(cls, problem: LinearProblem, search: Search, multiplier: int, count: int) -> Self | None:
        is_safe = int(problem.profits.sum()) + abs(multiplier) * problem.size <= SUM_LIMIT
        if multiplier and is_safe and problem.profits.max() > multiplier:
            return cls(problem, search, multiplier, count)
        return None

    def assist(self, real: Attempt, work: int) -> bool:
        """Work a while and pass on what is found. Return whether there is more to gain."""
        is_over = self._attempt.advance(work)
        own = self._attempt.search
        selection = np.zeros(len(self._kept), np.bool_)
        selection[self._kept] = own.best
        self._search.submit(selection)
        real.catch_up()
        if own.bound is not None:
            # A least number of items holds only for solutions better than the best known.
            real.limit(max(own.bound + self._constant, self._search.profit_to_beat))
        return not is_over and self._attempt.scalars["work"] < _MOST_LAGRANGIAN_WORK
