"""Reading the cells of a table's columns: first the profits and the weights, and later the columns that rules name."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pipeline._instances.describe import rows as row_list
from pipeline._instances.marks import Column, choose_mark
from pipeline._instances.numerals import evidence, numeral
from pipeline._instances.options import how_to_set
from pipeline._instances.tables.grids import NEVER_CALCULATED, UNCALCULATED, cell_at, is_blank
from pipeline._instances.tables.stages import (
    BadCell,
    Columns,
    Entry,
    TableBody,
    TableHeader,
    TableLimits,
    TableNumbers,
    TableRuleColumns,
)
from solvers import InputError
from solvers._common.numbers import Number
from solvers._problems.rules.cells import is_endless, label_of, truth_of


def _label(row: list[Any], columns: Columns) -> str:
    name = cell_at(row, columns.name)
    words = (cell for cell in row if isinstance(cell, str) and cell and not numeral(cell))
    return next(words, "") if is_blank(name) else str(name)


def _currency_of(column: Column, title: str) -> str:
    """The one currency of a column's numbers; empty if they have none."""
    currencies = sorted({each.currency.upper() for each in column if each and each.currency})
    if len(currencies) > 1:
        raise InputError(f"column {title!r} mixes the currencies {' and '.join(currencies)}")
    return "".join(currencies)


def _refuse_percentages(table: TableBody, k: int, numerals: Column) -> None:
    title = table.columns.titles[k]
    if "%" in title or any(each and each.percent for each in numerals):
        cause = f"column {title!r} holds percentages, not amounts"
        if k == table.columns.weight:
            raise InputError(cause)
        if not table.options.profit_percent:
            raise InputError(f"{cause}; if it is a percentage of the weight, use {how_to_set('profit_percent')}")


def read_numbers(table: TableBody) -> TableNumbers:
    """Read the profit and the weight of each row, under the decimal mark of its column."""
    grid = table.grid
    columns = table.columns
    numerals = {k: [numeral(cell_at(row, k)) for row in table.rows.values()] for k in columns.numbers}
    needed = evidence(each for column in numerals.values() for each in column)
    marks = {}
    currencies = {}
    for k, column in numerals.items():
        _refuse_percentages(table, k, column)
        currencies[k] = _currency_of(column, columns.titles[k])
        places = [f"{columns.titles[k]!r} in row {grid.numbers[place]}" for place in table.rows]
        marks[k] = table.options.decimal or choose_mark(column, needed, grid.delimiter, places)

    values = {k: [each.value(marks[k]) if each else None for each in column] for k, column in numerals.items()}
    single = [
        Entry(place, grid.numbers[place], _label(row, columns), values[columns.profit][k], values[columns.weight][k])
        for k, (place, row) in enumerate(table.rows.items())
    ]
    table = replace(table, bulk=table.bulk.under(marks))
    entries = sorted([*single, *table.bulk.runs()], key=lambda entry: entry.place)
    return TableNumbers(**vars(table), entries=entries, evidence=needed, marks=marks, currencies=currencies)


def _bad_cell(table: TableNumbers, place: int, title: str, cell: Any, value: Number | None) -> BadCell:
    """Say what is wrong with a cell whose `value` is missing or negative."""
    row = table.grid.numbers[place]
    if cell is UNCALCULATED:
        raise InputError(f"the formula for {title!r} in row {row} {NEVER_CALCULATED}")
    if value is not None:
        return BadCell(place, f"{title!r} is negative", f"{row} ({cell})")
    if is_blank(cell):
        return BadCell(place, f"{title!r} is missing", str(row))
    return BadCell(place, f"{title!r} is not a number", f"{row} ({str(cell)!r:.30})", cell)


def _is_usable(value: Number | None) -> bool:
    return value is not None and value >= 0


def bad_amounts(table: TableNumbers) -> Iterator[BadCell]:
    """Yield the profits and the weights that cannot be used."""
    columns = table.columns
    for entry in table.entries:
        for k, value in {columns.profit: entry.profit, columns.weight: entry.weight}.items():
            if not _is_usable(value):
                yield _bad_cell(table, entry.place, columns.titles[k], cell_at(table.rows[entry.place], k), value)


def cells_at(table: TableHeader, title: str, places: list[int]) -> list[Any]:
    """Return the cells of a column that a rule names."""
    column = table.grid.column(table.columns.titles.index(title))
    for place in places:
        if column[place] is UNCALCULATED:
            raise InputError(f"the formula for {title!r} in row {table.grid.numbers[place]} {NEVER_CALCULATED}")
    return [column[place] for place in places]


def _truths(table: TableLimits, title: str, places: list[int]) -> list[Any]:
    cells = cells_at(table, title, places)
    texts = list(map(label_of, cells))
    if unclear := {text for text in set(texts) if truth_of(text) is None}:
        rows = [table.grid.numbers[place] for place, text in zip(places, texts, strict=True) if text in unclear]
        example = next(text for text in texts if text in unclear)
        raise InputError(f"{title!r} is neither yes nor no in {row_list(rows)} ({example!r:.30}); empty means no")
    return cells


def _rule_numbers(
    table: TableLimits, title: str, places: list[int], is_quantity: bool
) -> tuple[list[Any], list[BadCell]]:
    rows = [table.grid.numbers[place] for place in places]
    cells = cells_at(table, title, places)
    numerals = [numeral(cell) for cell in cells]
    _currency_of(numerals, title)  # This refuses a mix of currencies.
    percents = {each.percent for each in numerals if each and (each.point or each.comma)}
    if len(percents) > 1 or (is_quantity and True in percents):
        raise InputError(f"column {title!r} has percentages where plain numbers are expected")
    mark = table.mark_of(numerals, [f"{title!r} in row {row}" for row in rows])
    values: list[Any] = [each.value(mark) if each else None for each in numerals]
    bad_cells = []
    for k, (value, cell) in enumerate(zip(values, cells, strict=True)):
        if value is None and is_quantity and is_endless(cell):
            values[k] = cell
        elif not _is_usable(value):
            bad_cells.append(_bad_cell(table, places[k], title, cell, value))
        elif is_quantity and value != int(value):
            bad_cells.append(BadCell(places[k], f"the quantity {title!r} is not a whole number", f"{rows[k]} ({cell})"))
    return values, bad_cells


def read_rule_columns(table: TableLimits) -> TableRuleColumns:
    """Read numbers for a limit or the quantity. The cells for any other rule stay as they are."""
    rules = table.rules
    own = [table.columns.titles[k] for k in table.columns.numbers]
    limited = [rule.column for rule in rules.limits if rule.column and not rule.is_per and rule.column not in own]
    per_value = [rule.name for rule in rules.limits if rule.is_per]
    places = table.places.tolist() if limited or per_value or table.options.has_rules else []
    totals = {}
    bad_cells = []
    for title in dict.fromkeys(limited):
        totals[title], bad = _rule_numbers(table, title, places, is_quantity=False)
        bad_cells += bad
    cells = {title: _truths(table, title, places) for title in rules.must + rules.never}
    cells |= {title: cells_at(table, title, places) for title in per_value}
    if rules.quantity:
        cells[rules.quantity], bad = _rule_numbers(table, rules.quantity, places, is_quantity=True)
        bad_cells += bad
    return TableRuleColumns(**vars(table), totals=totals, cells=cells, bad_cells=tuple(bad_cells))
