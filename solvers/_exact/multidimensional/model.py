"""The problem as the search sees it, and a first solution of it.

The model has no row that cannot bind and no common divisors, and equal items are merged into one with several copies.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import kernel
from solvers._problems import MultidimensionalKnapsack


class MkpModel(NamedTuple):
    """The arrays of the problem. The last row counts the items. A solution takes from 0 to `copies` of each item."""

    profits: Integers
    weights: Integers  # [item, row]
    capacities: Integers
    copies: Integers


def binding_rows(problem: MultidimensionalKnapsack) -> tuple[Integers, Integers]:
    """Return the weights and capacities of the distinct rows that can be exceeded, each divided by its divisor."""
    tightest: dict[bytes, tuple[Integers, int]] = {}
    for row, capacity in zip(problem.weights, problem.capacities.tolist(), strict=True):
        if row.sum() <= capacity:
            continue
        divisor = int(np.gcd.reduce(row))
        weights = row // divisor
        limit = capacity // divisor
        key = weights.tobytes()
        if key not in tightest or limit < tightest[key][1]:
            tightest[key] = weights, limit
    rows, limits = zip(*tightest.values(), strict=True)
    return np.array(rows), np.array(limits, np.int64)


class MergedProblem:
    """A model, and the way back from its solutions. Its profits are in units of `profit_step`."""

    def __init__(self, profits: Integers, weights: Integers, capacities: Integers) -> None:
        self.profit_step = int(np.gcd.reduce(profits))
        items = np.vstack([weights, np.ones_like(profits), profits // self.profit_step])
        self._order = np.lexsort(items)
        items = items.T[self._order]
        is_first = np.append(True, (items[1:] != items[:-1]).any(axis=1))
        firsts = np.flatnonzero(is_first)
        self._kinds = np.cumsum(is_first) - 1
        self._ranks = np.arange(len(profits)) - firsts[self._kinds]
        self.model = MkpModel(
            profits=items[firsts, -1].copy(),
            weights=np.ascontiguousarray(items[firsts, :-1]),
            capacities=np.append(capacities, len(profits)),
            copies=np.bincount(self._kinds).astype(np.int64),
        )

    def selection(self, amounts: Integers) -> NDArray[np.bool_]:
        bits = np.empty(len(self._order), np.bool_)
        bits[self._order] = self._ranks < amounts[self._kinds]
        return bits


@kernel
def _fill(model: MkpModel, order: Integers, wanted: Integers, room: Integers, amounts: Integers) -> None:
    for item in order:
        more = wanted[item] - amounts[item]
        for row in range(len(room)):
            if more * model.weights[item, row] > room[row]:
                more = room[row] // model.weights[item, row]
        amounts[item] += more
        for row in range(len(room)):
            room[row] -= more * model.weights[item, row]


def greedy(model: MkpModel, prices: Floats, fractions: Floats) -> Integers:
    """Round `fractions` down, then add what fits, by falling profit for the priced weight."""
    order = ((model.weights * prices).sum(axis=1) / model.profits).argsort(kind="stable")
    room = model.capacities.copy()
    amounts = np.zeros_like(model.copies)
    _fill(model, order, (fractions + 1e-6).clip(0, model.copies).astype(np.int64), room, amounts)
    _fill(model, order, model.copies, room, amounts)
    return amounts
