"""What is left of a 0-1 problem once the items are fixed that every better solution agrees on."""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.attempt import Attempt
from solvers._exact.core.workspace import ROUNDING


class Remainder:
    """The searches beside the core work on this, in its profits and positions, and report through it."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        at, profits, weights = attempt.at, attempt.profits, attempt.weights
        self.critical = float(at["critical"])
        losses = np.abs(profits - self.critical * weights)
        rounding = at["margin"] + ROUNDING * self.critical * weights
        room = (at["capacity"] - at["base_weight"]) * self.critical
        tolerance = room - (at["best"] + at["grain"] - at["base_profit"])
        self._free = np.flatnonzero(losses <= tolerance + rounding)
        self._fixed = attempt.base.copy()
        self._fixed[self._free] = 0
        self._offset = int(profits.dot(self._fixed))

        self.capacity = int(at["capacity"] - weights.dot(self._fixed))
        self._free = self._free[weights[self._free] <= self.capacity]
        self.profits, self.weights = profits[self._free], weights[self._free]
        self.losses = losses[self._free]  # what changing an item takes off the LP bound
        self.base = attempt.base[self._free].view(np.bool_)
        self.size = len(self._free)

    @property
    def wanted(self) -> int:
        """The least profit of a better solution."""
        at = self._attempt.at
        return int(at["best"] + at["grain"]) - self._offset

    @property
    def gap(self) -> int:
        """From the best profit to the bound."""
        return int(self._attempt.at["ceiling"] - self._attempt.at["best"])

    def offer(self, items: Integers) -> None:
        taken = self._fixed.copy()
        taken[self._free[items]] = 1
        self._attempt.offer(taken)

    def limit(self, bound: int) -> None:
        """No better solution is worth more than this."""
        self._attempt.limit(max(bound + self._offset, int(self._attempt.at["best"])))
