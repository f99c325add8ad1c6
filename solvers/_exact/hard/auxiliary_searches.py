"""The searches beside the core. Each gets a round whenever the core has done enough work to justify its cost."""

import math
from collections.abc import Generator
from typing import Protocol

import numpy as np

from solvers._exact.core.attempt import Attempt
from solvers._exact.hard.meet_in_the_middle import MeetInTheMiddle
from solvers._exact.hard.residual import ResidualProblem
from solvers._exact.hard.subset_sum import SubsetSum
from solvers._exact.hard.sweeps import Sweeps


class AuxiliarySearch(Protocol):
    def round(self, rest: ResidualProblem, work: float, memory: int) -> Generator[None, None, float]:
        """Pause now and then, and return the core's work at which the next round is due: infinite for never."""


class AuxiliarySearches:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        searches: list[AuxiliarySearch] = [
            MeetInTheMiddle(repeats=bool(attempt.search.budget.seconds)),
            SubsetSum(),
            Sweeps(),
        ]
        self._due = dict.fromkeys(searches, 0.0)

    def catch_up(self) -> None:
        """Run the rounds that are due. If the core can do no more, run all the rounds that are left."""
        attempt = self._attempt
        work = math.inf if attempt.is_exhausted else attempt.work
        while not attempt.is_over:
            search = min(self._due, key=self._due.__getitem__)
            if self._due[search] > work or self._due[search] == math.inf:
                return
            self._due[search] = self._round(search, work)

    def _round(self, search: AuxiliarySearch, work: float) -> float:
        attempt = self._attempt
        rest = ResidualProblem(attempt)
        if rest.size == 0:
            rest.offer(np.empty(0, np.int64))
            rest.limit(0)
            return math.inf
        steps = search.round(rest, work, attempt.memory)
        while not attempt.is_over:
            try:
                next(steps)
            except StopIteration as end:
                return end.value
        return math.inf
