"""`exact` for small problems in NumPy alone, for a command that would otherwise spend seconds compiling.

It is a dynamic program over the groups. A state is removed if another has the same room (with one capacity, at least
as much room) and no less profit, or if its LP bound is below the wanted profit. That bound relaxes the groups, and all
capacities but one or their weighted sum. The search gives up after a fixed amount of work, so which way a problem goes
depends on the problem alone.

`solve` in Python runs the kernels themselves in `_kernels.interpreter` instead. That cannot replace this module. It has
to import Numba, which a command avoids, and among equally good selections it gives others than commands have given.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._problems import LinearProblem, MultidimensionalKnapsack
from solvers._problems.rules.forms import MultipleChoice
from solvers._runs.search import Search

_MOST_WORK = 2**21  # The lists of states may hold so many numbers in all.
_CALL_WORK = 200  # what one bound costs, however few the states
_ROUNDING = 2.0**-40  # This share of the total profit covers one rounding for each of up to 1,000 items.
_FIRST_WIDTH = 64  # The pass that looks for a good selection keeps so many states.


class _StateSearch:
    """A search over items in groups, of which at most one is taken, under any number of capacities."""

    def __init__(self, problem: LinearProblem) -> None:
        self.profits = problem.profits
        weights = np.atleast_2d(problem.weights)
        starts = np.arange(0, problem.size + 1, problem.group_size)
        if isinstance(problem, MultipleChoice):
            starts = problem.starts
            weights = weights[:1]
        self.weights = weights.T
        if isinstance(problem, MultidimensionalKnapsack):
            self.capacities = problem.capacities
            # The bounds look at each capacity, and at the sum of the shares of all.
            self.views = np.vstack([np.eye(len(weights)), 1 / np.maximum(self.capacities, 1)])
        else:
            self.capacities = np.array([problem.capacity])
            self.views = np.ones((1, 1))
        self.sizes = self.views @ weights
        self.orders = np.argsort(self.sizes / self.profits, axis=1, kind="stable")
        rank = np.argsort(self.orders[-1])
        self.groups = sorted((np.arange(*ends) for ends in pairwise(starts)), key=lambda items: rank[items].min())
        self.margin = _ROUNDING * int(self.profits.sum())
        self.work = 0

    def _most_gain(self, rooms: Integers, is_left: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Return for each state an upper bound on what the remaining items can add."""
        bounds = []
        for view, sizes, order in zip(self.views, self.sizes, self.orders, strict=True):
            left = order[is_left[order]]
            filled = np.append(0, sizes[left]).cumsum()
            gained = np.append(0, self.profits[left]).cumsum()
            bounds.append(np.interp(rooms @ view * (1 + _ROUNDING), filled, gained))
        return np.min(bounds, axis=0) + self.margin

    def best(self, wanted: int, width: int | None) -> list[int] | None:
        """Return the best selection worth at least `wanted`, an empty list if there is none, or None on giving up.

        With a `width`, only that many states are kept, so the result proves nothing.
        """
        profits = np.zeros(1, np.int64)
        rooms = self.capacities[None, :]
        is_left = np.ones(len(self.profits), np.bool_)
        origins = []
        for items in self.groups:
            before = len(profits)
            self.work += (len(items) + 1) * rooms.size + _CALL_WORK * len(self.views)
            if self.work > _MOST_WORK:
                return None
            is_left[items] = False
            profits = np.concatenate([profits, *(profits + self.profits[item] for item in items)])
            rooms = np.concatenate([rooms, *(rooms - self.weights[item] for item in items)])
            kept = np.flatnonzero((rooms >= 0).all(axis=1))
            kept = kept[_undominated(profits[kept], rooms[kept])]
            surplus = self._most_gain(rooms[kept], is_left) - (wanted - profits[kept])
            is_alive = surplus >= 0
            kept = kept[is_alive]
            if width:
                kept = kept[np.argsort(-surplus[is_alive], kind="stable")[:width]]
            if not len(kept):
                return []
            profits = profits[kept]
            rooms = rooms[kept]
            origins.append((kept, before))

        place = int(profits.argmax())
        taken = []
        for items, (kept, before) in zip(reversed(self.groups), reversed(origins), strict=True):
            choice, place = divmod(int(kept[place]), before)
            if choice:
                taken.append(int(items[choice - 1]))
        return taken


def _undominated(profits: Integers, rooms: Integers) -> Integers:
    """Return the positions of the states that are not dominated."""
    order = np.lexsort((-profits, *-rooms.T))
    if rooms.shape[1] == 1:
        is_new = profits[order][1:] > np.maximum.accumulate(profits[order])[:-1]
    else:
        is_new = np.count_nonzero(np.diff(rooms[order], axis=0), axis=1) > 0
    return order[np.concatenate([[True], is_new])[: len(order)]]


def prove(problem: LinearProblem, search: Search) -> bool:
    """Solve a reduced problem, and return True. Return False if the work runs out first."""
    states = _StateSearch(problem)
    for width in (_FIRST_WIDTH, None):
        taken = states.best(search.profit_to_beat + 1, width)
        if taken is None:
            return False
        search.submit(np.isin(np.arange(problem.size), taken))
    search.prove(search.best_profit)
    return True
