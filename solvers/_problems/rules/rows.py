"""The one form of every rule: sparse linear rows with signed coefficients, in exact integers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import SUM_LIMIT, Integers

UNLIMITED = SUM_LIMIT + 1  # As a quantity or as an end of a row, this is beyond every total.


@dataclass(frozen=True, eq=False)
class Rows:
    """In each row, the amounts of the copies taken must add up to between `low` and `high`.

    Entry k gives item `items[k]` the amount `amounts[k]` in row `rows[k]`. The entries are sorted by row, and an item
    has at most one in a row. The row of a total has an entry for every item, even if the amount is 0.
    """

    rows: Integers
    items: Integers
    amounts: Integers
    low: Integers
    high: Integers

    @classmethod
    def of_table(cls, items: Integers, amounts: Any, low: Any, high: Any) -> Self:
        """Return a row for each row of the table `items`. The other arguments are broadcast to fit."""
        count, width = items.shape
        entries = np.broadcast_to(np.asarray(amounts, np.int64), items.shape).ravel()
        ends = (np.broadcast_to(np.asarray(end, np.int64), count) for end in (low, high))
        return cls(np.repeat(np.arange(count), width), items.ravel(), entries, *ends)

    @classmethod
    def stacked(cls, parts: Sequence["Rows"]) -> Self:
        def joined(arrays: Any) -> Integers:
            return np.concatenate([np.zeros(0, np.int64), *arrays])

        firsts = np.cumsum([0, *map(len, parts)])
        rows = joined(part.rows + first for part, first in zip(parts, firsts, strict=False))
        return cls(
            rows, *(joined(getattr(part, name) for part in parts) for name in ("items", "amounts", "low", "high"))
        )

    def __len__(self) -> int:
        return len(self.low)

    def starts(self) -> Integers:
        """Return the position of each row's first entry, and the number of entries."""
        return np.searchsorted(self.rows, np.arange(len(self) + 1))

    def lengths(self) -> Integers:
        return np.diff(self.starts())

    def each(self) -> Iterator[tuple[Integers, Integers, int, int]]:
        """Yield each row's items, amounts, least total and most total."""
        spans = pairwise(self.starts().tolist())
        for (start, stop), low, high in zip(spans, self.low.tolist(), self.high.tolist(), strict=True):
            yield self.items[start:stop], self.amounts[start:stop], low, high

    def dense(self, size: int) -> Integers:
        """Return the amounts as a table with a column for each of `size` items."""
        table = np.zeros((len(self), size), np.int64)
        table[self.rows, self.items] = self.amounts
        return table

    def sums(self, terms: NDArray[Any]) -> NDArray[Any]:
        """Add up a value of each entry, row by row."""
        starts = self.starts()
        is_filled = starts[1:] > starts[:-1]
        sums = np.zeros(len(self), terms.dtype)
        sums[is_filled] = np.add.reduceat(terms, starts[:-1][is_filled])
        return sums

    def totals(self, counts: NDArray[Any]) -> Integers:
        return self.sums(self.amounts * counts[self.items])

    def is_broken(self, counts: NDArray[Any]) -> NDArray[np.bool_]:
        totals = self.totals(counts)
        return (totals < self.low) | (totals > self.high)

    def only(self, is_kept: NDArray[np.bool_]) -> Self:
        """Return the rows that are marked."""
        if is_kept.all():
            return self
        entries = is_kept[self.rows]
        rows = (np.cumsum(is_kept) - 1)[self.rows[entries]]
        return type(self)(rows, self.items[entries], self.amounts[entries], self.low[is_kept], self.high[is_kept])

    def on_items(self, origins: Integers, factors: Integers | int = 1) -> Self:
        """Return the rows for new items, of which each stands for `factors` copies of its origin. The origins rise."""
        size = 1 + int(max(self.items.max(initial=0), origins.max(initial=0)))
        numbers = np.bincount(origins, minlength=size)
        repeats = numbers[self.items]
        entries = np.repeat(np.arange(len(repeats)), repeats)
        first_new = (np.cumsum(numbers) - numbers)[self.items]
        items = (first_new - (np.cumsum(repeats) - repeats))[entries] + np.arange(len(entries))
        amounts = self.amounts[entries] * np.broadcast_to(factors, origins.shape)[items]
        return replace(self, rows=self.rows[entries], items=items, amounts=amounts)

    def after(self, counts: Integers) -> Self:
        """Return what is left to meet once these copies are taken."""
        used = self.totals(counts)
        low = np.where(self.low > -UNLIMITED, (self.low - used).clip(-UNLIMITED, UNLIMITED), -UNLIMITED)
        high = np.where(self.high < UNLIMITED, (self.high - used).clip(-UNLIMITED, UNLIMITED), UNLIMITED)
        return replace(self, low=low, high=high)

    def as_maximums(self) -> "Rows":
        """Return the same conditions with upper ends alone. A minimum becomes a row with the opposite signs."""
        upper = self.only(self.high < UNLIMITED)
        if (self.low == -UNLIMITED).all():
            return upper
        lower = self.only(self.low > -UNLIMITED)
        both = Rows.stacked([upper, replace(lower, amounts=-lower.amounts, high=-lower.low)])
        return replace(both, low=np.full(len(both), -UNLIMITED))


class Constraint(NamedTuple):
    """One rule of the user's as rows, with the words that name it."""

    label: str
    rows: Rows
    name_row: Callable[[int], str] | None = None  # It names the value, the item or the pair that a row is about.
    is_about_items: bool = False  # The label says little without the names of the rows.
    counts_once: bool = False  # An item counts as 1 however many copies of it are taken.
    decimals: int = 0
