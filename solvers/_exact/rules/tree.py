"""Depth-first branch and bound in which every decision is exact. It is slow, so it starts from HiGHS's selection."""

from collections.abc import Callable

import numpy as np

from solvers._exact.rules.bound import Bound, relax
from solvers._exact.rules.model import Box, Exact, Model, Part


class Tree:
    def __init__(self, model: Model, box: Box) -> None:
        self._model = model
        self._open = [(model.profit(box.most), box)]  # each with its parent's bound
        self.best: Exact | None = None
        self.profit = -1
        self.nodes = 0

    @property
    def bound(self) -> int:
        return max([self.profit, *(bound for bound, _ in self._open)])

    def offer(self, counts: Exact | None) -> None:
        if counts is not None and self._model.profit(counts) > self.profit and self._model.admits(counts):
            self.best, self.profit = counts, self._model.profit(counts)

    def _branch(self, bound: int, box: Box, part: Part, values: np.ndarray) -> None:
        """On the item farthest from a whole count or, where none is, the one with most counts left."""
        spans = (box.most - box.least)[part.free]
        if not spans.any():
            self.offer(box.least)
            return
        distances = np.where(spans > 0, np.abs(values - np.rint(values)), -1.0)
        chosen = int(distances.argmax())
        item = part.free[chosen]
        nearest = int(part.counts(values)[item])
        is_rounded_up = values[chosen] < np.rint(values[chosen])
        cut = nearest - 1 if is_rounded_up else nearest
        if distances[chosen] < 1e-9:
            item = part.free[spans.argmax()]
            cut = (box.least[item] + box.most[item]) // 2
        cut = min(max(cut, box.least[item]), box.most[item] - 1)
        below, above = Box(box.least, box.most.copy()), Box(box.least.copy(), box.most)
        below.most[item], above.least[item] = cut, cut + 1
        self._open += [(bound, below), (bound, above)] if is_rounded_up else [(bound, above), (bound, below)]

    def _visit(self, ceiling: int, given: Box, seconds: float) -> None:
        box = self._model.tightened(given)
        if box is None:
            return
        part = Part(self._model, box)
        if not len(part.free):
            self.offer(box.least)
            return
        self.nodes += 1
        values, prices = relax(self._model, part, seconds)
        self.offer(part.counts(values))
        self.offer(part.counts(np.floor(values)))
        bound = Bound(self._model, box, prices)
        if min(ceiling, bound.value) > self.profit:
            self._branch(min(ceiling, bound.value), bound.box_for(self.profit + 1), part, values)

    def grow(self, seconds_left: Callable[[], float], most_nodes: float) -> None:
        """The root is visited whatever the time, for its bound."""
        while self._open and (not self.nodes or (self.nodes < most_nodes and seconds_left() > 0)):
            bound, box = self._open.pop()
            if bound > self.profit:
                self._visit(bound, box, seconds_left())
