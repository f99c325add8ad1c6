"""An upper bound that no rounding can spoil (Neumaier and Shcherbina 2004).

Any prices for the rows give a bound. The LP only suggests them, and the bound is worked out in Python's integers.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._common.numbers import Integers
from solvers._exact.cpsat import SecondsLeft, interruptibly
from solvers._problems.rules.model import Model
from solvers._problems.rules.rows import UNLIMITED

PRICE_BITS = 96  # Prices are in units of 2^-96.
_PENALTY = 2.0**20  # The LP may break a row at this cost, so that it has prices even where it has no solution.
_ENTRIES_PER_CLOCK_CHECK = 20_000
_GLOP = "ortools.linear_solver.python.model_builder_helper"
_SETTINGS = "use_preprocessing:false change_status_to_imprecise:false max_deterministic_time:5"


class Relaxed(NamedTuple):
    values: NDArray[np.float64]
    prices: NDArray[Any]  # A row's price is positive for its upper end, and negative for its lower end.


def _power_of_two_above(values: Any) -> Any:
    """Dividing by such a number changes no digit of a float."""
    return np.ldexp(1.0, np.frexp(np.maximum(values, 1).astype(np.float64))[1])


def _solved(lp: Any, method: str, iterations: int, seconds_left: SecondsLeft) -> Any:
    """Return a solver that holds a solution with prices, or None."""
    if seconds_left() <= 0:
        return None
    solver = clock.imported(_GLOP).ModelSolverHelper("glop")
    solver.set_solver_specific_parameters(f"{_SETTINGS} {method} max_number_of_iterations:{iterations}")
    interruptibly(lambda _: solver.solve(lp), solver.interrupt_solve, seconds_left)
    return solver if solver.has_solution() and len(solver.dual_values()) == lp.num_constraints() else None


def relax(model: Model, seconds_left: SecondsLeft) -> Relaxed:
    """Solve the LP of a model whose counts start at 0 with GLOP, which uses one thread. If that fails, prices are 0."""
    profits, rows, _, most = model
    size = len(profits)
    unpriced = Relaxed((most * (profits > 0)).astype(np.float64), np.zeros(len(rows), object))
    if not len(rows):
        return unpriced
    largest = np.ones(len(rows), np.int64)
    np.maximum.at(largest, rows.rows, abs(rows.amounts))
    units = _power_of_two_above(largest)
    profit_unit = _power_of_two_above(abs(profits).max())
    low = np.where(rows.low > -UNLIMITED, rows.low / units, -np.inf)
    high = np.where(rows.high < UNLIMITED, rows.high / units, np.inf)
    elastic = np.flatnonzero((low > 0) | (high < 0))

    lp = clock.imported(_GLOP).ModelBuilderHelper()
    count = size + len(elastic)
    lp.add_var_array_with_bounds(
        np.zeros(count), np.append(most, np.full(len(elastic), np.inf)), np.zeros(count, bool), ""
    )
    lp.set_objective_coefficients(range(count), np.append(profits / profit_unit, np.full(len(elastic), -_PENALTY)))
    lp.set_maximize(True)
    for least_total, most_total in zip(low.tolist(), high.tolist(), strict=True):
        row = lp.add_linear_constraint()
        lp.set_constraint_lower_bound(row, least_total)
        lp.set_constraint_upper_bound(row, most_total)
    entries = (
        np.append(rows.rows, elastic),
        np.append(rows.items, np.arange(size, count)),
        np.append(rows.amounts / units[rows.rows], np.where(low[elastic] > 0, 1.0, -1.0)),
    )
    for start in range(0, len(entries[0]), _ENTRIES_PER_CLOCK_CHECK):
        if seconds_left() <= 0:
            return unpriced
        for entry in zip(*(each[start : start + _ENTRIES_PER_CLOCK_CHECK].tolist() for each in entries), strict=True):
            lp.add_term_to_constraint(*entry)

    # On rows that are nearly parallel, either simplex method can go round in circles.
    solver = _solved(lp, "use_dual_simplex:true", 200 + 30 * len(rows), seconds_left)
    solver = solver or _solved(lp, "use_dual_simplex:false", 200 + 3 * (len(rows) + size), seconds_left)
    if solver is None:
        return unpriced
    duals = np.nan_to_num(solver.dual_values() * profit_unit / units, posinf=0, neginf=0).clip(-(2.0**200), 2.0**200)
    prices = np.array([int(math.ldexp(dual, PRICE_BITS)) for dual in duals.tolist()], object)
    return Relaxed(np.nan_to_num(solver.variable_values()[:size]).clip(0, most), prices)


class DualBound:
    """The most that a selection of a model whose counts start at 0 is worth.

    A feasible selection is charged at most `allowance` at the prices. So its profit is at most the allowance plus its
    gains, where an item's gain is its profit less its charge. The bound takes each item at its best end, and every copy
    away from that end lowers the bound by the size of the item's gain.
    """

    def __init__(self, model: Model, prices: NDArray[Any]) -> None:
        profits, rows, _, most = model
        prices = np.where(np.where(prices > 0, rows.high < UNLIMITED, rows.low > -UNLIMITED), prices, 0)
        self._most = most
        charges = np.zeros(len(profits), object)
        priced = np.flatnonzero((prices != 0)[rows.rows])
        np.add.at(charges, rows.items[priced], prices[rows.rows[priced]] * rows.amounts[priced])
        allowance = int(prices.dot(np.where(prices > 0, rows.high, rows.low)))
        gains = (profits.astype(object) << PRICE_BITS) - charges
        self._is_gain = gains > 0
        self._losses = abs(gains)
        self._scaled = allowance + int(gains[self._is_gain].dot(most[self._is_gain]))
        self.value = self._scaled >> PRICE_BITS
        # With no profits at all, any selection would be worth 0, so a negative bound means that there is none.
        is_credit = charges < 0
        self.is_infeasible = allowance < int(charges[is_credit].dot(most[is_credit]))
        self.losses = np.ldexp(
            self._losses.astype(np.float64), -PRICE_BITS
        )  # These floats serve only to rank the items.

    def ranges_for(self, wanted: int) -> tuple[Integers, Integers]:
        """Return the fewest and the most copies in selections worth `wanted`, which is at most `value`."""
        lead = self._scaled - (wanted << PRICE_BITS)
        near = np.flatnonzero(self._losses <= lead)
        losses = self._losses[near]
        spans = np.zeros_like(self._most)
        spans[near] = np.where(
            losses > 0, np.minimum(lead // np.maximum(losses, 1), self._most[near]), self._most[near]
        )
        least = np.where(self._is_gain, self._most - spans, 0)
        return least, least + spans

    def with_counts_after(
        self, counts: Integers, order: Integers, lasts: Integers, least: Integers, most: Integers
    ) -> NDArray[Any]:
        """Return a bound for each of several parts of the selections.

        In part k, the item `order[lasts[k]]` has from `least[k]` to `most[k]` copies, and each later item its `counts`.
        """
        best_ends = np.where(self._is_gain, self._most, 0)[order]
        losses = self._losses[order]
        distances = abs(counts[order] - best_ends)
        away = np.flatnonzero(distances)
        lost_after = np.append((losses[away] * distances[away])[::-1].cumsum()[::-1], 0)
        lost_at_last = losses[lasts] * abs(best_ends[lasts].clip(least, most) - best_ends[lasts])
        return (self._scaled - lost_after[np.searchsorted(away, lasts, side="right")] - lost_at_last) >> PRICE_BITS
