"""An upper bound that no rounding can spoil (Neumaier and Shcherbina 2004).

Any prices for the rows give a bound. The LP only suggests them; the bound is worked out in Python's integers.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import csr_array

from solvers._exact.rules.model import Box, Exact, Model, Part

_BITS = 96  # prices are in units of 2^-96
_PENALTY = 1e6  # for breaking a row, which the LP may, so that it has prices even where it has no solution


class Relaxed(NamedTuple):
    values: NDArray[np.float64]  # of the free items
    prices: Exact  # of the model's rows: positive for the upper end, negative for the lower


def relax(model: Model, part: Part, seconds: float) -> Relaxed:
    size = len(part.free)
    count = len(part.kept)
    unit = max(1.0, part.profits.max())
    prices = np.zeros(len(model.low), object)
    if not count:
        return Relaxed(part.spans, prices)
    # A row's total, plus what it lacks and less what it has too much, is a variable between the row's ends.
    each = np.arange(count)
    entries = np.concatenate([part.amounts / part.largest[part.rows], np.repeat([-1.0, 1.0, -1.0], count)])
    places = np.concatenate([part.rows, each, each, each]), np.append(part.items, size + np.arange(3 * count))
    lower = np.concatenate([np.zeros(size), part.low / part.largest, np.zeros(2 * count)])
    upper = np.concatenate([part.spans, part.high / part.largest, np.full(2 * count, np.inf)])
    result = linprog(
        np.concatenate([-part.profits / unit, np.zeros(count), np.full(2 * count, _PENALTY)]),
        A_eq=csr_array((entries, places), (count, size + 3 * count)),
        b_eq=np.zeros(count),
        bounds=np.column_stack([lower, upper]),
        method="highs-ds",
        options={"presolve": False, "time_limit": max(seconds, 0.5)},
    )
    if result.x is None:
        return Relaxed(part.spans / 2, prices)
    prices[part.kept] = [int(math.ldexp(price, _BITS)) for price in -result.eqlin.marginals * unit / part.largest]
    return Relaxed(result.x[:size], prices)


class Bound:
    """The most that a selection in the box is worth; negative if there is none."""

    def __init__(self, model: Model, box: Box, prices: Exact) -> None:
        self._box = box
        charges = np.zeros(len(model.profits), object)
        priced = np.flatnonzero((prices != 0)[model.rows])
        np.add.at(charges, model.items[priced], prices[model.rows[priced]] * model.amounts[priced])
        allowance = int(prices.dot(np.where(prices > 0, model.high, model.low)))
        self._gains = (model.profits.astype(object) << _BITS) - charges
        self._scaled = allowance + self._best_of(self._gains)
        is_empty = allowance + self._best_of(-charges) < 0  # the same bound with no profits at all
        self.value = -1 if is_empty else self._scaled >> _BITS

    def _best_of(self, gains: Exact) -> int:
        return int(gains.dot(np.where(gains > 0, self._box.most, self._box.least)))

    def box_for(self, wanted: int) -> Box:
        """Without the counts that would take the bound below `wanted`, which it reaches."""
        least, most = self._box
        gains = self._gains
        lead = self._scaled - (wanted << _BITS)
        spans = np.where(gains != 0, np.minimum(lead // np.maximum(abs(gains), 1), most - least), most - least)
        spans = spans.astype(least.dtype)
        return Box(np.where(gains > 0, most - spans, least), np.where(gains < 0, least + spans, most))
