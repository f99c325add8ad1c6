"""The problem as the engine sees it, with its best assignment and its bound."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._problems.multiple import LEFT_OUT, rooms_left
from solvers._runs.search import Search

Flags = NDArray[np.bool_]

_MOST_BITS = 2**22  # The subset sums that tighten the capacities may have so many bits,
_MOST_BIT_STEPS = 2**30  # and may shift so many in all.


def _tightened(weights: Integers, capacities: Integers) -> Integers:
    """Lower each capacity to the most that some of the items weigh within it. This rules out no assignment."""
    divisor = int(np.gcd.reduce(weights))
    limits = (capacities.clip(max=weights.sum()) // divisor).tolist()
    if max(limits) <= min(_MOST_BITS, _MOST_BIT_STEPS // len(weights)):
        mask = (2 << max(limits)) - 1
        sums = 1
        for weight in (weights // divisor).tolist():
            sums |= sums << weight & mask
        limits = [(sums & (2 << limit) - 1).bit_length() - 1 for limit in limits]
    return np.array(limits, np.int64) * divisor


class Progress:
    """What is known about a problem in which every item has a profit and a weight, and fits into some knapsack.

    The items are sorted by rising weight, and then by falling profit. The knapsacks are sorted by rising capacity,
    and those that can hold nothing are left out. `report` gets each better assignment, in the caller's numbering.
    """

    def __init__(
        self,
        profits: Integers,
        weights: Integers,
        capacities: Integers,
        search: Search,
        report: Callable[[Integers], object],
    ) -> None:
        self.search = search
        self.rng = np.random.default_rng(0)  # The result must not depend on the seed of the run.
        self._report = report
        self._items = np.lexsort((-profits, weights))
        self.profits = profits[self._items]
        self.weights = weights[self._items]
        self.by_ratio = np.argsort(self.weights / self.profits, kind="stable")
        # No assignment needs more knapsacks than there are items, and the largest ones serve best.
        knapsacks = np.argsort(capacities, kind="stable")[-len(profits) :]
        self._knapsacks = knapsacks[capacities[knapsacks] >= self.weights[0]]
        self.capacities = _tightened(self.weights, capacities[self._knapsacks])
        self.total_capacity = sum(self.capacities.tolist())
        self._profit_step = int(np.gcd.reduce(profits))
        self.assignment = np.full(len(profits), LEFT_OUT)
        self.best = 0
        self.bound = int(profits.sum())
        self.work = 0.0  # It is roughly in seconds, but counted, so that it is the same on every machine.

    @property
    def needed(self) -> int:
        """The least profit of a better assignment."""
        return self.best + self._profit_step

    @property
    def is_proved(self) -> bool:
        return self.bound < self.needed

    @property
    def is_over(self) -> bool:
        return self.is_proved or self.search.seconds_left <= 0

    def rooms(self, assignment: Integers) -> Integers:
        return rooms_left(self.weights, self.capacities, assignment)

    def offer(self, assignment: Integers) -> None:
        """Keep an assignment if it is feasible and better than the best."""
        profit = int(self.profits.dot(assignment != LEFT_OUT))
        if profit > self.best and self.rooms(assignment).min() >= 0:
            self.best = profit
            self.assignment = assignment.copy()
            restored = np.empty_like(assignment)
            restored[self._items] = np.append(self._knapsacks, LEFT_OUT)[assignment]
            self._report(restored)

    def limit(self, bound: int) -> None:
        """Note that no better assignment is worth more than `bound`. Every profit is a multiple of the step."""
        self.bound = max(self.best, min(self.bound, bound - bound % self._profit_step))
