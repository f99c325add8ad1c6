"""Rows below a table that report on a selection, such as "Selected" or "Remaining", and so are no total of it."""

import re
from typing import NamedTuple

from pipeline._instances.tables.entries import Entry
from solvers._common.numbers import Number

_SURE = (
    r"selected|selection|chosen|picked|optimal|optimum|objective|sumproduct|remaining|left ?over|slack|unspent"
    r"|unused|median"
)
# An item may be called one of these, so they count only below an empty row.
_LIKELY = r"solution|result|best|used|spent|left|funded|approved|count|max|min|maximum|minimum|balance"
SUMMARY_WORDS = f"{_SURE}|{_LIKELY}"
_OF = r"(?:(?:total|sum|of|budget|capacity|value|profit|cost|weight|items?|projects?|solution)\W*)*"
_SURE_LABEL = re.compile(rf"\W*{_OF}(?:{_SURE})\W*{_OF}", re.IGNORECASE)
_LIKELY_LABEL = re.compile(rf"\W*{_OF}(?:{_LIKELY}|total|sum|average|mean)\W*{_OF}", re.IGNORECASE)
_MOST_ROWS = 10  # a longer block is more items
_MOST_FOR_SUBSETS = 16


class Summaries(NamedTuple):
    places: set[int]
    doubt_last: bool  # the last row may be one
    notes: list[str]


def _is_sum_of_some(last: Entry, others: list[Entry]) -> bool:
    """Whether two or more of the rows add up to it. Among many rows, some always do."""
    if len(others) > _MOST_FOR_SUBSETS or any(entry.is_run for entry in others):
        return False
    sums: set[tuple[Number, Number, bool]] = set()
    for entry in others:
        profit, weight = entry.profit or 0, entry.weight or 0
        sums |= {(p + profit, w + weight, True) for p, w, _ in sums} | {(profit, weight, False)}
    return (last.profit, last.weight, True) in sums


def summary_rows(entries: list[Entry], set_apart: list[int]) -> Summaries:
    last = entries[-1]
    sure = [entry for entry in entries if _SURE_LABEL.fullmatch(entry.label)]
    gaps = [place for place in set_apart if place <= last.place]
    below = gaps[-1] if gaps and last.place - gaps[-1] < _MOST_ROWS else last.place + 1
    places = {each.place for each in sure if None in (each.profit, each.weight) or each.place >= below}

    closing = []
    for entry in reversed(entries[1:]):
        if not _SURE_LABEL.fullmatch(entry.label) and not _LIKELY_LABEL.fullmatch(entry.label):
            break
        closing.append(entry.place)
    if first_gap := next((place for place in gaps if place in closing), None):
        places |= {place for place in closing if place >= first_gap}

    alone = gaps == [last.place] and len(entries) > 2 and last.place not in places
    doubt_last = last.place not in places and (last in sure or (alone and _is_sum_of_some(last, entries[:-1])))
    kept = [entry for entry in sure if entry.place not in places and entry is not last]
    notes = [f"row {entry.number} is called {entry.label!r}, and is read as an item" for entry in kept]
    return Summaries(places, doubt_last, notes)
