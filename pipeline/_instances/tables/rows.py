"""Which rows are items. Every row that is left out of the problem is left out here, by one of four stages.

`mark_given_rows` notes what the user says with --skip-rows and --keep-rows, which overrules all that follows.
`find_body` sets aside limits, comments, remarks and other tables. `choose_items` drops totals, summaries and hidden
rows. `drop_bad_rows` drops the rows with a bad cell. A row that could be an item is never dropped on a guess.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pipeline._instances.describe import rows as row_list
from pipeline._instances.numerals import measure, numeral
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.reading import Ignored
from pipeline._instances.tables.grids import ERROR_VALUE, UNCALCULATED, Grid, cell_at, filled, is_blank
from pipeline._instances.tables.header import titles_in
from pipeline._instances.tables.labels import unit_in
from pipeline._instances.tables.margins import in_the_margins, is_remark, rule_in_words
from pipeline._instances.tables.numbers import cells_at, is_nil
from pipeline._instances.tables.roles import OTHER, names_both
from pipeline._instances.tables.stages import (
    Bulk,
    Columns,
    DroppedRow,
    Entry,
    Statement,
    TableBody,
    TableHeader,
    TableItems,
    TableNumbers,
    TableRuleColumns,
    TableSource,
)
from pipeline._instances.tables.statements import has_amounts, in_place_of_an_item, pairs_in
from pipeline._instances.tables.total_signs import RowSigns, SignScanner, doubtful_items
from pipeline._instances.tables.vocabulary import NO_VALUE
from solvers import InputError
from solvers._problems.rules.cells import truth_of

_MANY = 10  # So many bad rows suggest that the columns are the wrong ones.


def _places_of(grid: Grid, options: ReadOptions, option: str) -> frozenset[int]:
    places: set[int] = set()
    for rows in options.row_ranges(option):
        found = range(bisect_left(grid.numbers, rows.start), bisect_left(grid.numbers, rows.stop))
        if not found:
            raise InputError(f"{how_to_set(option)} names row {rows.start}, but no row has that number")
        places.update(found)
    return frozenset(places)


def mark_given_rows(table: TableSource) -> TableSource:
    skipped = _places_of(table.grid, table.options, "skip_rows")
    kept = _places_of(table.grid, table.options, "keep_rows")
    if both := skipped & kept:
        raise InputError(f"row {table.grid.numbers[min(both)]} is both to be kept and to be skipped")
    return replace(table, grid=replace(table.grid, skipped=skipped, kept=kept))


def _could_be_an_item(number: int, what: str, is_last: bool = False) -> InputError:
    last = f"; for the last row, {how_to_set('last_row', 'item or total')} does the same" if is_last else ""
    return InputError(
        f"row {number} looks like {what}, but it could be an item. If it is an item, use "
        f"{how_to_set('keep_rows', str(number))}, and otherwise {how_to_set('skip_rows', str(number))}{last}"
    )


def _one_table(grid: Grid, start: int) -> str:
    rows = f"{grid.numbers[start]}-{grid.numbers[-1]}"
    return f"to read the first table alone, use {how_to_set('skip_rows', rows)}"


@dataclass
class _Layout:
    rows: dict[int, list[Any]] = field(default_factory=dict)  # These may be items, and are found by place.
    set_apart: list[int] = field(default_factory=list)  # These are the rows that follow an empty row.
    statements: list[Statement] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)
    ignored: list[Ignored] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _is_failed_amount(row: list[Any], columns: Columns) -> bool:
    return len(columns.numbers) == 1 and bool(ERROR_VALUE.fullmatch(str(cell_at(row, columns.weight))))


def _is_another_header(row: list[Any], apart: bool, columns: Columns) -> bool:
    if any(measure(cell_at(row, k)) for k in columns.numbers):
        return False
    cells = filled(row)
    if len(cells) < 2 or not all(isinstance(cell, str) and not numeral(cell) for cell in cells):
        return False
    if any(NO_VALUE.fullmatch(cell) for cell in cells):
        return False
    return (apart and len(set(cells)) == len(cells)) or names_both(titles_in(row), ReadOptions(), OTHER)


def _set_aside(grid: Grid, columns: Columns, rest: list[tuple[int, list[Any]]], layout: _Layout) -> None:
    """A second table is ignored, unless its rows could be items."""
    (start, header), *body = rest
    title = ", ".join(map(str, filled(header)))
    could_be_items = any(has_amounts(row, columns) for _, row in body)
    if could_be_items or names_both(titles_in(header), ReadOptions(), OTHER):
        raise InputError(
            f"row {grid.numbers[start]} is the header of a second table ({title}); {_one_table(grid, start)}"
        )
    layout.statements += [each for place, row in body for each in pairs_in(row, grid.numbers[place])]
    has_numbers = any(numeral(cell) for _, row in body for cell in row)
    layout.ignored.append(Ignored("table", title, "table" if has_numbers else None))
    layout.notes.append(f"row {grid.numbers[start]} begins a second table, which is not read")


def _repeated_header(grid: Grid, place: int, apart: bool, options: ReadOptions, layout: _Layout) -> None:
    titled = place - 1 in layout.rows and is_remark(layout.rows[place - 1])
    if titled and not options.skip_bad_rows:
        raise InputError(
            f"row {grid.numbers[place - 1]} is the title of a second table; {_one_table(grid, place - 1)}, "
            f"and if the two are one list, {how_to_set('skip_rows', str(grid.numbers[place - 1]))}"
        )
    if titled or apart:
        layout.notes.append(f"the header is repeated in row {grid.numbers[place]}; the tables are read as one list")


def _drop_remarks(layout: _Layout, kept: frozenset[int]) -> None:
    """Lone texts at the end are remarks once something parts them from the items."""
    places = list(layout.rows)
    end = len(places)
    while end > 1 and places[end - 1] not in kept and is_remark(layout.rows[places[end - 1]]):
        end -= 1
    end = next((k for k in range(end, len(places)) if places[k] > places[k - 1] + 1), len(places))
    layout.remarks = places[end:]
    for place in layout.remarks:
        del layout.rows[place]


def _lay_out(grid: Grid, columns: Columns, rows: dict[int, list[Any]], options: ReadOptions) -> _Layout:
    """`rows` are those below the header, by place; ordinary items may be missing from among them."""
    layout = _Layout()
    apart = False
    header = None if columns.headless else grid.rows[columns.row]
    for place, row in rows.items():
        cells = filled([cell for k, cell in enumerate(row) if cell is not UNCALCULATED or k in columns.numbers])
        if not cells:
            apart = bool(layout.rows)
            continue
        if not grid.items_only and place not in grid.kept:
            if row == header:
                _repeated_header(grid, place, apart, options, layout)
                continue
            if stated := in_place_of_an_item(row, grid.numbers[place], columns):
                is_replaced = options.capacity is not None and numeral(options.capacity) != numeral(stated[0].cell)
                if has_amounts(row, columns) and is_replaced and not apart:
                    raise _could_be_an_item(grid.numbers[place], f"a limit ({stated[0].source.title!r})")
                layout.statements += stated
                continue
            if len(cells) == 1 and str(cells[0]).startswith("#") and not _is_failed_amount(row, columns):
                continue
            if rule := rule_in_words(row):
                layout.ignored.append(rule)
                continue
            below_title = place - 1 in layout.set_apart[-1:] and is_remark(layout.rows[place - 1])
            if layout.rows and not grid.typed and _is_another_header(row, apart or below_title, columns):
                _set_aside(grid, columns, [each for each in rows.items() if each[0] >= place], layout)
                break
        if grid.delimiter and not all(map(is_blank, row[len(columns.titles) :])):
            raise InputError(
                f"row {grid.numbers[place]} has {len(row)} cells but the header has {len(columns.titles)}; "
                f"a name or number with {grid.delimiter!r} in it needs quotes"
            )
        layout.rows[place] = row
        if apart:
            layout.set_apart.append(place)
        apart = False
    _drop_remarks(layout, grid.kept)
    layout.ignored += in_the_margins(grid, columns, layout.remarks, options)
    return layout


def _bulk_of(table: TableHeader) -> Bulk:
    if isinstance(table.grid.rows, list):
        return Bulk()
    from pipeline._instances.tables.bulk import find_bulk

    return find_bulk(table)


def find_body(table: TableHeader) -> TableBody:
    grid = table.grid
    if misplaced := [grid.numbers[place] for place in grid.kept if place <= table.columns.row]:
        raise InputError(f"row {min(misplaced)} cannot be kept as an item, since it is not below the header")
    bulk = _bulk_of(table)
    rows = {
        place: row for place, row in bulk.other_rows(grid, table.columns.row + 1).items() if place not in grid.skipped
    }
    layout = _lay_out(grid, table.columns, rows, table.options)
    if not layout.rows:
        raise InputError("there are no items below the header")
    remarks = [f"row {grid.numbers[place]} is a remark below the table, not an item" for place in layout.remarks]
    return TableBody(
        **vars(table.adding([*layout.notes, *remarks], layout.ignored)),
        rows=layout.rows,
        bulk=bulk,
        set_apart=tuple(layout.set_apart),
        statements=tuple(layout.statements),
        dropped=(
            *(DroppedRow(place, "remark") for place in layout.remarks),
            *(DroppedRow(place, "skipped") for place in grid.skipped),
        ),
    )


def _is_total(row: RowSigns, is_structured: bool) -> bool | None:
    """Decide whether a row is a total or a summary. Return None if it could as well be an item.

    One sign alone never drops a row that has a profit and a weight: a name or a sum may be a coincidence.
    In a table that `is_structured`, several rows each name and show the total of a section.
    """
    if row.has_formula or (row.is_incomplete and row.summed > 1 and row.name != "other"):
        return True
    if row.name in ("total", "mean", "summary") and (row.is_incomplete or row.is_in_footer):
        return True
    match row.name:
        case "total":
            return True if row.summed or row.sums_one_column else None
        case "mean":
            return True if row.is_mean else None
        case "summary" if row.is_last:
            return None
        case "weak summary":
            return True
        case "none" if row.summed > 1:
            return True
        case "has total" if row.summed and (is_structured or (row.is_last and row.summed == row.above > 2)):
            return True
        case "has total" | "has sum" if row.summed > 1:
            return None
        case "has total" if row.is_last and row.sums_one_column:
            return None
    return None if row.may_be_unnamed_total else False


def _totals(table: TableNumbers, is_structured: bool) -> Iterator[tuple[Entry, RowSigns, bool | None]]:
    """Yield each row that is or may be a total, with the signs of that and the decision."""
    scanner = SignScanner(table)
    for entry in table.entries:
        signs = scanner.signs_of(entry)
        if signs is None or entry.place in table.grid.kept:
            is_total: bool | None = False
        elif signs.is_last and table.options.last_row:
            is_total = table.options.last_row == "total"
        else:
            is_total = _is_total(signs, is_structured)
        scanner.advance(entry, bool(is_total))
        if signs and is_total is not False:
            yield entry, signs, is_total


def _without(table: TableNumbers, rows: list[DroppedRow]) -> TableNumbers:
    places = {row.place for row in rows}
    entries = [entry for entry in table.entries if entry.place not in places]
    return replace(table, entries=entries, dropped=(*table.dropped, *rows))


def _without_totals(table: TableNumbers) -> TableNumbers:
    if table.grid.items_only:
        return table
    found = list(_totals(table, is_structured=True))
    sections = [signs for _, signs, is_total in found if is_total and signs.summed]
    is_structured = len(sections) > 1 and max(signs.summed for signs in sections) > 1 and all(each[2] for each in found)
    if not is_structured and any(signs.name == "has total" for signs in sections):
        found = list(_totals(table, is_structured=False))
    for entry, signs, is_total in found:
        if is_total is None:
            is_summary = signs.name in ("summary", "mean") or (signs.may_be_unnamed_total and not signs.summed)
            what = "a summary of some rows" if is_summary else "the total of the rows"
            name = f" ({entry.label!r})" if entry.label else ""
            raise _could_be_an_item(entry.number, f"{what} above it{name}", signs.is_last)
    notes = [f"row {entry.number} is a total, not an item" for entry, _, _ in found]
    table = _without(table.adding(notes), [DroppedRow(entry.place, "total") for entry, _, _ in found])
    return table.adding(
        f"row {entry.number} is called {entry.label!r}, and is read as an item"
        for entry in doubtful_items(table)
        if entry.place not in table.grid.kept and not (table.options.last_row and entry is table.entries[-1])
    )


def choose_items(table: TableNumbers) -> TableItems:
    table = _without_totals(table)
    grid = table.grid
    single = np.array([entry.place for entry in table.entries if not entry.is_run], np.int64)
    item_rows = np.sort(np.r_[single, table.bulk.places()], kind="stable")
    hidden = sorted((grid.hidden_rows - grid.kept) & set(single.tolist())) if table.options.skip_hidden_rows else []
    table = _without(table, [DroppedRow(place, "hidden") for place in hidden])
    if not table.entries:
        raise InputError(f"every row is a total or is hidden; name the items with {how_to_set('keep_rows')}")
    return TableItems(**vars(table), item_rows=item_rows, positions=np.flatnonzero(~np.isin(item_rows, hidden)))


def _listing(table: TableRuleColumns) -> str:
    """Return each fault with the rows that have it, as a sentence."""
    faults = defaultdict(list)
    for place, title, cell, fault in table.bad_cells:
        shown = "" if is_blank(cell) else f" ({str(cell)!r:.30})" if fault == "is not a number" else f" ({cell})"
        subject = f"the quantity {title!r}" if fault == "is not a whole number" else repr(title)
        faults[f"{subject} {fault}"].append(f"{table.grid.numbers[place]}{shown}")
    return "; ".join(f"{fault} in {row_list(rows)}" for fault, rows in faults.items())


def _advice(table: TableRuleColumns, bad_rows: int) -> str:
    """Say what each plausible meaning of the bad cells needs. Skipping is not advised for a miswritten number."""
    good = len(table.positions) - bad_rows
    cells = [each.cell for each in table.bad_cells if each.fault == "is not a number"]
    miswritten = [cell for cell in cells if any(map(str.isdigit, str(cell))) and not ERROR_VALUE.fullmatch(str(cell))]
    if table.options.decimal and any(map(numeral, miswritten)):
        return f"Is {table.options.decimal!r} really the decimal mark?"
    if any(str(cell).startswith("=") for cell in cells):
        return "Save the table with the values of its formulas"
    if miswritten or any(unit_in(f"({cell})") for cell in cells):
        return (
            "Write each as a plain number, with any unit in the column's title; "
            f"if such a row is not an item, use {how_to_set('skip_rows', 'ROW')}"
        )
    parts = []
    if bad_rows >= max(_MANY, good) or not good:
        parts.append(f"That is {bad_rows} of {bad_rows + good} rows, so check that these are the right columns")
    if any(map(is_nil, table.bad_cells)):
        parts.append(f"If an empty cell or a dash means 0, use {how_to_set('empty_as_zero')}")
    if any(each.fault == "is negative" and each.title != table.rules.quantity for each in table.bad_cells):
        parts.append(f"If negative numbers are meant, use {how_to_set('allow_negative')}")
    first, *others = table.bad_cells
    lacks_a_profit = (first.title, first.fault) == (table.columns.objective, "is missing")
    if lacks_a_profit and not others and first.place in (table.item_rows[0], table.item_rows[-1]):
        parts.append(f"If that row states limits, skip it and give each with {how_to_set('limit')}")
    if good:
        parts.append(f"If such rows must not be chosen, leave them out with {how_to_set('skip_bad_rows')}")
    return ". ".join(parts)


def _refuse_lost_musts(table: TableRuleColumns) -> None:
    """An item that must be taken cannot be left out."""
    lost = [row.place for row in table.dropped if row.reason in ("hidden", "bad")]
    for title in table.rules.must if lost else ():
        cells = cells_at(table, title, lost)
        if rows := [table.grid.numbers[place] for place, cell in zip(lost, cells, strict=True) if truth_of(cell)]:
            raise InputError(f"{row_list(rows)} would be left out, but {title!r} says that it must be taken")


def drop_bad_rows(table: TableRuleColumns) -> TableRuleColumns:
    """Drop the rows with a bad cell in any column that the problem uses, if the user allows that."""
    if places := sorted({each.place for each in table.bad_cells}):
        if not table.options.skip_bad_rows or len(places) == len(table.positions):
            raise InputError(f"{_listing(table)}. {_advice(table, len(places))}")
        table = table.adding([f"{len(places)} row(s) left out: {_listing(table)}"])
        table = table.keeping(np.flatnonzero(~np.isin(table.places, places)))
        table = replace(table, dropped=(*table.dropped, *(DroppedRow(place, "bad") for place in places)), bad_cells=())
    _refuse_lost_musts(table)
    return table
