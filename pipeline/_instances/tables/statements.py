"""How a table writes a limit beside its items: "Budget, 250", "Max volume: 5", or a `capacity` field."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from pipeline._instances.numerals import measure, numeral
from pipeline._instances.reading import CapacitySource
from pipeline._instances.tables.grids import UNCALCULATED, Grid, cell_at, filled, is_blank
from pipeline._instances.tables.labels import (
    LimitLabel,
    as_subject,
    is_about,
    is_supply_label,
    limit_in,
    unit_of_word,
    words,
)
from pipeline._instances.tables.stages import Columns, Statement


def _is_number(cell: Any) -> bool:
    """Return whether the cell could be a limit's number, which may have a known unit after it."""
    read = measure(cell)
    return cell is UNCALCULATED or (read is not None and (not read.unit or unit_of_word(read.unit) is not None))


def pairs_in(cells: list[Any], number: int) -> list[Statement]:
    """Return each label of a limit that has a number beside it, or after a colon."""
    parts = [
        part
        for cell in filled(cells)
        for part in (re.split(r"\s*(?:<=|≤|[:=])\s*", cell) if isinstance(cell, str) and not numeral(cell) else [cell])
        if not is_blank(part)
    ]
    found = []
    for k, (label, cell) in enumerate(pairwise(parts)):
        if isinstance(label, str) and _is_number(cell) and (limit := limit_in(label)):
            after = cell_at(parts, k + 2)
            is_next_label = _is_number(cell_at(parts, k + 3))
            beside = after if isinstance(after, str) and not numeral(after) and not is_next_label else ""
            found.append(Statement(CapacitySource("row", label, number), limit, cell, beside))
    return found


def _under_columns(row: list[Any], number: int, columns: Columns) -> list[Statement]:
    """Read a row such as "Limit, , 10, 5", with each number under the column that it limits."""
    label, *cells = filled(row)
    limit = LimitLabel({"limit"}, "") if is_supply_label(label) else limit_in(label)
    if limit is None or limit.subject or not cells or not all(map(_is_number, cells)):
        return []
    has_profit = not columns.counts_items and not is_blank(cell_at(row, columns.profit))
    if has_profit or (len(cells) == 1 and limit.marks != {"limit"}):
        return []
    return [
        Statement(CapacitySource("row", f"{label} {title}", number), LimitLabel(limit.marks, as_subject(title)), cell)
        for title, cell in zip(columns.titles, row, strict=False)
        if _is_number(cell) and title
    ]


def has_amounts(row: list[Any], columns: Columns) -> bool:
    """Return whether the row has a profit and a weight, as an item does."""
    return all(cell_at(row, k) is UNCALCULATED or measure(cell_at(row, k)) for k in columns.numbers)


def in_place_of_an_item(row: list[Any], number: int, columns: Columns) -> list[Statement]:
    """Return what a row below the header states, if that is all it does. An item may be called "Max" or "Cap"."""
    cells = filled(row)
    is_whole = has_amounts(row, columns)
    is_supply = columns.counts_items and is_supply_label(cells[0])
    if is_whole and not is_supply and (len(columns.numbers) == 2 or len(cells) > 2):
        return []
    if under := _under_columns(row, number, columns):
        return under
    found = pairs_in(row, number)
    if len(found) != 1 or len(cells) > (3 if unit_of_word(found[0].beside) else 2) or not isinstance(cells[0], str):
        return []
    limit = found[0].limit
    label = words(found[0].source.title)
    names_column = any(is_about(limit, title) for title in columns.titles)
    is_worded_so = len(label) > 1 and (label[0] in ("max", "maximum", "min", "minimum", "at") or label[-1] == "limit")
    return found if limit.is_capacity or names_column or (is_worded_so and not is_whole) else []


def around_the_items(grid: Grid, columns: Columns, rows: Mapping[int, list[Any]]) -> Iterator[Statement]:
    """Yield the limits in fields, above the header, and beside the header and the first of the item `rows`."""
    for key, value in grid.fields:
        if _is_number(value) and (limit := limit_in(key)):
            yield Statement(CapacitySource("field", key), limit, value)
    for title, label, value in grid.limits:
        yield Statement(CapacitySource("field", label), LimitLabel({"capacity"}, as_subject(title)), value)
    for place in grid.above(columns.row + 1):
        cells = grid.rows[place]
        if place == columns.row and not columns.headless:
            cells = cells[max(columns.roles.values()) + 1 :]
        elif len(filled(cells)) > 2 and (under := _under_columns(cells, grid.numbers[place], columns)):
            yield from under
            continue
        yield from pairs_in(cells, grid.numbers[place])
    for place, _ in grid.opening(columns.row + 1):
        if place in rows:
            beside = [cell for k, cell in enumerate(rows[place]) if is_beside(k, columns)]
            yield from pairs_in(beside, grid.numbers[place])


def is_beside(k: int, columns: Columns) -> bool:
    """Return whether the column is outside the table: it has no title, or is part of a limit in the header row."""
    if k in columns.roles.values():
        return False
    title, before, after = (cell_at(columns.titles, j) if j >= 0 else None for j in (k, k - 1, k + 1))
    return not title or bool(limit_in(title) and numeral(after)) or bool(numeral(title) and limit_in(before))
