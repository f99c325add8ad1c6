"""A limit as linear rows in exact integers: one row for a total, and one for each value of a `per` rule."""

from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solvers._common.errors import InputError, unknown
from solvers._common.numbers import SUM_LIMIT, Integers, scale_one
from solvers._problems.rules.wording import Rule, folded

UNLIMITED = SUM_LIMIT + 1  # as a quantity, or as the most that a row may hold


def _ends(rule: Rule, decimals: int) -> tuple[int, int]:
    low = 0 if rule.sense == "<=" else scale_one(rule.number, decimals, ROUND_CEILING)
    high = UNLIMITED if rule.sense == ">=" else scale_one(rule.number, decimals, ROUND_FLOOR)
    return min(low, UNLIMITED), min(high, UNLIMITED)


@dataclass(frozen=True, eq=False)
class Limit:
    """In each row, the amounts of the copies taken add up to between `low` and `high`. No amount is negative."""

    rule: Rule
    amounts: Integers
    decimals: int
    low: Integers
    high: Integers
    groups: Integers | None = None  # each item's row, or -1; None if there is one row for all
    labels: tuple[str, ...] = ()  # each row's value

    @classmethod
    def on_total(cls, rule: Rule, amounts: Integers, decimals: int) -> Self:
        low, high = _ends(rule, decimals)
        return cls(rule, amounts, decimals, np.array([low]), np.array([high]))

    @classmethod
    def per_value(cls, rule: Rule, groups: Integers, labels: tuple[str, ...]) -> Self:
        low, high = (np.full(len(labels), end) for end in _ends(rule, 0))
        limit = cls(rule, np.ones(len(groups), np.int64), 0, low, high, groups, labels)
        return limit if rule.value is None else limit.only(limit.stated_rows())

    def stated_rows(self) -> Integers:
        """The rows that the rule speaks of."""
        if self.rule.value is None:
            return np.arange(len(self.low))
        rows = np.flatnonzero([folded(label) == folded(self.rule.value) for label in self.labels])
        if not len(rows):
            raise InputError(f"{self.rule}: {unknown('value', self.rule.value, self.labels[:50])}")
        return rows

    def only(self, rows: NDArray[Any]) -> Self:
        """With every other row free."""
        low, high = np.zeros_like(self.low), np.full_like(self.high, UNLIMITED)
        low[rows], high[rows] = self.low[rows], self.high[rows]
        return replace(self, low=low, high=high)

    @property
    def is_active(self) -> NDArray[np.bool_]:
        """For each row, whether it asks anything."""
        return (self.low > 0) | (self.high < UNLIMITED)

    def totals(self, counts: NDArray[Any]) -> NDArray[Any]:
        if self.groups is None:
            return np.array([self.amounts.dot(counts)])
        amounts = self.amounts * counts
        totals = np.zeros(len(self.low) + 1, amounts.dtype)
        np.add.at(totals, self.groups, amounts)
        return totals[:-1]

    def by_item(self, values: NDArray[Any], outside: Any) -> NDArray[Any]:
        """The value of each item's row, or `outside` where the item counts in none."""
        own = values[0] if self.groups is None else np.append(values, outside)[self.groups]
        return np.where(self.amounts > 0, own, outside)

    def active_row_by_item(self, first: int) -> Integers:
        """Each item's row, where the active rows are numbered from `first`; -1 if it counts in none of those."""
        active = self.is_active
        return self.by_item(np.where(active, first + np.cumsum(active) - 1, -1), -1)

    def most_copies(self) -> Integers:
        """How many of each item fit, if nothing else is taken."""
        high = self.by_item(self.high, UNLIMITED)
        return np.where(high < UNLIMITED, high // np.maximum(self.amounts, 1), UNLIMITED)

    def after(self, counts: Integers) -> Self:
        """What is left to meet once these copies are taken."""
        used = self.totals(counts)
        high = np.where(self.high < UNLIMITED, self.high - used, UNLIMITED)
        return replace(self, low=np.maximum(self.low - used, 0), high=high)

    def on_items(self, items: Integers, copies: Integers | int = 1) -> Self:
        """For a list of items, each standing for so many copies."""
        groups = None if self.groups is None else self.groups[items]
        return replace(self, amounts=self.amounts[items] * copies, groups=groups)
