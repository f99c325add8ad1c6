"""Reading the cells of a table's columns: first the profits and the weights, and later the columns that rules name."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from pipeline._instances.describe import rows as row_list
from pipeline._instances.marks import Column, choose_mark
from pipeline._instances.numerals import evidence, measure, numeral
from pipeline._instances.options import how_to_set
from pipeline._instances.tables.grids import NEVER_CALCULATED, UNCALCULATED, cell_at, is_blank
from pipeline._instances.tables.labels import says_percent, unit_of_word
from pipeline._instances.tables.stages import (
    BadCell,
    Columns,
    ColumnStyle,
    Entry,
    TableBody,
    TableHeader,
    TableLimits,
    TableNumbers,
    TableRuleColumns,
)
from pipeline._instances.tables.vocabulary import DASH
from solvers import InputError
from solvers._common.numbers import Number
from solvers._problems.rules.cells import is_endless, label_of, truth_of
from solvers._problems.rules.wording import folded


def _label(row: list[Any], columns: Columns) -> str:
    name = cell_at(row, columns.name)
    words = (cell for cell in row if isinstance(cell, str) and cell and not numeral(cell))
    return next(words, "") if is_blank(name) else str(name)


def _currency_of(column: Column, title: str) -> str:
    """Return the one currency of a column's numbers, which is empty if they have none."""
    currencies = sorted({each.currency.upper() for each in column if each and each.currency})
    if len(currencies) > 1:
        raise InputError(f"column {title!r} mixes the currencies {' and '.join(currencies)}")
    return "".join(currencies)


def _numerals(cells: list[Any]) -> Column:
    """Read a column's cells. Words after a number are its unit only if every number but 0 has the same ones."""
    numerals = list(map(measure, cells))
    units = {each.unit for each in numerals if each and (each.unit or each.point or each.comma)}
    if len({folded(unit).removesuffix("s") for unit in units}) < 2:
        return numerals
    return [None if each and each.unit else each for each in numerals]


def _style(table: TableBody, title: str, numerals: Column, places: Iterable[int], marks: set[str]) -> ColumnStyle:
    """Return how a column is written. `marks` are the decimal marks that other columns cannot do without."""
    currency = _currency_of(numerals, title)
    shown = [f"{title!r} in row {table.grid.numbers[place]}" for place in places]
    mark = table.options.decimal or choose_mark(numerals, marks, table.grid.delimiter, shown)
    percents = {each.percent for each in numerals if each and (each.point or each.comma)}
    is_profit = title == table.columns.objective
    if len(percents) > 1 and not is_profit:
        raise InputError(f"column {title!r} has percentages beside plain numbers; write them all in one way")
    unit = max((each.unit for each in numerals if each), key=len, default="")
    return ColumnStyle(mark, currency, unit, True in percents)


def _style_notes(
    table: TableBody, title: str, numerals: Column, places: Iterable[int], style: ColumnStyle
) -> Iterator[str]:
    if style.unit:
        yield f"the numbers of column {title!r} are read in their unit, {style.unit!r}"
    if rows := [
        table.grid.numbers[place] for place, each in zip(places, numerals, strict=True) if each and each.footnote
    ]:
        yield f"the raised digits after {title!r} in {row_list(rows)} are read as a footnote mark"


def _percent_notes(table: TableBody, style: ColumnStyle) -> Iterator[str]:
    """Percentages as profits have two meanings. A title alone does not stand against a column that the user names."""
    options = table.options
    title = table.columns.titles[table.columns.profit]
    if options.profit_percent and options.profit_as_written:
        raise InputError(f"give only one of {how_to_set('profit_percent')} and {how_to_set('profit_as_written')}")
    if (
        options.profit_percent
        or options.profit_as_written
        or table.columns.counts_items
        or not (style.is_percent or says_percent(title))
    ):
        return
    of_the_weight = f"if each is a percentage of the item's weight, use {how_to_set('profit_percent')}"
    if style.is_percent or options.objective is None:
        raise InputError(
            f"column {title!r} holds percentages, not amounts; {of_the_weight}, "
            f"and to add them up as they are, use {how_to_set('profit_as_written')}"
        )
    yield f"the percentages of column {title!r} are added up as they are; {of_the_weight}"


def read_numbers(table: TableBody) -> TableNumbers:
    """Read the profit and the weight of each row, under the decimal mark of its column."""
    grid = table.grid
    columns = table.columns
    numerals = {k: _numerals([cell_at(row, k) for row in table.rows.values()]) for k in columns.numbers}
    needed = evidence(each for column in numerals.values() for each in column)
    styles = {k: _style(table, columns.titles[k], column, table.rows, needed) for k, column in numerals.items()}
    marks = {k: style.mark for k, style in styles.items()}
    notes = list(_percent_notes(table, styles[columns.profit]))
    for k, column in numerals.items():
        notes += _style_notes(table, columns.titles[k], column, table.rows, styles[k])

    values = {k: [each.value(marks[k]) if each else None for each in column] for k, column in numerals.items()}
    single = [
        Entry(place, grid.numbers[place], _label(row, columns), values[columns.profit][k], values[columns.weight][k])
        for k, (place, row) in enumerate(table.rows.items())
    ]
    table = replace(table.adding(notes), bulk=table.bulk.under(marks))
    entries = sorted([*single, *table.bulk.runs()], key=lambda entry: entry.place)
    by_title = {columns.titles[k]: style for k, style in styles.items()}
    return TableNumbers(**vars(table), entries=entries, evidence=needed, styles=by_title)


