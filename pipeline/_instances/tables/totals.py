"""Telling totals rows from items."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from pipeline._instances.options import how_to_set
from pipeline._instances.tables.entries import Entry
from pipeline._instances.tables.summaries import Summaries
from solvers import InputError
from solvers._common.numbers import Number

TOTAL_WORDS = (
    r"(?:grand |sub-? ?|sous-)?(?:total[es]?|totaal|totalt|sum|summe|summa|somme|suma|soma)"
    r"|gesamt(?:summe)?|zwischensumme|insgesamt|razem|итого|всего|合计|合計|总计|σ"
)
_LABEL = re.compile(rf"[^\w=]*(?:{TOTAL_WORDS})\W*(?: \(.*\)\W*)?|\W*(?:average|mean)\W*", re.IGNORECASE)
_MENTION = re.compile(rf"\b(?:{TOTAL_WORDS}|all|overall)\b", re.IGNORECASE)


@dataclass
class _Sums:
    profit: Number = 0
    weight: Number = 0
    rows: int = 0

    def add(self, entry: Entry) -> None:
        self.profit += entry.profit or 0
        self.weight += entry.weight or 0
        self.rows += entry.rows

    def are_shown_by(self, entry: Entry) -> bool:
        """Whether the row's numbers are these sums, allowing for the rounding of each displayed number."""
        both = ((entry.profit, self.profit), (entry.weight, self.weight))
        pairs = [(shown, total) for shown, total in both if shown is not None]
        if not pairs or not self.rows:
            return False
        return all(
            abs(Decimal(shown) - total) <= _slack(shown, self.rows) + abs(Decimal(total)) * Decimal("1e-12")
            for shown, total in pairs
        )


def _sums_of(entries: list[Entry]) -> _Sums:
    sums = _Sums()
    for entry in entries:
        sums.add(entry)
    return sums


def _slack(number: Number, rows: int) -> Number:
    places = 0 if isinstance(number, int) else -int(number.as_tuple().exponent)
    return Decimal(10) ** -places * min(rows, 4) / 2 if places > 0 else 0


def _in_doubt(entry: Entry, guess: str) -> InputError:
    return InputError(
        f"row {entry.number} looks like {guess} above it; say what it is with {how_to_set('last_row', 'total or item')}"
    )


def totals_rows(
    entries: list[Entry], named: bool, typed: bool, last_row: str | None, summaries: Summaries
) -> Iterator[Entry]:
    """The rows that are totals or subtotals. Where one may as well be an item, ask."""
    whole, section = _Sums(), _Sums()  # of all items so far, and of those since the last total
    others = (e.place for e in reversed(entries) if e.place not in summaries.places and not _LABEL.fullmatch(e.label))
    last_item = next(others, -1)
    for entry in entries:
        is_last = entry is entries[-1]
        labelled, mentioned = bool(_LABEL.fullmatch(entry.label)), bool(_MENTION.search(entry.label))
        unnamed = named and not entry.label and not entry.is_run
        suspect = is_last or labelled or mentioned or unnamed
        adds_up = suspect and (whole.are_shown_by(entry) or section.are_shown_by(entry))
        is_marked_sum = adds_up and (labelled or mentioned or (unnamed and whole.rows > 1))
        is_above_all = labelled and whole.rows == 0 and _sums_of(entries[1:]).are_shown_by(entry)
        is_below_all = labelled and whole.rows > 0 and entry.place > last_item
        may_be_unmarked = whole.rows > 1 and not typed
        if is_last and last_row:
            is_total = last_row == "total"
        elif entry.place in summaries.places or is_above_all or is_below_all or is_marked_sum:
            is_total = True
        elif labelled:
            raise InputError(
                f"row {entry.number} is called {entry.label!r} but is not the sum of the items above it; "
                "remove it, or rename it if it is an item"
            )
        elif is_last and ((adds_up and may_be_unmarked) or (mentioned and _is_largest(entry, entries))):
            raise _in_doubt(entry, "the total of the rows")
        elif is_last and summaries.doubt_last and may_be_unmarked:
            raise _in_doubt(entry, "a summary of some rows")
        else:
            is_total = False
        if is_total:
            section = _Sums()
            yield entry
        else:
            whole.add(entry)
            section.add(entry)


def _is_largest(entry: Entry, entries: list[Entry]) -> bool:
    weights = (other.heaviest if other.is_run else other.weight for other in entries[:-1])
    return len(entries) > 2 and all((weight or 0) < (entry.weight or 0) for weight in weights)
