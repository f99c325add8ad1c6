"""The plain core first, and each further tool only once the instance has earned its cost."""

from solvers._common import clock
from solvers._exact.core import attempt as attempts
from solvers._exact.core.attempt import Attempt
from solvers._exact.core.cardinality import cardinality_bound
from solvers._exact.core.duplicates import merge_duplicates
from solvers._exact.core.fixed_charge_bound import WithFees
from solvers._exact.core.opening import FIRST_WORK, ITEMS_A_STATE, Opening, new_opening, open_items, relaxation_of
from solvers._exact.groups.attempt import GroupAttempt
from solvers._kernels.compile import as_kernel
from solvers._problems import Problem
from solvers._problems.rules.forms import MultipleChoice
from solvers._runs.search import Search

_WORTH_SIDELINES = 2**18  # states merged

_open_items = as_kernel(open_items)
_cardinality_bound = as_kernel(cardinality_bound)


def _first_work(problem: Problem) -> int:
    return min(2000 + problem.size, attempts.SLICE_WORK)


def with_groups(problem: Problem, search: Search) -> None:
    if isinstance(problem, MultipleChoice):
        attempt: Attempt = GroupAttempt(problem.profits, problem.weights[0], problem, search)
    else:
        attempt = Attempt(problem.profits, problem.weights, problem, search)
    if not attempt.advance(_first_work(problem)):
        attempt.use_divisors()
        while not attempt.advance(attempts.SLICE_WORK):
            pass
    attempt.conclude()


def with_one_capacity(problem: Problem, search: Search) -> None:
    opening = new_opening(problem.profits, problem.weights)
    _open_items(opening, problem.capacity, min(FIRST_WORK + problem.size // ITEMS_A_STATE, attempts.SLICE_WORK))
    after_opening(problem, search, opening)


def after_opening(problem: Problem, search: Search, opening: Opening) -> None:
    attempt = Attempt(problem.profits, problem.weights, problem, search, begun=(opening.core, opening.base))
    if attempt.at["best_history"] < 0:
        attempt.offer(opening.found)
    if attempt.advance(0):
        attempt.conclude()
        return

    attempt = _with_fewer_items(attempt, problem)
    work, counting = _first_work(problem), _Counting(problem, search, opening)
    sidelines = None
    while not (attempt.is_over or attempt.is_spent):
        work = min(3 * work, attempts.SLICE_WORK)
        counting.assist(attempt, work)
        attempt.advance(work)
        if attempt.is_over:
            break
        counting.bound_again(attempt)
        if attempt.work >= _WORTH_SIDELINES or attempt.is_spent:
            sidelines = sidelines or clock.imported("solvers._exact.hard.auxiliary_searches").Sidelines(attempt)
            sidelines.catch_up()
    attempt.conclude()


def _with_fewer_items(attempt: Attempt, problem: Problem) -> Attempt:
    merged = merge_duplicates(problem.profits, problem.weights, int(attempt.at["capacity"]))
    if not 0 < len(merged.profits) <= problem.size // 4:
        return attempt
    smaller = Attempt(merged.profits, merged.weights, problem, attempt.search, merged.restore)
    smaller.take_over(attempt.at)
    return smaller


class _Counting:
    """The cardinality bound, kept up to date, and the problem with its fees."""

    def __init__(self, problem: Problem, search: Search, opening: Opening) -> None:
        at = opening.core.registers[0]
        self._problem, self._search, self._relaxation = problem, search, relaxation_of(opening)
        self._base_count, self._fee = int(at["base_count"]), float(at["fee"])
        self._bounded_at = int(at["counted_at"])
        self._helper = WithFees.worth_trying(problem, search, round(self._fee), int(at["fee_count"]))

    def assist(self, attempt: Attempt, work: int) -> None:
        if self._helper and not attempt.is_proved and not self._helper.assist(attempt, 1 + work // 4):
            self._helper = None

    def bound_again(self, attempt: Attempt) -> None:
        """A better solution may raise the fewest items worth having."""
        if self._search.profit_to_beat <= self._bounded_at:
            return
        self._bounded_at, had_fee = self._search.profit_to_beat, self._fee
        bound, self._fee, count = _cardinality_bound(self._relaxation, self._base_count, self._bounded_at)
        attempt.limit(bound)
        if not had_fee:
            self._helper = WithFees.worth_trying(self._problem, self._search, round(self._fee), count)
