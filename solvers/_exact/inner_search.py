"""One engine as a step of another."""

from collections.abc import Callable
from typing import Any

from solvers._problems import Problem
from solvers._runs.budget import Budget
from solvers._runs.search import Search


class InnerSearch(Search):
    """A search within another one. It follows a deadline that can move, and passes on each submitted selection."""

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        seconds_left: Callable[[], float],
        on_selection: Callable[[Any], None] = lambda _: None,
    ) -> None:
        super().__init__(problem, budget, seed=0, stochastic=False)
        self._seconds_left = seconds_left
        self._on_selection = on_selection

    @property
    def seconds_left(self) -> float:
        return min(super().seconds_left, self._seconds_left())

    def submit(self, selection: Any, **claims: Any) -> None:
        super().submit(selection, **claims)
        self._on_selection(self.best)
