"""Splitting delimited text into cells, a record at a time."""

import csv
import re
from collections.abc import Iterable, Iterator

from pipeline._instances.numerals import numeral
from solvers import InputError


def records(lines: Iterable[str], delimiter: str, first_line: int, width: int) -> Iterator[tuple[list[str], int]]:
    """Yield each record's cells, and how many lines it takes. `width` is the usual number of cells."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            if reader.line_num - line > 1 and any(_holds_rows(cell, delimiter, width, len(row)) for cell in row):
                raise csv.Error("a quote is opened and not closed")
            yield [clean(cell) for cell in row], reader.line_num - line
            line = reader.line_num
    except csv.Error as error:
        raise InputError(f"line {first_line + line}: {error}") from None


def clean(cell: str) -> str:
    return cell.replace("\xa0", " ").strip()


def _holds_rows(cell: str, delimiter: str, width: int, cells: int) -> bool:
    """Return whether a cell of several lines is rather the rows that an unclosed quote has swallowed."""
    if "\n" not in cell:
        return False
    if cells != width and re.search(rf"(?m){re.escape(delimiter)} ?[\d.]+$", cell):
        return True
    later = (line.split(delimiter) for line in cell.split("\n")[1:])
    return any(len(parts) >= width and sum(bool(numeral(part)) for part in parts) >= min(2, width) for parts in later)
