"""The ordinary item rows of a large table, which are read a column at a time.

Every other row goes the careful way, with its neighbours and one example of each kind of cell. So all that is decided
about the table is decided as for a small one, and the result is the same.
"""

from decimal import Decimal
from heapq import merge
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline._instances.numerals import numeral
from pipeline._instances.options import ReadOptions
from pipeline._instances.tables.columnar import ColumnRows, as_arrow, as_numpy, cells_of
from pipeline._instances.tables.columns import Columns
from pipeline._instances.tables.entries import Entry
from pipeline._instances.tables.grids import OPENING_ROWS
from pipeline._instances.tables.shapes import Shapes
from pipeline._instances.tables.summaries import SUMMARY_WORDS
from pipeline._instances.tables.titles import LIMIT_WORDS
from pipeline._instances.tables.totals import TOTAL_WORDS
from solvers._common.digits import Digits, from_texts

_LABELS = rf"(?i)(?:^|[^a-z0-9])(?:{TOTAL_WORDS}|{SUMMARY_WORDS}|all|overall|average|mean)(?:$|[^a-z0-9])"
_LIMITS = rf"(?i){'|'.join(sorted(LIMIT_WORDS))}"


def _matches(texts: pa.StringArray, pattern: str) -> np.ndarray:
    return as_numpy(pc.match_substring_regex(texts, pattern), bool)


def _blank(texts: pa.StringArray) -> np.ndarray:
    return as_numpy(pc.binary_length(texts), np.int32) == 0


def _doubtful_text(rows: ColumnRows, columns: Columns) -> np.ndarray:
    """The rows whose words may make them something other than an item."""
    doubtful = np.zeros(len(rows), bool)
    one_number = columns.profit == columns.weight  # then "Budget, 250" looks like an item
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


class Bulk:
    def __init__(self, rows: ColumnRows, columns: Columns, options: ReadOptions) -> None:
        self.rows, self.columns = rows, columns
        self.shapes: dict[int, Shapes] = {}
        self.digits: dict[int, Digits] = {}
        ordinary = ~_doubtful_text(rows, columns)
        if max(columns.roles.values()) >= len(rows.columns):
            ordinary[:] = False
        for k in columns.numbers:
            texts = rows.texts(k) if k < len(rows.columns) else None
            if texts is None or numeral(columns.titles[k]):  # a repeated header would look like an item
                ordinary[:] = False
                continue
            self.shapes[k] = Shapes(texts, not pa.types.is_string(rows.columns[k].type), options.decimal)
            ordinary &= self.shapes[k].readable
        ordinary[: columns.row + 1] = False

        self.ordinary = ordinary & np.r_[ordinary[1:], False] & np.r_[False, ordinary[:-1]]
        self.ordinary[: columns.row + 1 + OPENING_ROWS] = False
        places = np.flatnonzero(self.ordinary)
        for shapes in self.shapes.values():
            self.ordinary[shapes.examples(places)] = False

    def careful_rows(self) -> dict[int, list[Any]]:
        """The other rows below the header, by place."""
        places = np.flatnonzero(~self.ordinary)[self.columns.row + 1 :]
        return dict(zip(places.tolist(), self.rows.take(places), strict=True))

    def with_runs(self, entries: list[Entry], marks: dict[int, str]) -> list[Entry]:
        """The entries, and one more for each run of ordinary rows."""
        if not self.ordinary.any():
            return entries
        self.digits = {k: self.shapes.pop(k).under(marks[k]) for k in self.columns.numbers}
        edges = np.flatnonzero(self.ordinary[1:] != self.ordinary[:-1]) + 1
        profits, weights = (self._floats(k) for k in (self.columns.profit, self.columns.weight))
        # Floats will do, since a total is told with a far wider tolerance.
        sums = np.add.reduceat(profits, edges), np.add.reduceat(weights, edges), np.maximum.reduceat(weights, edges)
        profit, weight, heaviest = ([Decimal(str(value)) for value in each[::2].tolist()] for each in sums)
        runs = [
            Entry(start, 0, "", profit[k], weight[k], stop - start, heaviest[k])
            for k, (start, stop) in enumerate(edges.reshape(-1, 2).tolist())
        ]
        return list(merge(entries, runs, key=lambda entry: entry.place))

    def _floats(self, k: int) -> np.ndarray:
        digits, places = self.digits[k]
        return digits / (10.0 ** np.arange(places.max() + 1))[places]

    def numbers(self, k: int, careful: dict[int, Any], places: np.ndarray) -> Digits | list[Any]:
        """The column's numbers at `places`, given those of the careful rows."""
        if not self.digits:
            return [careful[place] for place in places.tolist()]
        digits, decimals = self.digits[k]
        if written := from_texts(map(str, careful.values())):
            digits[list(careful)], decimals[list(careful)] = written
            return Digits(digits[places], decimals[places])
        numbers = Digits(digits[places], decimals[places]).numbers()
        return [careful.get(place, number) for place, number in zip(places.tolist(), numbers, strict=True)]

    def names(self, careful: dict[int, str], places: np.ndarray) -> list[str]:
        """Likewise the names. They take most of the memory, so the numbers are let go first."""
        assert self.columns.name is not None
        self.digits.clear()
        pa.default_memory_pool().release_unused()
        if not self.ordinary.any():
            return [careful[place] for place in places.tolist()]
        column = self.rows.columns[self.columns.name]
        names = cells_of(column.take(as_arrow(places)))
        if not pa.types.is_string(column.type):
            names = list(map(str, names))
        for position in np.flatnonzero(~self.ordinary[places]).tolist():
            names[position] = careful[places[position]]
        return names
