"""A table as rows of cells, before anything is made of them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from pipeline._instances.reading import Ignored
from solvers import InputError

MOST_ROWS = 2_000_000
BULK_ROWS = 5_000  # A smaller table is read sooner than Arrow is imported.
OPENING_ROWS = 100  # The header is among this many rows with something in them.
ROWS_LOOKED_AT = 200  # What a column looks like is judged from this many items.
ERROR_VALUE = re.compile(r"#(?:N/A|NAME\?|[A-Z]+(?:/0)?!)")  # A spreadsheet shows a failed formula so.


class Uncalculated:
    """A formula for which its workbook holds no result."""

    def __str__(self) -> str:
        return ""


UNCALCULATED = Uncalculated()
NEVER_CALCULATED = "has never been calculated; open the workbook in a spreadsheet program and save it"


@dataclass(frozen=True)
class Grid:
    """Rows are found by their place, from 0, and shown by their number."""

    rows: Sequence[list[Any]]
    numbers: Sequence[int]
    format: str
    sheet: str = ""
    delimiter: str = ""  # Only a text file has one.
    typed: bool = False  # A program wrote it, so an unnamed sum of rows is a coincidence.
    items_only: bool = False  # The format has no totals or remarks.
    fields: tuple[tuple[str, Any], ...] = ()  # These are named values outside the rows.
    limits: tuple[tuple[str, str, Any], ...] = ()  # Each is a column's title, a label and a number.
    knapsacks: tuple[str, dict[str, Any]] | None = None  # A field that gives several, and their capacities by name.
    ignored: tuple[Ignored, ...] = ()
    notes: tuple[str, ...] = ()
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    summing_cells: frozenset[tuple[int, int]] = frozenset()  # Their formulas sum up their own column.
    skipped: frozenset[int] = frozenset()  # The rows that the user has asked us not to read.
    kept: frozenset[int] = frozenset()  # The rows that the user has called items.
    is_from_columns: bool = False  # Row 0 has the titles of the source's columns, and is no row of the source.

    def column(self, k: int) -> list[Any]:
        if hasattr(self.rows, "column"):
            return self.rows.column(k)
        return [cell_at(row, k) for row in self.rows]

    def opening(self, start: int = 0) -> Iterator[tuple[int, list[Any]]]:
        """Return the first rows with something in them, and their places."""
        rows = ((place, self.rows[place]) for place in range(start, len(self.rows)) if place not in self.skipped)
        return islice(((place, row) for place, row in rows if filled(row)), OPENING_ROWS)

    def above(self, stop: int) -> list[int]:
        """Return the places before `stop` of the rows that are read and have something in them."""
        return [place for place in range(stop) if place not in self.skipped and filled(self.rows[place])]


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell)


def filled(row: list[Any]) -> list[Any]:
    return [cell for cell in row if not is_blank(cell)]


def cell_at(row: list[Any], column: int | None) -> Any:
    return row[column] if column is not None and column < len(row) else None


def check_size(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"it has more than {MOST_ROWS:,} rows, which is the limit for a table")


def is_large(rows: int) -> bool:
    return rows > BULK_ROWS
