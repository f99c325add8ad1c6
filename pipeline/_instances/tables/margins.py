"""What stands above and below a table: rules in words, settings, and other tables."""

from collections.abc import Iterator
from typing import Any

from pipeline._instances.numerals import numeral
from pipeline._instances.options import SEVERAL_KNAPSACKS, ReadOptions
from pipeline._instances.reading import Ignored
from pipeline._instances.tables.grids import Grid, cell_at, filled, is_blank
from pipeline._instances.tables.labels import counts_knapsacks, limit_in
from pipeline._instances.tables.rule_kinds import rule_in
from pipeline._instances.tables.stages import Columns
from pipeline._instances.tables.statements import pairs_in
from pipeline._instances.tables.vocabulary import RULE_IN_WORDS
from solvers import InputError


def is_remark(row: list[Any]) -> bool:
    cells = filled(row)
    return len(cells) == 1 and isinstance(cells[0], str) and not numeral(cells[0])


def rule_in_words(row: list[Any]) -> Ignored | None:
    if is_remark(row) and RULE_IN_WORDS.search(text := filled(row)[0]):
        return Ignored("limit", text, "maximum")
    return None


def _is_setting(row: list[Any]) -> bool:
    label, *cells = filled(row)
    return isinstance(label, str) and not numeral(label) and bool(cells) and all(map(numeral, cells))


def _knapsacks(row: list[Any], columns: Columns) -> int:
    """Return how many knapsacks a row such as "Bins, 3" or "Capacity, 5, 5" speaks of."""
    label, *cells = filled(row)
    limit = limit_in(label)
    if limit and not limit.subject and not columns.counts_items and not is_blank(cell_at(row, columns.profit)):
        return len(cells)
    return int(cells[0]) if counts_knapsacks(label) and str(cells[0]).isdecimal() else 1


def in_the_margins(grid: Grid, columns: Columns, remarks: list[int], options: ReadOptions) -> Iterator[Ignored]:
    above = grid.above(columns.row + int(columns.headless))
    for place in above:
        if _is_setting(row := grid.rows[place]) and _knapsacks(row, columns) > 1:
            if options.capacity is None:
                raise InputError(f"row {grid.numbers[place]} speaks of more than one knapsack; {SEVERAL_KNAPSACKS}")
            yield Ignored("limit", filled(row)[0], None if "knapsack" in options.given else "maximum")

    unread = [grid.rows[place] for place in above + remarks if not pairs_in(grid.rows[place], 0)]
    yield from filter(None, map(rule_in_words, unread))
    for label, *cells in map(filled, unread):
        has_digits = any(map(str.isdigit, str(cell_at(cells, 0))))
        if has_digits and not numeral(cells[0]) and (limit := limit_in(label)):
            yield Ignored("limit", f"{label}, {cells[0]}", "minimum" if limit.is_minimum else "maximum")
    if sum(sum(bool(numeral(cell)) for cell in row) > 1 for row in unread) > 1:
        title = next(row for row in unread if len(filled(row)) > 1)
        yield Ignored("table", ", ".join(map(str, filled(title))), "table")
        return
    for label, *cells in map(filled, filter(_is_setting, unread)):
        if not counts_knapsacks(label):
            rule = rule_in(label, cells)
            yield Ignored("field", label, "maximum" if rule in ("cost", "quantity") else None)
