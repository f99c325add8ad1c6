"""The signs that a row is a total or a summary: its name, its numbers and its place. `rows.py` decides by them."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import reduce
from itertools import takewhile
from typing import Literal, NamedTuple

from pipeline._instances.tables.stages import Entry, TableNumbers
from pipeline._instances.tables.vocabulary import (
    ALL_WORDS,
    LIKELY_SUMMARY_WORDS,
    MEAN_WORDS,
    SUBTOTAL_WORDS,
    SUM_WORDS,
    SURE_SUMMARY_WORDS,
    TABLE_WORDS,
    TOTAL_WORDS,
)
from solvers._common.numbers import Number

# The whole name is that of a total, a mean or a summary; or it only has such a word in it; or the row has no name.
# A weak summary has a name such as "Max" and stands in the footer.
NameKind = Literal["total", "mean", "summary", "weak summary", "has total", "has sum", "none", "other"]

_OF = rf"(?:(?:{TABLE_WORDS})\W*)*"
_PATTERNS: dict[NameKind, str] = {
    "total": rf"[^\w=]*(?:{TOTAL_WORDS}|{SUM_WORDS})\W*(?: \(.*\)\W*)?|.*\b(?:{SUBTOTAL_WORDS})\b.*",
    "mean": rf"\W*(?:{MEAN_WORDS})\W*",
    "summary": rf"\W*{_OF}(?:{SURE_SUMMARY_WORDS})\W*{_OF}",
    "has total": rf".*\b(?:{TOTAL_WORDS})\b.*",
    "has sum": rf".*\b(?:{SUM_WORDS}|{ALL_WORDS})\b.*",
}
_NAME_KINDS = {kind: re.compile(pattern, re.IGNORECASE | re.DOTALL) for kind, pattern in _PATTERNS.items()}
_ANY_KIND = re.compile(f"{TOTAL_WORDS}|{SUM_WORDS}|{ALL_WORDS}|{MEAN_WORDS}|{SURE_SUMMARY_WORDS}", re.IGNORECASE)
_WEAK_SUMMARY = re.compile(rf"\W*{_OF}(?:{LIKELY_SUMMARY_WORDS}|total|sum|{MEAN_WORDS})\W*{_OF}", re.IGNORECASE)
_GENERIC_TOTAL = re.compile(rf"\W*(?:(?:{TABLE_WORDS}|{ALL_WORDS})\W*)+", re.IGNORECASE)  # For example, "All items".
_MOST_FOOTER_ROWS = 10  # A longer block is more items.
_MOST_FOR_SUBSETS = 16


class RowSigns(NamedTuple):
    name: NameKind
    above: int  # The number of items above the row.
    summed: int  # The number of rows whose sums it shows, or 0.
    sums_one_column: bool  # Its profit or its weight alone is the sum of two or more rows.
    is_mean: bool
    is_incomplete: bool  # It lacks a profit or a weight, so it cannot be an item.
    is_in_footer: bool  # It is below the items, and an empty row or a total parts it from them.
    is_last: bool
    has_formula: bool  # A formula in it sums up its own column.
    may_be_unnamed_total: bool  # It is the last row, and its numbers alone are those of a total or a summary.


def _is_close(shown: Number, total: Number, rows: int) -> bool:
    """Compare a number with a sum of `rows` numbers, each of which may be shown rounded."""
    places = 0 if isinstance(shown, int) else -int(shown.as_tuple().exponent)
    slack = Decimal(10) ** -places * min(rows, 4) / 2 if places > 0 else 0
    return abs(Decimal(shown) - total) <= slack + abs(Decimal(total)) * Decimal("1e-12")


class _Sums(NamedTuple):
    profit: Number = 0
    weight: Number = 0
    rows: int = 0

    def plus(self, entry: Entry) -> "_Sums":
        return _Sums(self.profit + (entry.profit or 0), self.weight + (entry.weight or 0), self.rows + entry.rows)

    def matches(self, entry: Entry, divisor: int = 1) -> list[bool]:
        """Return for each number of the row whether it is the sum of its column, divided by `divisor`."""
        pairs = ((entry.profit, self.profit), (entry.weight, self.weight)) if self.rows else ()
        return [_is_close(shown, Decimal(total) / divisor, self.rows) for shown, total in pairs if shown is not None]

    def rows_shown_by(self, entry: Entry) -> int:
        found = self.matches(entry)
        return self.rows if found and all(found) else 0


def _kind_of(label: str) -> NameKind:
    if not _ANY_KIND.search(label):
        return "other"
    return next((kind for kind, pattern in _NAME_KINDS.items() if pattern.fullmatch(label)), "other")


def _is_footer_name(entry: Entry) -> bool:
    return _kind_of(entry.label) in ("total", "mean", "summary") or bool(_WEAK_SUMMARY.fullmatch(entry.label))


def _is_sum_of_some(last: Entry, others: Sequence[Entry]) -> bool:
    """Return whether two or more of the rows add up to it. Among many rows some always do, so that says nothing."""
    if len(others) > _MOST_FOR_SUBSETS or any(entry.is_run for entry in others):
        return False
    sums: set[tuple[Number, Number, bool]] = set()
    for entry in others:
        profit = entry.profit or 0
        weight = entry.weight or 0
        sums |= {(p + profit, w + weight, True) for p, w, _ in sums} | {(profit, weight, False)}
    return (last.profit, last.weight, True) in sums


def _is_heaviest(entries: Sequence[Entry]) -> bool:
    """Return whether the last of three or more rows is heavier than every other."""
    weights = (other.heaviest if other.is_run else other.weight for other in entries[:-1])
    return len(entries) > 2 and all((weight or 0) < (entries[-1].weight or 0) for weight in weights)


class SignScanner:
    """It goes down a table once. Call `signs_of` for a row, and then `advance` with the decision about that row."""

    def __init__(self, table: TableNumbers) -> None:
        self._table = table
        self._whole = _Sums()  # These are the sums of all the items so far.
        self._section = _Sums()  # These are the sums of the items since the last total.
        self._previous = ""  # This is the name of the last item.
        self._formulas = {place for place, k in table.grid.summing_cells if k in table.columns.numbers}
        entries = table.entries
        # The closing rows are those at the end whose names are all those of totals or summaries.
        self._closing = {entry.place for entry in takewhile(_is_footer_name, reversed(entries[1:]))}
        self._first_gap = next((place for place in table.set_apart if place in self._closing), None)
        gaps = [place for place in table.set_apart if 0 <= entries[-1].place - place < _MOST_FOOTER_ROWS]
        self._last_gap = gaps[-1] if gaps else None

    def _is_in_footer(self, entry: Entry, name: NameKind) -> bool:
        if name == "summary" and self._last_gap is not None and entry.place >= self._last_gap:
            return True
        is_below_gap = self._first_gap is not None and entry.place >= self._first_gap
        is_below_total = self._whole.rows > 0 and not self._section.rows and name in ("total", "mean", "summary")
        return entry.place in self._closing and (is_below_gap or is_below_total)

    def signs_of(self, entry: Entry) -> RowSigns | None:
        """Return None for a row that shows no sign at all."""
        table = self._table
        is_last = entry is table.entries[-1]
        is_unnamed = table.columns.name is not None and not entry.label
        name = "none" if is_unnamed else _kind_of(entry.label)
        is_placed_so = is_last or entry.place in self._closing or entry.place in self._formulas
        if entry.is_run or (name == "other" and not is_placed_so):
            return None
        sums = [self._whole, self._section]
        if name == "total" and not self._whole.rows:  # A total may stand above the items.
            below = (other for other in table.entries[1:] if _kind_of(other.label) != "total")
            sums = [reduce(_Sums.plus, below, _Sums())]
        summed = max(each.rows_shown_by(entry) for each in sums)
        if summed == 1 and _kind_of(self._previous) == name:
            summed = 0  # It is a copy of the item above it.
        is_in_footer = self._is_in_footer(entry, name)
        has_the_word = name in ("has total", "has sum")
        stands_out = has_the_word and is_last and _is_heaviest(table.entries)
        is_generic = _GENERIC_TOTAL.fullmatch(entry.label) or (
            name == "summary" and _NAME_KINDS["has total"].match(entry.label)
        )
        if is_generic and (stands_out or (summed > 1 and (has_the_word or name == "summary"))):
            name = "total"
        elif name in ("has total", "has sum", "other") and is_in_footer:
            name = "weak summary"
        is_alone = table.set_apart == (entry.place,)
        may_be_unnamed = is_last and self._whole.rows > 1 and not table.grid.typed
        return RowSigns(
            name,
            above=self._whole.rows,
            summed=summed,
            sums_one_column=any(each.rows > 1 and any(each.matches(entry)) for each in sums),
            is_mean=self._whole.rows > 1 and all(self._whole.matches(entry, self._whole.rows)),
            is_incomplete=entry.profit is None or entry.weight is None,
            is_in_footer=is_in_footer,
            is_last=is_last,
            has_formula=entry.place in self._formulas,
            may_be_unnamed_total=may_be_unnamed
            and (summed > 1 or (is_alone and (stands_out or _is_sum_of_some(entry, table.entries[:-1])))),
        )

    def advance(self, entry: Entry, is_total: bool) -> None:
        if is_total:
            self._section = _Sums()
        else:
            self._whole = self._whole.plus(entry)
            self._section = self._section.plus(entry)
            self._previous = entry.label


def doubtful_items(table: TableNumbers) -> Iterator[Entry]:
    """Yield the items that deserve a warning: those called like a summary, and a heavy last one called like a total."""
    yield from (entry for entry in table.entries if _kind_of(entry.label) == "summary")
    if table.entries and _kind_of(table.entries[-1].label) == "has total" and _is_heaviest(table.entries):
        yield table.entries[-1]
