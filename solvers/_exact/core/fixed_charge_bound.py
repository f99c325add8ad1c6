"""The problem with the cardinality bound's fee taken off each profit, solved beside the real one.

Its ratios are spread out where the real ones crowd together, so it is often far easier. Its selections are feasible,
and its optimum plus the fees on the limiting number of items is an upper bound, which they often meet.
"""

from typing import Self

import numpy as np

from solvers._common.numbers import SUM_LIMIT
from solvers._exact.core.attempt import Attempt
from solvers._problems import Problem
from solvers._runs.search import Search

_MOST_WORK = 2**22


class WithFees:
    def __init__(self, problem: Problem, search: Search, fee: int, count: int) -> None:
        self._search, self._kept, self._fees = search, problem.profits > fee, fee * count
        charged = problem.with_items(problem.profits[self._kept] - fee, problem.weights[self._kept])
        self._attempt = Attempt(charged.profits, charged.weights, charged, Search(charged, search.budget, 0, False))

    @classmethod
    def worth_trying(cls, problem: Problem, search: Search, fee: int, count: int) -> Self | None:
        is_safe = int(problem.profits.sum()) + abs(fee) * problem.size <= SUM_LIMIT
        return cls(problem, search, fee, count) if fee and is_safe and problem.profits.max() > fee else None

    def assist(self, real: Attempt, work: int) -> bool:
        """Work a while and pass on what is found. Return whether there is more to gain."""
        is_over, own = self._attempt.advance(work), self._attempt.search
        selection = np.zeros(len(self._kept), np.bool_)
        selection[self._kept] = own.best
        self._search.submit(selection)
        real.catch_up()
        if own.bound is not None:
            # A least number of items holds only for solutions better than the best known.
            real.limit(max(own.bound + self._fees, self._search.profit_to_beat))
        return not is_over and self._attempt.at["work"] < _MOST_WORK
