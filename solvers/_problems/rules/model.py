"""The integer program that rules make: profits, rows, and a finite range for the count of each item."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.errors import InputError
from solvers._common.numbers import SUM_LIMIT, Integers
from solvers._problems.rules.rows import UNLIMITED, Rows
from solvers._problems.rules.translation import Translation

_ROUNDS = 6  # Tightening could otherwise go on one copy at a time.


class Model(NamedTuple):
    """The most profit from whole counts between `least` and `most` that meet the rows.

    No count is negative. In each row and in the profit, the absolute values of all copies add up to at most SUM_LIMIT,
    so no total and no difference between a total and an end overflows.
    """

    profits: Integers
    rows: Rows
    least: Integers
    most: Integers

    def profit(self, counts: Integers) -> int:
        return int(self.profits.dot(counts))

    def admits(self, counts: Integers) -> bool:
        return not ((counts < self.least).any() or (counts > self.most).any() or self.rows.is_broken(counts).any())

    def total_ranges(self) -> tuple[Integers, Integers]:
        """Return the lowest and the highest total that each row can have."""
        rows = self.rows
        if rows.amounts.min(initial=0) >= 0 and not self.least.any() and self.most.min(initial=0) >= 0:
            return np.zeros(len(rows), np.int64), rows.totals(self.most)
        at_least = rows.amounts * self.least[rows.items]
        at_most = rows.amounts * self.most[rows.items]
        return rows.sums(np.minimum(at_least, at_most)), rows.sums(np.maximum(at_least, at_most))

    def is_plainly_infeasible(self) -> bool:
        """Return whether a single range or a single row cannot be met."""
        lowest, highest = self.total_ranges()
        is_unmet = np.maximum(lowest, self.rows.low) > np.minimum(highest, self.rows.high)
        return bool(is_unmet.any() or (self.least > self.most).any())

    def group_rows(self) -> NDArray[np.bool_]:
        """Return which rows let at most one copy of their items be taken, and ask for nothing else but perhaps one."""
        # A row that has lost its upper end has no more copies than that end allowed.
        takes_one = np.minimum(self.rows.high, self.total_ranges()[1]) == 1
        return takes_one & (self.rows.sums((self.rows.amounts != 1).astype(np.int64)) == 0)

    def narrowed_once(self) -> tuple[Integers, Integers]:
        """Return `least` and `most` without the counts that break a row even if all other counts are at their best."""
        rows = self.rows.as_maximums()
        room = (rows.high - self._replace(rows=rows).total_ranges()[0])[rows.rows]
        steps = np.minimum(room // np.maximum(abs(rows.amounts), 1), SUM_LIMIT)
        least = self.least.copy()
        most = self.most.copy()
        rising = rows.amounts > 0
        np.minimum.at(most, rows.items[rising], self.least[rows.items[rising]] + steps[rising])
        falling = rows.amounts < 0
        np.maximum.at(least, rows.items[falling], self.most[rows.items[falling]] - steps[falling])
        return least, most

    def tightened(self) -> "Model | None":
        """Return the model without the counts that single rows rule out, or None if that leaves no selection."""
        model = self
        for _ in range(_ROUNDS):
            if model.is_plainly_infeasible():
                return None
            least, most = model.narrowed_once()
            if (least == model.least).all() and (most == model.most).all():
                return model
            model = model._replace(least=least, most=most)
        return None if model.is_plainly_infeasible() else model

    def without_idle_rows(self) -> "Model":
        """Return the model without the ends that no counts can break, and without the rows that then have none."""
        lowest, highest = self.total_ranges()
        low = np.where(lowest < self.rows.low, self.rows.low, -UNLIMITED)
        high = np.where(highest > self.rows.high, self.rows.high, UNLIMITED)
        return self._replace(rows=replace(self.rows, low=low, high=high).only((low > -UNLIMITED) | (high < UNLIMITED)))

    def open_part(self) -> tuple["Model", Integers]:
        """Return the model of the copies beyond `least`, on the items that have some, and the positions of those."""
        items = np.flatnonzero(self.most > self.least)
        if len(items) == len(self.most) and not self.least.any():
            return self, items
        spans = (self.most - self.least)[items]
        return Model(self.profits[items], self.rows.after(self.least).on_items(items), 0 * spans, spans), items


def _may_exceed_limit(sizes: Integers, copies: Integers) -> bool:
    return bool((sizes.astype(np.float64) * copies).sum() > SUM_LIMIT / 2)  # `dot` on floats would start threads.


def exceeds_limit(amounts: Integers, copies: Integers) -> bool:
    """Return whether the absolute values of all copies add up to more than SUM_LIMIT."""
    sizes = abs(amounts)
    return _may_exceed_limit(sizes, copies) and sizes.astype(object).dot(copies) > SUM_LIMIT


def _reach(rows: Rows, is_counted: NDArray[np.bool_], most: Integers) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Return for each row the absolute total of all copies in the marked entries, and whether that is finite."""
    copies = np.where(is_counted, most[rows.items], 0)
    sizes = abs(rows.amounts)
    terms = sizes.astype(object if _may_exceed_limit(sizes, copies) else np.int64) * copies
    return rows.sums(terms), rows.sums((copies == UNLIMITED).astype(np.int64)) == 0


