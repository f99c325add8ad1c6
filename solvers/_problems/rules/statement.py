"""A problem as its user stated it, in exact integers. This is what is hashed, stored and shown.

`translation` turns a statement into linear rows, and nothing that solves or checks looks at the statement itself.
"""

import hashlib
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Literal, NamedTuple

import numpy as np

from solvers._common.errors import InputError, unknown
from solvers._common.numbers import Integers, Scaled, scale_one, smallest
from solvers._problems.rules.rows import UNLIMITED
from solvers._problems.rules.wording import Rule, folded


@dataclass(frozen=True, eq=False)
class Limit:
    """A rule on a total, with each item's amount. A `per` rule has a total for each value of its column."""

    rule: Rule
    amounts: Integers
    decimals: int = 0
    groups: Integers | None = None  # For a `per` rule, this has each item's position in `labels`, or -1.
    labels: tuple[str, ...] = ()

    def stated_rows(self) -> Integers:
        """Return the totals that the rule speaks of."""
        if self.rule.value is None:
            return np.arange(1 if self.groups is None else len(self.labels))
        rows = np.flatnonzero([folded(label) == folded(self.rule.value) for label in self.labels])
        if not len(rows):
            raise InputError(f"{self.rule}: {unknown('value', self.rule.value, self.labels[:50])}")
        return rows

    def ends(self) -> tuple[Integers, Integers]:
        """Return the least and the most that each total may be."""
        count = 1 if self.groups is None else len(self.labels)
        low = np.full(count, -UNLIMITED if self.amounts.min(initial=0) < 0 else 0)
        high = np.full(count, UNLIMITED)
        for end, rounding, opposite in ((low, ROUND_CEILING, "<="), (high, ROUND_FLOOR, ">=")):
            if self.rule.sense != opposite:
                end[self.stated_rows()] = self._scaled_number(rounding)
        return low, high

    def most(self) -> int:
        """Return the most that the total may be, for a rule that is not a `per` rule."""
        return UNLIMITED if self.rule.sense == ">=" else self._scaled_number(ROUND_FLOOR)

    def _scaled_number(self, rounding: str) -> int:
        return max(-UNLIMITED, min(scale_one(self.rule.number, self.decimals, rounding), UNLIMITED))


@dataclass(frozen=True, eq=False)
class Mark:
    """The items with a yes in a column. At least one of each is taken, or none is."""

    kind: Literal["must", "never"]
    title: str
    items: Integers
    names: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Link:
    """Pairs of items from a column. If the first of a pair is taken, the second must be taken too, or must not be."""

    kind: Literal["requires", "excludes"]
    title: str
    pairs: Integers
    names: dict[int, str]  # It has the items that are in some pair.


class Statement(NamedTuple):
    profits: Scaled  # They are negated if the statement `minimizes`, so that the most profit is always the best.
    limits: tuple[Limit, ...]
    quantities: Integers
    quantity_title: str = ""  # It is empty if every item has the same quantity, which no column gives.
    marks: tuple[Mark, ...] = ()
    links: tuple[Link, ...] = ()
    minimizes: bool = False
    rounding: str = ""

    @property
    def plain_limits(self) -> int | None:
        """The number of limits, if they are capacities and the only other rules are must and never. Otherwise None."""
        if self.minimizes or self.links or (self.quantities > 1).any():
            return None
        for limit in self.limits:
            if (
                limit.rule.is_per
                or limit.rule.sense != "<="
                or min(limit.rule.number, limit.amounts.min(initial=0)) < 0
            ):
                return None
        # Of the plain types, only the 0-1 problem takes negative profits.
        return None if len(self.limits) > 1 and (self.profits.values < 0).any() else len(self.limits)

    @property
    def one_capacity(self) -> int | None:
        """The capacity, if it and the quantities are all the rules and every item has a weight. Otherwise None.

        A capacity of 1 does not count, since it may be a group that gives one item.
        """
        if len(self.limits) != 1 or self.minimizes or self.marks or self.links:
            return None
        (limit,) = self.limits
        if limit.rule.is_per or limit.rule.sense != "<=" or smallest(limit.amounts) <= 0:
            return None
        capacity = limit.most()
        return capacity if 1 < capacity < UNLIMITED else None

    def in_words(self) -> list[str]:
        words = ["minimize"] if self.minimizes else []
        words += [str(limit.rule) for limit in self.limits]
        if self.quantity_title:
            words.append(f"quantity {self.quantity_title!r}")
        elif len(self.quantities) and (copies := self.quantities[0]) != 1:
            words.append(f"quantity {'unlimited' if copies == UNLIMITED else copies}")
        words += [f"{mark.kind} {mark.title!r}" for mark in self.marks]
        words += [f"{link.kind} {link.title!r}" for link in self.links]
        has_negatives = any(limit.amounts.min(initial=0) < 0 for limit in self.limits)
        return [*words, "negative amounts"] if has_negatives else words

    def identity(self, kind: str) -> str:
        """Return the hash of the problem. A rule that it does not use adds nothing, so that stored ids stay valid."""
        least = np.zeros_like(self.quantities)
        most = self.quantities.copy()
        for mark in self.marks:
            if mark.kind == "must":
                least[mark.items] = 1
            else:
                most[mark.items] = 0
        digest = hashlib.sha256(f"{kind} {len(most)} {self.profits.decimals} ".encode())
        columns = [self.profits.values, least, most]
        for limit in self.limits:
            low, high = limit.ends()
            digest.update(f"{limit.rule.is_per} {limit.decimals} {len(low)} ".encode())
            columns += [low, high, limit.amounts if limit.groups is None else limit.groups]
        for link in self.links:
            digest.update(f"{link.kind} {len(link.pairs)} ".encode())
            columns.append(link.pairs)
        if self.minimizes:
            digest.update(b"minimize ")
        for column in columns:
            digest.update(column.astype("<i8").tobytes())
        return digest.hexdigest()[:24]
