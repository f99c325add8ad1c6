"""A search that envelopes guide, for items whose weights come in clusters, as those of Jooken's instances do.

One list of envelopes sweeps the items from the heaviest, and one from the lightest. Where they meet, they bound the
optimum. The light list goes on to the end, bounded by the heavy one. Then true states sweep from the heaviest item,
bounded by the light list. These last two sweeps keep only their most promising entries, and remember the highest bound
that they dropped. The final bound is the larger of that one and the best profit.

To save memory, only some lists are kept, and a kept list stands in for all those since the last kept one. So the
invariant is this: if a better solution has not been counted as dropped, then every list of a sweep covers that
solution's part among the first k items, for each k from the previous kept position up to its own. Three things
maintain it. An extension keeps the old entries, since an item may be left out. `_extend` prunes only by what all the
items since the last kept position could add. And the light list is pruned against one heavy list, which must cover
the complement for every such k. That is true only because the light list is kept wherever the heavy one was, so that
those complements never reach across a kept position of the heavy sweep.
"""

import math
from collections.abc import Generator

import numpy as np

from solvers._common.numbers import SUM_LIMIT, Integers
from solvers._exact.core.states import CompletionBound, with_move
from solvers._exact.hard.envelopes import ENTRY_BYTES, LANES, PRICES, Envelopes, bound_each, with_item
from solvers._exact.hard.residual import ResidualProblem
from solvers._kernels.arrays import Floats

_FIRST_CELLS = 2**14
_FIRST_WIDTH = 2**9
_STRIDE = 12  # A long list is kept after every so many items.
_SHORT = 2048  # A list of at most so many entries is always kept.
_CALL_WORK = 2000  # what Python costs for an item, in merged states
_ENTRY_WORK = 3


class _NoRoomError(Exception):
    pass


class _Sweep:
    """The envelopes of the first `done` items of an order, and the earlier lists that were kept."""

    def __init__(self, order: list[int], gains: Floats) -> None:
        self.order = order
        self.done = 0
        self.last = Envelopes(np.zeros(1, np.int64), np.zeros((1, LANES)))
        self.kept = {0: self.last}
        self.kept_at = 0
        # For each number of items done, this is the most that the others can add at each price.
        self.most_gain = np.cumsum(np.vstack([np.zeros(LANES), gains[order[::-1]].clip(min=0)]), axis=0)[::-1]

    def covering(self, items: int) -> Envelopes:
        """Return the kept list that stands in for the list of the first so many items."""
        return next(self.kept[k] for k in range(items, self.done + 1) if k in self.kept)


