"""The problem as the search sees it: no row that cannot bind, no common divisors, and equal items as one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._problems import MultidimensionalKnapsack


class Model(NamedTuple):
    """The last row counts the items. A solution gives each item an amount from 0 to its `copies`."""

    profits: Integers
    weights: Integers  # [item, row]
    capacities: Integers
    copies: Integers


def binding_rows(problem: MultidimensionalKnapsack) -> tuple[Integers, Integers]:
    """The weights and capacities of the distinct rows that can be exceeded, each divided by its common divisor."""
    tightest: dict[bytes, tuple[Integers, int]] = {}
    for row, capacity in zip(problem.weights, problem.capacities.tolist(), strict=True):
        if row.sum() <= capacity:
            continue
        divisor = int(np.gcd.reduce(row))
        weights, limit = row // divisor, capacity // divisor
        key = weights.tobytes()
        if key not in tightest or limit < tightest[key][1]:
            tightest[key] = weights, limit
    rows, limits = zip(*tightest.values(), strict=True)
    return np.array(rows), np.array(limits, np.int64)


class Merged:
    """A model, and the way back from its solutions. Its profits are in units of `grain`."""

    def __init__(self, profits: Integers, weights: Integers, capacities: Integers) -> None:
        self.grain = int(np.gcd.reduce(profits))
        items = np.vstack([weights, np.ones_like(profits), profits // self.grain])
        self._order = np.lexsort(items)
        items = items.T[self._order]
        is_first = np.append(True, (items[1:] != items[:-1]).any(axis=1))
        firsts = np.flatnonzero(is_first)
        self._kinds = np.cumsum(is_first) - 1
        self._ranks = np.arange(len(profits)) - firsts[self._kinds]
        self.model = Model(
            profits=items[firsts, -1].copy(),
            weights=np.ascontiguousarray(items[firsts, :-1]),
            capacities=np.append(capacities, len(profits)),
            copies=np.bincount(self._kinds).astype(np.int64),
        )

    def selection(self, amounts: Integers) -> NDArray[np.bool_]:
        bits = np.empty(len(self._order), np.bool_)
        bits[self._order] = self._ranks < amounts[self._kinds]
        return bits