def _fitting(rows: Rows, most: Integers) -> Integers:
    """Return how many copies of each item fit under the maximums, if all negative amounts are used to make room."""
    relief, is_finite = _reach(rows, rows.amounts < 0, most)
    entries = np.flatnonzero((rows.amounts > 0) & is_finite[rows.rows])
    copies = (rows.high + relief)[rows.rows[entries]] // rows.amounts[entries]
    fitting = most.copy()
    np.minimum.at(fitting, rows.items[entries], copies.clip(0, UNLIMITED).astype(np.int64))
    return fitting


def _needed(rows: Rows, most: Integers) -> Integers:
    """Return how many copies of each item meet every row that it helps, however much the others ask of that row."""
    load, is_finite = _reach(rows, rows.amounts > 0, most)
    entries = np.flatnonzero(rows.amounts < 0)
    copies = -((load - rows.high)[rows.rows[entries]] // rows.amounts[entries])
    copies = np.where(is_finite[rows.rows[entries]], copies.clip(0, UNLIMITED), UNLIMITED)
    needed = np.ones_like(most)  # A rule between items may ask for one copy.
    np.maximum.at(needed, rows.items[entries], copies.astype(np.int64))
    return needed


def most_worth_taking(translation: Translation, spare: int = 0) -> Integers:
    """Return counts that some best selection does not exceed. They are UNLIMITED where no end can be found.

    An item without a positive profit is capped at the copies that the rows need. Giving up further copies breaks no row
    and loses no profit. With `spare` more copies, the same holds for that many runners-up.
    """
    profits, most_copies, constraints = translation
    rows = Rows.stacked([each.rows for each in constraints if not each.counts_once]).as_maximums()
    most = _fitting(rows, np.full(len(profits), most_copies))
    endless = len(profits) + 1
    while endless > (endless := int(np.count_nonzero(most == UNLIMITED))):
        is_capped = (profits <= 0) & (most > 1) & ((profits < 0) | (most == UNLIMITED) | ~profits.any())
        if is_capped.any():
            most = np.where(is_capped, np.minimum(most, _needed(rows, most) + spare), most)
        if (rows.amounts < 0).any():
            most = _fitting(rows, most)
    return most


def _needing_indicators(translation: Translation, most: Integers) -> Integers:
    """Return the items that can be taken several times, and that some rule counts once."""
    is_linked = np.zeros(len(most), np.bool_)
    for constraint in translation.constraints:
        is_linked[constraint.rows.items] |= constraint.counts_once
    return np.flatnonzero(is_linked & (most > 1))


def with_indicators(translation: Translation, model: Model, counts: Integers) -> Integers:
    """Return the items' counts followed by the values of the model's further variables."""
    return np.append(counts, counts[_needing_indicators(translation, model.most[: len(counts)])] > 0)


def model_of(translation: Translation, spare: int = 0) -> Model:
    """Return the model, which may have further 0-1 items at its end that say whether an item is taken at all."""
    profits = translation.profits
    most = most_worth_taking(translation, spare)
    least = np.zeros_like(most)
    several = _needing_indicators(translation, most)
    is_taken = np.arange(len(most))
    is_taken[several] = len(most) + np.arange(len(several))

    parts = []
    for constraint in translation.constraints:
        rows = constraint.rows
        if constraint.counts_once:
            parts.append(replace(rows, items=is_taken[rows.items]))
        elif (rows.lengths() == 1).all() and (rows.amounts == 1).all():  # These rows only bound single counts.
            np.maximum.at(least, rows.items, rows.low)
            np.minimum.at(most, rows.items, rows.high.clip(-1))
        else:
            parts.append(rows)
    pairs = np.column_stack([several, is_taken[several]])
    parts.append(Rows.of_table(pairs, [1, -1], 0, UNLIMITED))
    parts.append(Rows.of_table(pairs, np.column_stack([np.ones_like(several), -most[several]]), -UNLIMITED, 0))

    added = np.zeros_like(several)
    model = Model(np.append(profits, added), Rows.stacked(parts), np.append(least, added), np.append(most, added + 1))
    _check_sizes(model)
    return model


def _check_sizes(model: Model) -> None:
    rows = model.rows
    copies = np.maximum(model.most, 1)
    reach = np.bincount(rows.rows, abs(rows.amounts) * copies[rows.items].astype(np.float64), len(rows))
    large = [(amounts, copies[items]) for items, amounts, _, _ in rows.only(reach > SUM_LIMIT / 2).each()]
    if (copies == UNLIMITED).any() or any(exceeds_limit(*total) for total in [(model.profits, copies), *large]):
        raise InputError(f"a total can exceed 2^62 - 1 = {SUM_LIMIT}; use a larger unit, or smaller quantities")
