"""Which rows are items. Every row below the header that is left out of the problem is left out here.

`find_body` sets aside limits, comments, remarks and other tables. Once the numbers are read, `choose_items` drops
totals, hidden rows and bad rows. `drop_bad_rule_rows` drops the rows with a bad cell in a column that a rule names.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from pipeline._instances.describe import rows as row_list
from pipeline._instances.numerals import numeral
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.reading import Ignored
from pipeline._instances.tables.grids import ERROR_VALUE, UNCALCULATED, Grid, cell_at, filled, is_blank
from pipeline._instances.tables.header import titles_in
from pipeline._instances.tables.labels import unit_in
from pipeline._instances.tables.margins import in_the_margins, is_remark, rule_in_words
from pipeline._instances.tables.numbers import bad_amounts, cells_at
from pipeline._instances.tables.roles import OTHER, names_both
from pipeline._instances.tables.stages import (
    BadCell,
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
)
from pipeline._instances.tables.statements import in_place_of_an_item, pairs_in
from pipeline._instances.tables.vocabulary import LIKELY_SUMMARY_WORDS, NO_VALUE, SURE_SUMMARY_WORDS, TOTAL_WORDS
from solvers import InputError
from solvers._common.numbers import Number
from solvers._problems.rules.cells import truth_of

_ONE_TABLE = "keep one table in a file or sheet"

_LABEL = re.compile(rf"[^\w=]*(?:{TOTAL_WORDS})\W*(?: \(.*\)\W*)?|\W*(?:average|mean)\W*", re.IGNORECASE)
_MENTION = re.compile(rf"\b(?:{TOTAL_WORDS}|all|overall)\b", re.IGNORECASE)

_OF = r"(?:(?:total|sum|of|budget|capacity|value|profit|cost|weight|items?|projects?|solution)\W*)*"
_SURE_LABEL = re.compile(rf"\W*{_OF}(?:{SURE_SUMMARY_WORDS})\W*{_OF}", re.IGNORECASE)
_LIKELY_LABEL = re.compile(rf"\W*{_OF}(?:{LIKELY_SUMMARY_WORDS}|total|sum|average|mean)\W*{_OF}", re.IGNORECASE)
_MOST_ROWS = 10  # a longer block is more items
_MOST_FOR_SUBSETS = 16

_MANY = 10


@dataclass
class _Layout:
    rows: dict[int, list[Any]] = field(default_factory=dict)  # that may be items, by place
    set_apart: list[int] = field(default_factory=list)  # those of them that follow an empty row
    statements: list[Statement] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)
    ignored: list[Ignored] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _has_numbers(row: list[Any], columns: Columns) -> bool:
    return all(numeral(cell_at(row, k)) for k in columns.numbers)


def _is_failed_amount(row: list[Any], columns: Columns) -> bool:
    return len(columns.numbers) == 1 and bool(ERROR_VALUE.fullmatch(str(cell_at(row, columns.weight))))


def _is_another_header(row: list[Any], apart: bool, columns: Columns) -> bool:
    if any(numeral(cell_at(row, k)) for k in columns.numbers):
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
    could_be_items = any(_has_numbers(row, columns) for _, row in body)
    if could_be_items or names_both(titles_in(header), ReadOptions(), OTHER):
        raise InputError(f"row {grid.numbers[start]} is the header of a second table ({title}); {_ONE_TABLE}")
    layout.statements += [each for place, row in body for each in pairs_in(row, grid.numbers[place])]
    has_numbers = any(numeral(cell) for _, row in body for cell in row)
    layout.ignored.append(Ignored("table", title, "table" if has_numbers else None))
    layout.notes.append(f"row {grid.numbers[start]} begins a second table, which is not read")


def _repeated_header(grid: Grid, place: int, apart: bool, options: ReadOptions, layout: _Layout) -> None:
    titled = place - 1 in layout.rows and is_remark(layout.rows[place - 1])
    if titled and not options.skip_bad_rows:
        raise InputError(
            f"row {grid.numbers[place - 1]} is the title of a second table; {_ONE_TABLE}, "
            "or remove that row if the two are one list"
        )
    if titled or apart:
        layout.notes.append(f"the header is repeated in row {grid.numbers[place]}; the tables are read as one list")


def _drop_remarks(layout: _Layout) -> None:
    """Lone texts at the end are remarks once something parts them from the items."""
    places = list(layout.rows)
    end = len(places)
    while end > 1 and is_remark(layout.rows[places[end - 1]]):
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
        if not grid.items_only:
            if row == header:
                _repeated_header(grid, place, apart, options, layout)
                continue
            if stated := in_place_of_an_item(row, grid.numbers[place], columns):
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
    _drop_remarks(layout)
    layout.ignored += in_the_margins(grid, columns, layout.remarks, options)
    return layout


def _bulk_of(table: TableHeader) -> Bulk:
    if isinstance(table.grid.rows, list):
        return Bulk()
    from pipeline._instances.tables.bulk import find_bulk

    return find_bulk(table)


def find_body(table: TableHeader) -> TableBody:
    grid = table.grid
    bulk = _bulk_of(table)
    layout = _lay_out(grid, table.columns, bulk.other_rows(grid, table.columns.row + 1), table.options)
    if not layout.rows:
        raise InputError("there are no items below the header")
    remarks = [f"row {grid.numbers[place]} is a remark below the table, not an item" for place in layout.remarks]
    return TableBody(
        **vars(table.adding([*layout.notes, *remarks], layout.ignored)),
        rows=layout.rows,
        bulk=bulk,
        set_apart=tuple(layout.set_apart),
        statements=tuple(layout.statements),
        dropped=tuple(DroppedRow(place, "remark") for place in layout.remarks),
    )


class _Summaries(NamedTuple):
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


def _summary_rows(entries: list[Entry], set_apart: Sequence[int]) -> _Summaries:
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
    return _Summaries(places, doubt_last, notes)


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


def _totals_rows(
    entries: list[Entry], named: bool, typed: bool, last_row: str | None, summaries: _Summaries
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


def _without(table: TableNumbers, rows: list[DroppedRow]) -> TableNumbers:
    places = {row.place for row in rows}
    entries = [entry for entry in table.entries if entry.place not in places]
    return replace(table, entries=entries, dropped=(*table.dropped, *rows))


def _without_totals(table: TableNumbers) -> TableNumbers:
    grid = table.grid
    if grid.items_only:
        return table
    entries = list(table.entries)
    summaries = _summary_rows(entries, table.set_apart)
    summaries.places.update(place for place, k in grid.summing_cells if k in table.columns.numbers)
    totals = list(_totals_rows(entries, table.columns.name is not None, grid.typed, table.options.last_row, summaries))
    notes = [*summaries.notes, *(f"row {entry.number} is a total, not an item" for entry in totals)]
    return _without(table.adding(notes), [DroppedRow(entry.place, "total") for entry in totals])


def _listing(bad_cells: Sequence[BadCell]) -> str:
    """Return each fault with the rows that have it, as a sentence."""
    faults = defaultdict(list)
    for each in bad_cells:
        faults[each.fault].append(each.shown)
    return "; ".join(f"{fault} in {row_list(rows)}" for fault, rows in faults.items())


def _advice(cells: list[Any], bad: int, good: int, table: TableNumbers) -> str:
    """Skipping rows is advised only where it would not hide what is really wrong."""
    miswritten = [cell for cell in cells if any(map(str.isdigit, str(cell))) and not ERROR_VALUE.fullmatch(str(cell))]
    if table.options.decimal and any(map(numeral, miswritten)):
        return f". Is {table.options.decimal!r} really the decimal mark?"
    if any(str(cell).startswith("=") for cell in cells):
        return ". Save the table with the values of its formulas"
    if miswritten or any(unit_in(f"({cell})") for cell in cells):
        return ". Write each as a plain number, with any unit in the column's title"
    if not good:
        return ""
    if bad >= max(_MANY, good):
        return f". That is {bad} of {bad + good} rows; are these the right columns?"
    return f". Correct them, or leave such rows out with {how_to_set('skip_bad_rows')}"


def _without_bad_rows(table: TableNumbers) -> TableNumbers:
    bad_cells = list(bad_amounts(table))
    if not bad_cells:
        return table
    places = dict.fromkeys(each.place for each in bad_cells)
    good = sum(entry.rows for entry in table.entries) - len(places)
    if not table.options.skip_bad_rows or not good:
        unreadable = [each.cell for each in bad_cells if each.cell is not None]
        raise InputError(_listing(bad_cells) + _advice(unreadable, len(places), good, table))
    note = f"{len(places)} row(s) left out: {_listing(bad_cells)}"
    return _without(table.adding([note]), [DroppedRow(place, "bad") for place in places])


def _skipped(table: TableNumbers) -> list[int]:
    """Return the places of the item rows that are left out."""
    return [row.place for row in table.dropped if row.reason in ("hidden", "bad")]


def choose_items(table: TableNumbers) -> TableItems:
    table = _without_totals(table)
    single = np.array([entry.place for entry in table.entries if not entry.is_run], np.int64)
    item_rows = np.sort(np.r_[single, table.bulk.places()], kind="stable")
    if table.options.skip_hidden_rows:
        hidden = [place for place in single.tolist() if place in table.grid.hidden_rows]
        table = _without(table, [DroppedRow(place, "hidden") for place in hidden])
    table = _without_bad_rows(table)
    if not table.entries:
        raise InputError("every row below the header is a total or is hidden")
    return TableItems(
        **vars(table), item_rows=item_rows, positions=np.flatnonzero(~np.isin(item_rows, _skipped(table)))
    )


def _refuse_lost_musts(table: TableRuleColumns) -> None:
    """An item that must be taken cannot be skipped."""
    skipped = _skipped(table)
    for title in table.rules.must if skipped else ():
        cells = cells_at(table, title, skipped)
        if rows := [table.grid.numbers[place] for place, cell in zip(skipped, cells, strict=True) if truth_of(cell)]:
            raise InputError(f"{row_list(rows)} would be left out, but {title!r} says that it must be taken")


def drop_bad_rule_rows(table: TableRuleColumns) -> TableRuleColumns:
    if table.bad_cells:
        listing = _listing(table.bad_cells)
        is_bad = np.isin(table.places, [each.place for each in table.bad_cells])
        if is_bad.all():
            raise InputError(listing)
        if not table.options.skip_bad_rows:
            raise InputError(f"{listing}. Correct that, or leave such rows out with {how_to_set('skip_bad_rows')}")
        note = f"{np.count_nonzero(is_bad)} row(s) left out: {listing}"
        if table.columns.group is not None:
            raise InputError(f"a group of three cannot lose an item, and {note}")
        kept = np.flatnonzero(~is_bad).tolist()
        table = replace(
            table.adding([note]),
            dropped=(*table.dropped, *(DroppedRow(place, "bad") for place in table.places[is_bad].tolist())),
            positions=table.positions[kept],
            totals={title: [column[k] for k in kept] for title, column in table.totals.items()},
            cells={title: [column[k] for k in kept] for title, column in table.cells.items()},
        )
    _refuse_lost_musts(table)
    return table
