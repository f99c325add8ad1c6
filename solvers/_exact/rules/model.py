"""Limits as sparse rows. Numbers are 64-bit integers, or Python's own where a total could overflow those."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import SUM_LIMIT, Integers
from solvers._problems.rules.limit import UNLIMITED, Limit

Exact = NDArray[Any]
_ROUNDS = 6  # of tightening, which could otherwise go on one copy at a time


class Box(NamedTuple):
    """The fewest and the most copies of each item."""

    least: Exact
    most: Exact


class Model:
    """Entry k gives item `items[k]` the amount `amounts[k]` in row `rows[k]`.

    Each row is divided by its common divisor, and the profits by theirs, which is `grain`.
    """

    def __init__(self, profits: Integers, limits: Sequence[Limit], box: Box) -> None:
        nothing = np.zeros(0, np.int64)
        rows, items, amounts = [nothing], [nothing], [nothing]
        low = high = nothing
        for limit in limits:
            active = limit.is_active
            own = limit.active_row_by_item(len(low))
            members = np.flatnonzero((own >= 0) & (box.most > 0))
            rows.append(own[members])
            items.append(members)
            amounts.append(limit.amounts[members])
            low, high = np.append(low, limit.low[active]), np.append(high, limit.high[active])
        self.rows, self.items = np.concatenate(rows), np.concatenate(items)
        entries = np.concatenate(amounts)
        divisors = np.zeros(len(low), np.int64)
        np.gcd.at(divisors, self.rows, entries)
        divisors = np.maximum(divisors, 1)

        reach = np.bincount(self.rows, entries.astype(np.float64) * box.most[self.items], len(low))
        kind = np.int64 if reach.max(initial=0) < SUM_LIMIT / 2 else object
        self.grain = max(1, int(np.gcd.reduce(profits)))
        self.profits: Exact = (profits // self.grain).astype(kind)
        self.amounts: Exact = (entries // divisors[self.rows]).astype(kind)
        self.box = Box(box.least.astype(kind), box.most.astype(kind))
        self.low: Exact = (-(-low // divisors)).astype(kind)
        self.high: Exact = (high // divisors).astype(kind)
        self.high = np.where(high < UNLIMITED, self.high, self.totals(self.box.most))

    def totals(self, counts: Exact) -> Exact:
        totals = np.zeros(len(self.low), self.amounts.dtype)
        np.add.at(totals, self.rows, self.amounts * counts[self.items])
        return totals

    def profit(self, counts: Exact) -> int:
        return int(self.profits.dot(counts))

    def admits(self, counts: Exact) -> bool:
        if (counts < self.box.least).any() or (counts > self.box.most).any():
            return False
        totals = self.totals(counts)
        return bool((totals >= self.low).all() and (totals <= self.high).all())

    def tightened(self, box: Box) -> Box | None:
        """Without the counts that a single row rules out; None if that leaves none."""
        for _ in range(_ROUNDS):
            room = self.high - self.totals(box.least)
            spare = self.totals(box.most) - self.low
            if (box.least > box.most).any() or (room < 0).any() or (spare < 0).any() or (self.low > self.high).any():
                return None
            least, most = box.least.copy(), box.most.copy()
            np.minimum.at(most, self.items, box.least[self.items] + room[self.rows] // self.amounts)
            np.maximum.at(least, self.items, box.most[self.items] - spare[self.rows] // self.amounts)
            if (least == box.least).all() and (most == box.most).all():
                return box
            box = Box(least, most)
        return None if (box.least > box.most).any() else box


class Part:
    """What is open in a box, counted from its least, as floats: the free items and the rows that can be broken."""

    def __init__(self, model: Model, box: Box) -> None:
        self._least = box.least
        self.free = np.flatnonzero(box.most > box.least)
        used, reach = model.totals(box.least), model.totals(box.most)
        self.kept = np.flatnonzero((used < model.low) | (reach > model.high))
        self._spans = (box.most - box.least)[self.free]
        self.spans = self._spans.astype(np.float64)
        self.profits = model.profits[self.free].astype(np.float64)
        self.low = np.where(used < model.low, (model.low - used).astype(np.float64), -np.inf)[self.kept]
        self.high = np.where(reach > model.high, (model.high - used).astype(np.float64), np.inf)[self.kept]

        entries = np.flatnonzero(np.isin(model.items, self.free) & np.isin(model.rows, self.kept))
        self.rows = np.searchsorted(self.kept, model.rows[entries])
        self.items = np.searchsorted(self.free, model.items[entries])
        self.amounts = model.amounts[entries].astype(np.float64)
        self.largest = np.ones(len(self.kept))  # each row's largest amount
        np.maximum.at(self.largest, self.rows, self.amounts)

    def counts(self, values: NDArray[np.float64]) -> Exact:
        """The counts nearest to a solver's values for the free items."""
        counts = self._least.copy()
        counts[self.free] += np.minimum(np.rint(values.clip(0, self.spans)).astype(np.int64), self._spans)
        return counts