class _Round:
    def __init__(self, rest: ResidualProblem, cells: int, width: int, memory: int) -> None:
        self._rest = rest
        self._width = width
        self._memory = memory
        self._shift = (rest.capacity // cells).bit_length()
        self._prices = rest.critical * PRICES
        self._gains = rest.profits[:, None] - self._prices * rest.weights[:, None]
        # A bound is a sum of two roundings an item at most, each of a total no larger than this.
        magnitude = int(rest.profits.sum()) + self._prices * (int(rest.weights.sum()) + rest.capacity)
        self._worth = self._prices * rest.capacity + (rest.size + 16) * 2.0**-52 * magnitude
        self._dropped = -math.inf
        self.work = 0

    def run(self) -> Generator[None]:
        rest = self._rest
        order = np.argsort(-rest.weights, kind="stable").tolist()
        heavy = _Sweep(order, self._gains)
        light = _Sweep(order[::-1], self._gains)
        while heavy.done + light.done < rest.size:
            sweep = heavy if len(heavy.last.weights) < len(light.last.weights) else light
            self._extend(sweep)
            self._keep(sweep)
            yield
        self._keep(heavy, always=True)
        self._keep(light, always=True)
        rest.limit(math.floor(self._bounds(light.last, heavy.last).max(initial=rest.wanted - 1)))
        yield

        while light.done < rest.size:
            self._extend(light)
            kept = self._promising(light.last, heavy.covering(rest.size - light.kept_at - 1))
            light.last = Envelopes(light.last.weights[kept], light.last.values[kept])
            self._keep(light, always=rest.size - light.done in heavy.kept)
            yield
        yield from self._sweep_states(order, light)
        rest.limit(math.floor(max(self._dropped, rest.wanted - 1)))

    def _extend(self, sweep: _Sweep) -> None:
        item = sweep.order[sweep.done]
        size = len(sweep.last.weights)
        self._check_room(4 * size * ENTRY_BYTES)
        sweep.done += 1
        needs = self._rest.wanted - self._worth - sweep.most_gain[sweep.kept_at]
        gains = np.zeros((2, LANES))
        gains[1] = self._gains[item]
        weights = np.empty(2 * size, np.int64)
        values = np.empty((2 * size, LANES))
        count = with_item(*sweep.last, self._rest.weights[item], gains, needs, self._shift, weights, values)
        sweep.last = Envelopes(weights[:count], values[:count])
        self.work += _CALL_WORK + _ENTRY_WORK * size

    def _keep(self, sweep: _Sweep, always: bool = False) -> None:
        size = len(sweep.last.weights)
        if sweep.done > sweep.kept_at and (always or size <= _SHORT or sweep.done == sweep.kept_at + _STRIDE):
            sweep.kept_at = sweep.done
            self._memory -= size * ENTRY_BYTES
            sweep.kept[sweep.done] = Envelopes(sweep.last.weights.copy(), sweep.last.values.copy())

    def _check_room(self, needed: int) -> None:
        if needed > self._memory:
            raise _NoRoomError

    def _bounds(self, own: Envelopes, other: Envelopes) -> Floats:
        bounds = np.empty(len(own.weights))
        space = np.empty((2, len(other.weights)))
        worth = np.array([self._worth, self._worth])
        floor = math.nextafter(self._rest.wanted, -math.inf)
        tried = bound_each(*own, *other, self._rest.capacity, worth, floor, space, bounds)
        self.work += _CALL_WORK + tried + len(other.weights)
        return bounds

    def _promising(self, own: Envelopes, other: Envelopes) -> Integers:
        """Return the positions of the entries with the highest bounds, and remember the best bound among the others."""
        bounds = self._bounds(own, other)
        kept = np.flatnonzero(bounds >= self._rest.wanted)
        if len(kept) > self._width:
            ranked = np.argpartition(-bounds[kept], self._width)
            self._dropped = max(self._dropped, bounds[kept[ranked[self._width]]])
            kept = np.sort(kept[ranked[: self._width]])
        return kept

    def _sweep_states(self, order: list[int], light: _Sweep) -> Generator[None]:
        rest = self._rest
        fitting = CompletionBound(0.0, 0.0, rest.capacity, rest.capacity, -SUM_LIMIT, 0.0)
        states = np.zeros((1, 3), np.int64)
        histories = []  # For each item and state, this has twice the place of its parent, plus 1 if it took the item.
        for done, item in enumerate(order, start=1):
            self._check_room(8 * len(states) * ENTRY_BYTES)
            states[:, 2] = np.arange(0, 2 * len(states), 2)
            states = with_move(states.ravel(), rest.weights[item], rest.profits[item], 1, fitting).reshape(-1, 3)
            alone = Envelopes(states[:, 0].copy(), states[:, 1:2] - self._prices * states[:, :1])
            states = states[self._promising(alone, light.covering(rest.size - done))]
            histories.append(states[:, 2].astype(np.uint32))
            self._memory -= histories[-1].nbytes
            self.work += _CALL_WORK + _ENTRY_WORK * len(alone.weights)
            if not len(states):
                return
            yield

        place = len(states) - 1
        taken = []
        for item, history in zip(reversed(order), reversed(histories), strict=True):
            place, is_taken = divmod(int(history[place]), 2)
            if is_taken:
                taken.append(item)
        rest.offer(np.array(taken, np.int64))


def _is_clustered(weights: Integers) -> bool:
    """Return whether a tenth of the gaps between the weights make up nearly all their range."""
    gaps = np.sort(np.diff(np.sort(weights)))
    return gaps[: 9 * len(gaps) // 10].sum() <= gaps.sum() // 500


class Sweeps:
    def __init__(self) -> None:
        self._cells = _FIRST_CELLS
        self._width = _FIRST_WIDTH
        self._spent = 0

    def round(self, rest: ResidualProblem, work: float, memory: int) -> Generator[None, None, float]:
        share = 2 if _is_clustered(rest.weights) else 1 / 8  # This is its share of the core's work.
        if (least := 10 * _CALL_WORK * rest.size / share) > work:
            return least
        search = _Round(rest, self._cells, self._width, memory)
        gap = rest.gap
        try:
            yield from search.run()
        except _NoRoomError:
            return math.inf
        self._cells = 4 * self._cells
        self._width = 3 * self._width
        self._spent += search.work
        return 0 if rest.gap < 0.75 * gap else self._spent / share
