"""The problem that solvers see, and the way back from their selections to answers."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solvers._common.errors import InvalidSelectionError
from solvers._common.numbers import Integers
from solvers._problems.answer import Answer


@dataclass(frozen=True)
class Reduction:
    """No selection of `problem` has a negative profit, and `offset` plus its profit is that of its `answer`.

    For the 0-1, discounted and multidimensional types, every item of `problem` has a positive profit and a weight,
    and fits alone. It has no items if the answer is obvious. Otherwise the groups' best items do not all fit.
    """

    problem: Any  # It is a Problem, but not always of the original's type.
    origins: Integers  # Each item's position in the original problem.
    defaults: Integers  # For each original group, the item that is taken unless the solver takes another, or -1.
    offset: int  # The profit of the defaults, which may be negative.

    # A subclass may change these two.
    names_engine = False  # `exact` records with the result which of its engines the reduction led to.
    is_infeasible = False  # The reduction itself has found that no selection is feasible.

    def restore(self, selection: NDArray[Any]) -> Integers:
        """Return the rising original positions that a selection of the reduced problem stands for."""
        taken = self.origins[selection]
        choices = self.defaults.copy()
        choices[taken // self.problem.group_size] = taken
        return choices[choices >= 0]

    def answer(self, selection: NDArray[Any]) -> Answer:
        """Return the answer to the original problem that a selection of the reduced problem stands for."""
        return Answer(self.restore(selection))

    def why_infeasible(self, seconds: float, is_sure: bool) -> Exception:
        """Return what to raise when no selection is said to be feasible. Unless that `is_sure`, check it first."""
        return InvalidSelectionError("the solver gave no selection, and a bound that says that none is feasible")


class Unchanged(Reduction):
    """The reduction of a problem that solvers get as it is."""

    @classmethod
    def of(cls, problem: Any) -> Self:
        return cls(problem, np.arange(problem.size), np.full(problem.size, -1), 0)

    def restore(self, selection: NDArray[Any]) -> Integers:
        return np.flatnonzero(selection)
