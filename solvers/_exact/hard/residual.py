"""What is left of a 0-1 problem after reduced-cost fixing.

Changing an item takes its loss off the LP bound. If that loss alone exceeds the tolerance, with a margin for rounding,
every better solution agrees with the base on that item. So a bound on the residual problem holds only for better
solutions, and `limit` never reports less than the best known profit.
"""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.attempt import Attempt
from solvers._exact.core.workspace import ROUNDING


class ResidualProblem:
    """The auxiliary searches use this problem's profits and positions, and report through it."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        scalars = attempt.scalars
        profits = attempt.profits
        weights = attempt.weights
        self.critical = float(scalars["critical"])
        losses = np.abs(profits - self.critical * weights)
        rounding = scalars["margin"] + ROUNDING * self.critical * weights
        room = (scalars["capacity"] - scalars["base_weight"]) * self.critical
        tolerance = room - (scalars["best"] + scalars["profit_step"] - scalars["base_profit"])
        self._free = np.flatnonzero(losses <= tolerance + rounding)
        self._fixed = attempt.base.copy()
        self._fixed[self._free] = 0
        self._offset = int(profits.dot(self._fixed))

        self.capacity = int(scalars["capacity"] - weights.dot(self._fixed))
        self._free = self._free[weights[self._free] <= self.capacity]
        self.profits = profits[self._free]
        self.weights = weights[self._free]
        self.losses = losses[self._free]  # what changing an item takes off the LP bound
        self.base = attempt.base[self._free].view(np.bool_)
        self.size = len(self._free)

    @property
    def wanted(self) -> int:
        """Return the least profit that the residual items have in a better solution."""
        scalars = self._attempt.scalars
        return int(scalars["best"] + scalars["profit_step"]) - self._offset

    @property
    def gap(self) -> int:
        """Return the distance from the best profit to the upper bound."""
        return int(self._attempt.scalars["upper_bound"] - self._attempt.scalars["best"])

    def offer(self, items: Integers) -> None:
        taken = self._fixed.copy()
        taken[self._free[items]] = 1
        self._attempt.offer(taken)

    def limit(self, bound: int) -> None:
        """Report that the residual items of a better solution are worth at most `bound`."""
        self._attempt.limit(max(bound + self._offset, int(self._attempt.scalars["best"])))
