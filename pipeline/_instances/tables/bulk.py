"""The fast path for a large table, whose ordinary item rows are read a column at a time.

Every other row is read one by one, with its neighbours and one example of each kind of cell. So all that is decided
about the table is decided as for a small one, and the result is the same.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline._instances.numerals import numeral
from pipeline._instances.tables.grids import OPENING_ROWS, Grid
from pipeline._instances.tables.shapes import Shapes
from pipeline._instances.tables.sources.columnar import ColumnRows, as_arrow, as_numpy, cells_of
from pipeline._instances.tables.stages import Bulk, Columns, Entry, TableHeader
from pipeline._instances.tables.vocabulary import (
    ALL_WORDS,
    LIMIT_WORDS,
    MEAN_WORDS,
    SUM_WORDS,
    SUMMARY_WORDS,
    TOTAL_WORDS,
)
from solvers._common.digits import Digits, from_texts
from solvers._common.numbers import Integers

_WORDS = f"{TOTAL_WORDS}|{SUM_WORDS}|{ALL_WORDS}|{MEAN_WORDS}|{SUMMARY_WORDS}"
_LABELS = rf"(?i)(?:^|[^a-z0-9])(?:{_WORDS})(?:$|[^a-z0-9])"
_LIMITS = rf"(?i){'|'.join(sorted(LIMIT_WORDS))}"


def _matches(texts: pa.StringArray, pattern: str) -> np.ndarray:
    return as_numpy(pc.match_substring_regex(texts, pattern), bool)


def _blank(texts: pa.StringArray) -> np.ndarray:
    return as_numpy(pc.binary_length(texts), np.int32) == 0


def _doubtful_text(rows: ColumnRows, columns: Columns) -> np.ndarray:
    """Return the rows whose words may make them something other than an item."""
    doubtful = np.zeros(len(rows), bool)
    one_number = columns.profit == columns.weight  # Then "Budget, 250" looks like an item.
    for k in range(len(rows.columns)):
        is_label = k == columns.name or (k not in columns.numbers and (columns.name is None or one_number))
        is_extra = k >= len(columns.titles)
        if not is_label and not is_extra:
            continue
        texts = rows.texts(k)
        if texts is None:
            doubtful |= k == columns.name
        elif is_extra:
            doubtful |= ~_blank(texts)
        else:
            doubtful |= _matches(texts, f"{_LABELS}|{_LIMITS}" if one_number else _LABELS)
            if k == columns.name:
                doubtful |= _blank(texts)
    return doubtful


@dataclass(frozen=True)
class _ArrowBulk(Bulk):
    rows: ColumnRows
    columns: Columns
    is_ordinary: np.ndarray  # It has an entry for each place in the grid.
    shapes: Mapping[int, Shapes]  # Until the decimal marks are known, these hold the numbers.
    digits: Mapping[int, Digits]

    def places(self) -> Integers:
        return np.flatnonzero(self.is_ordinary)

    def other_rows(self, grid: Grid, start: int) -> dict[int, list[Any]]:
        places = np.flatnonzero(~self.is_ordinary)[start:]
        return dict(zip(places.tolist(), self.rows.take(places), strict=True))

    def under(self, marks: Mapping[int, str]) -> Bulk:
        if not self.is_ordinary.any():
            return Bulk()
        return replace(self, shapes={}, digits={k: shapes.under(marks[k]) for k, shapes in self.shapes.items()})

    def runs(self) -> list[Entry]:
        edges = np.flatnonzero(self.is_ordinary[1:] != self.is_ordinary[:-1]) + 1
        profits = self._floats(self.columns.profit)
        weights = self._floats(self.columns.weight)
        # Floats are precise enough here, because a total is recognised with a far wider tolerance.
        sums = np.add.reduceat(profits, edges), np.add.reduceat(weights, edges), np.maximum.reduceat(weights, edges)
        profit, weight, heaviest = ([Decimal(str(value)) for value in each[::2].tolist()] for each in sums)
        return [
            Entry(start, 0, "", profit[k], weight[k], stop - start, heaviest[k])
            for k, (start, stop) in enumerate(edges.reshape(-1, 2).tolist())
        ]

    def _floats(self, k: int) -> np.ndarray:
        digits, places = self.digits[k]
        return digits / (10.0 ** np.arange(places.max() + 1))[places]

    def numbers(self, k: int, others: dict[int, Any], places: Integers) -> Digits | list[Any]:
        column = Digits(self.digits[k].digits[places], self.digits[k].places[places])
        positions = np.flatnonzero(~self.is_ordinary[places])
        values = [others[place] for place in places[positions].tolist()]
        if min(values, default=0) >= 0 and (written := from_texts(map(str, values))):
            column.digits[positions] = written.digits
            column.places[positions] = written.places
            return column
        return [others.get(place, number) for place, number in zip(places.tolist(), column.numbers(), strict=True)]

    def names(self, others: dict[int, str], places: Integers) -> list[str]:
        assert self.columns.name is not None
        pa.default_memory_pool().release_unused()  # The names take most of the memory.
        column = self.rows.columns[self.columns.name]
        names = cells_of(column.take(as_arrow(places)))
        if not pa.types.is_string(column.type):
            names = list(map(str, names))
        for position in np.flatnonzero(~self.is_ordinary[places]).tolist():
            names[position] = others[places[position]]
        return names


def find_bulk(table: TableHeader) -> Bulk:
    """Find the rows that are items beyond doubt."""
    rows = table.grid.rows
    columns = table.columns
    assert isinstance(rows, ColumnRows)
    shapes = {}
    ordinary = ~_doubtful_text(rows, columns)
    if max(columns.roles.values()) >= len(rows.columns):
        ordinary[:] = False
    for k in columns.numbers:
        texts = rows.texts(k) if k < len(rows.columns) else None
        if texts is None or numeral(columns.titles[k]):  # A repeated header would look like an item.
            ordinary[:] = False
            continue
        shapes[k] = Shapes(texts, not pa.types.is_string(rows.columns[k].type), table.options.decimal)
        ordinary &= shapes[k].readable
    ordinary[: columns.row + 1] = False
    ordinary[list(table.grid.skipped | table.grid.kept)] = False

    ordinary = ordinary & np.r_[ordinary[1:], False] & np.r_[False, ordinary[:-1]]
    ordinary[: columns.row + 1 + OPENING_ROWS] = False
    places = np.flatnonzero(ordinary)
    for each in shapes.values():
        ordinary[each.examples(places)] = False
    return _ArrowBulk(rows, columns, ordinary, shapes, {})
