"""Workbooks, read as their users see them."""

import io
import re
import warnings
import zipfile
from dataclasses import replace
from decimal import Decimal
from typing import Any

from pipeline._instances.numerals import Numeral
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.reading import Ignored
from pipeline._instances.tables.grids import UNCALCULATED, Grid
from pipeline._instances.tables.header import header_row
from pipeline._instances.tables.sources.sheet_marks import SheetMarks, sheet_marks
from pipeline._instances.tables.statements import pairs_in
from solvers import InputError
from solvers._common.errors import unknown
from solvers._runs.budget import format_bytes

_MOST_UNPACKED_BYTES = 2**30
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # These parts of a number format are only shown.


def _from_cell(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, float) and abs(value) < 10**15:
        value = float(f"{value:.15g}")  # A spreadsheet shows and compares 15 digits; the rest is noise.
    if type(value) in (int, float) and "%" in cell.number_format and "%" in _LITERALS.sub("", cell.number_format):
        percent = Decimal(str(value)) * 100
        return Numeral(percent, percent, percent=True)
    return value.strip() if isinstance(value, str) else value


def _from_sheet(sheet: Any, marks: SheetMarks) -> Grid:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows = [[_from_cell(cell) for cell in row] for row in sheet.iter_rows()]
    for place, k in marks.uncalculated:
        rows[place][k] = None if (place, k) in marks.sums else UNCALCULATED
    return Grid(
        rows,
        range(1, len(rows) + 1),
        "XLSX",
        sheet=sheet.title,
        hidden=sheet.sheet_state != "visible",
        hidden_rows=frozenset(marks.hidden_rows),
        hidden_columns=frozenset(marks.hidden_columns),
        summing_cells=frozenset(marks.summaries),
    )


def _sheets(data: bytes) -> list[Grid]:
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > _MOST_UNPACKED_BYTES:
            limit = format_bytes(_MOST_UNPACKED_BYTES)
            raise InputError(f"it unpacks to {format_bytes(unpacked)}; the limit for a workbook is {limit}")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            marks = sheet_marks(archive)
            return [_from_sheet(sheet, marks[sheet.title]) for sheet in book.worksheets]
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"it is not a readable .xlsx workbook ({error}); save it as .xlsx or CSV") from None


def _choose(sheets: list[Grid], options: ReadOptions) -> Grid:
    visible = [sheet for sheet in sheets if not sheet.hidden]
    if not visible and sheets:
        names = ", ".join(repr(sheet.sheet) for sheet in sheets)
        raise InputError(f"only hidden sheets ({names}) hold anything; choose with {how_to_set('sheet', 'NAME')}")
    tiers = {sheet.sheet: found[0] for sheet in visible if (found := header_row(sheet, options))}
    likely = [sheet for sheet in visible if tiers.get(sheet.sheet) == min(tiers.values(), default=None)]
    if len(likely) > 1:
        names = ", ".join(repr(sheet.sheet) for sheet in likely)
        raise InputError(f"the items could be on any of the sheets {names}; choose with {how_to_set('sheet', 'NAME')}")
    if not likely:
        raise InputError("it is empty")
    return likely[0]


def _as_ignored(sheet: Grid, options: ReadOptions) -> Ignored:
    """A sheet of settings may state limits. Those on a sheet of other items are its own."""
    limits = [each for place, row in sheet.opening() for each in pairs_in(row, place)]
    if options.capacity is not None:
        limits = [each for each in limits if each.limit.subject]
    is_rule = bool(limits) and not sheet.hidden and header_row(sheet, options) is None
    return Ignored("sheet", sheet.sheet, "maximum" if is_rule else None, hidden=sheet.hidden)


def from_workbook(data: bytes, options: ReadOptions) -> Grid:
    """Return the sheet with the items."""
    by_name = {sheet.sheet: sheet for sheet in _sheets(data)}
    if options.sheet is not None and options.sheet not in by_name:
        raise InputError(unknown("sheet", options.sheet, by_name))
    used = [sheet for sheet in by_name.values() if any(sheet.opening())]
    chosen = _choose(used, options) if options.sheet is None else by_name[options.sheet]
    return replace(chosen, ignored=tuple(_as_ignored(sheet, options) for sheet in used if sheet is not chosen))
