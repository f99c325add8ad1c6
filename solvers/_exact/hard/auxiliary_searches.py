"""The searches beside the core, for hard 0-1 instances. Each gets a round whenever the core's work has paid for it."""

import math
from collections.abc import Generator
from typing import Protocol

import numpy as np

from solvers._exact.core.attempt import Attempt
from solvers._exact.hard.halves import Halves
from solvers._exact.hard.remainder import Remainder
from solvers._exact.hard.sums import Sums
from solvers._exact.hard.sweeps import Sweeps


class Sideline(Protocol):
    def round(self, rest: Remainder, work: float, memory: int) -> Generator[None, None, float]:
        """Pause now and then, and return the core's work at which the next round is due: infinite for never."""


class Sidelines:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        searches: list[Sideline] = [Halves(repeats=bool(attempt.search.budget.seconds)), Sums(), Sweeps()]
        self._due = dict.fromkeys(searches, 0.0)

    def catch_up(self) -> None:
        """Run the rounds that are due; all that are left, if the core can do no more."""
        attempt = self._attempt
        work = math.inf if attempt.is_spent else attempt.work
        while not attempt.is_over:
            search = min(self._due, key=self._due.__getitem__)
            if self._due[search] > work or self._due[search] == math.inf:
                return
            self._due[search] = self._round(search, work)

    def _round(self, search: Sideline, work: float) -> float:
        attempt = self._attempt
        rest = Remainder(attempt)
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