def _bad_cell(table: TableNumbers, place: int, title: str, cell: Any, value: Number | None) -> BadCell:
    """Say what is wrong with a cell whose `value` is missing or negative."""
    if cell is UNCALCULATED:
        raise InputError(f"the formula for {title!r} in row {table.grid.numbers[place]} {NEVER_CALCULATED}")
    if value is not None:
        return BadCell(place, title, cell, "is negative")
    return BadCell(place, title, cell, "is missing" if is_blank(cell) else "is not a number")


def _is_usable(value: Number | None, may_be_negative: bool) -> bool:
    return value is not None and (may_be_negative or value >= 0)


def _bad_amounts(table: TableNumbers) -> Iterator[BadCell]:
    """Yield the profits and the weights that cannot be used."""
    columns = table.columns
    for entry in table.entries:
        for k, value in {columns.profit: entry.profit, columns.weight: entry.weight}.items():
            if not _is_usable(value, table.options.allow_negative):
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


def _rule_numbers(table: TableRuleColumns, title: str, places: list[int], is_quantity: bool) -> TableRuleColumns:
    """Return the table with the numbers of one more column."""
    cells = cells_at(table, title, places)
    numerals = _numerals(cells)
    style = _style(table, title, numerals, places, table.evidence)
    unit = unit_of_word(style.unit)
    if is_quantity and (style.is_percent or (unit and unit.scale != 1)):
        raise InputError(f"the quantity {title!r} is in {style.unit or 'percent'}; write plain whole numbers")
    values: list[Any] = [each.value(style.mark) if each else None for each in numerals]
    bad_cells = list(table.bad_cells)
    for k, (value, cell) in enumerate(zip(values, cells, strict=True)):
        if value is None and is_quantity and is_endless(cell):
            values[k] = cell
        elif not _is_usable(value, table.options.allow_negative and not is_quantity):
            bad_cells.append(_bad_cell(table, places[k], title, cell, value))
        elif is_quantity and value != int(value):
            bad_cells.append(BadCell(places[k], title, cell, "is not a whole number"))
    table = table.adding(_style_notes(table, title, numerals, places, style))
    table = replace(table, styles={**table.styles, title: style}, bad_cells=tuple(bad_cells))
    if is_quantity:
        return replace(table, cells={**table.cells, title: values})
    return replace(table, totals={**table.totals, title: values})


def read_rule_columns(table: TableLimits) -> TableRuleColumns:
    """Read numbers for a limit or the quantity. The cells for any other rule stay as they are."""
    rules = table.rules
    own = [table.columns.titles[k] for k in table.columns.numbers]
    limited = [rule.column for rule in rules.limits if rule.column and not rule.is_per and rule.column not in own]
    per_value = [rule.name for rule in rules.limits if rule.is_per]
    places = table.places.tolist() if limited or per_value or table.options.has_rules else []
    cells = {title: _truths(table, title, places) for title in rules.must + rules.never}
    cells |= {title: cells_at(table, title, places) for title in (*per_value, *rules.requires, *rules.excludes)}
    read = TableRuleColumns(**vars(table), totals={}, cells=cells, bad_cells=tuple(_bad_amounts(table)))
    for title in dict.fromkeys(limited):
        read = _rule_numbers(read, title, places, is_quantity=False)
    return _rule_numbers(read, rules.quantity, places, is_quantity=True) if rules.quantity else read


def is_nil(bad: BadCell) -> bool:
    """Return whether the cell is empty or a dash, so that it could mean 0."""
    return is_blank(bad.cell) or bool(DASH.fullmatch(str(bad.cell)))


def _zeros(table: TableRuleColumns) -> list[BadCell]:
    """Return the cells that are 0. Without the option, a dash is 0 only if the item uses some other limited column."""
    nils = list(filter(is_nil, table.bad_cells))
    if table.options.empty_as_zero:
        return nils
    limited = {rule.column for rule in table.rules.limits if rule.column and not rule.is_per}
    limited.discard(table.columns.objective or "")
    gaps = Counter(place for place, title in {each[:2] for each in table.bad_cells} if title in limited)
    dashes = [each for each in nils if not is_blank(each.cell)]
    return [each for each in dashes if each.title in limited and gaps[each.place] < len(limited)]


def fill_zeros(table: TableRuleColumns) -> TableRuleColumns:
    zeros = {(each.place, each.title) for each in _zeros(table)}
    if not zeros:
        return table
    profit = table.columns.titles[table.columns.profit]
    weight = table.columns.titles[table.columns.weight]
    places = table.places.tolist()

    def filled_in(columns: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
        return {
            title: [0 if (place, title) in zeros else cell for place, cell in zip(places, column, strict=True)]
            for title, column in columns.items()
        }

    entries = [
        entry._replace(
            profit=0 if (entry.place, profit) in zeros else entry.profit,
            weight=0 if (entry.place, weight) in zeros else entry.weight,
        )
        for entry in table.entries
    ]
    rows = sorted({table.grid.numbers[place] for place, _ in zeros})
    notes = [] if table.options.empty_as_zero else [f"a dash is read as 0 in {row_list(rows)}"]
    bad_cells = tuple(each for each in table.bad_cells if (each.place, each.title) not in zeros)
    return replace(
        table.adding(notes),
        entries=entries,
        totals=filled_in(table.totals),
        cells=filled_in(table.cells),
        bad_cells=bad_cells,
    )
