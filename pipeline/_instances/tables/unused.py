"""The columns and fields that have no role, and which of them look like rules."""

from collections.abc import Iterator
from typing import Any

from pipeline._instances.numerals import numeral
from pipeline._instances.reading import Ignored, Rule
from pipeline._instances.tables.columns import Columns
from pipeline._instances.tables.grids import UNCALCULATED, Grid, cell_at, filled
from pipeline._instances.tables.statements import is_beside
from pipeline._instances.tables.titles import MONEY, limit_in, word_set
from pipeline._instances.tables.units import unit_in
from solvers._common.numbers import Integers

ROWS_LOOKED_AT = 200

_QUANTITY = word_set(
    "quantity quantities qty stock copies count units available availability amount inventory supply pieces pcs "
    "multiplicity bound hand demand unlimited unbounded anzahl menge bestand cantidad quantidade quantité"
)
_COST = MONEY | word_set(
    "weight wt size volume vol mass hours time duration days weeks months minutes effort area space length memory "
    "ram cpu cores disk storage staff fte people headcount labour labor resource energy power calories budget"
)
MUST_WORDS = word_set("must mandatory required compulsory obligatory essential forced locked fixed")
NEVER_WORDS = word_set("never exclude excluded forbidden banned")
_YES_NO = MUST_WORDS | NEVER_WORDS
_DEPENDENCY = word_set(
    "requires depends dependency dependencies prerequisite predecessor conflicts exclusive excludes incompatible "
    "constraints rules"
)
_DERIVED = word_set("ratio density efficiency")
_ANSWER = word_set("selected selection chosen solution optimal optimum opt taken x")
_TRUTHS = {"yes", "no", "y", "n", "true", "false", "x", "0", "1", "0.0", "1.0", "ja", "nein", "oui", "non", "sí", "✓"}


def rule_in(title: str, cells: list[Any]) -> Rule | None:
    """The kind of rule that a column with these filled cells looks like."""
    found = word_set(title)
    limit = limit_in(title)
    is_ratio = bool(found & _DERIVED) or (bool(found & {"value", "profit"}) and ("/" in title or "per" in found))
    if not cells or is_ratio or (found & _ANSWER and found <= _ANSWER | {"is", "i", "item", "best"}):
        return None
    has_numbers = any(cell is UNCALCULATED or numeral(cell) for cell in cells)
    has_digits = has_numbers or any(str(cell)[:1].isdigit() and len(str(cell).split()) == 2 for cell in cells)
    if found & _DEPENDENCY:
        return "dependency"
    if found & _QUANTITY and has_digits:
        return "quantity"
    if limit and has_numbers and limit.marks != {"budget"}:
        return "minimum" if limit.is_minimum else "maximum"
    if has_digits and (found & _COST or (unit_in(title) and not found & {"value", "profit", "npv", "return"})):
        return "cost"
    is_index = bool(found & {"id", "index", "no", "nr", "number"}) and has_numbers
    if found & _YES_NO or (not is_index and all(str(cell).casefold() in _TRUTHS for cell in cells)):
        return "yes/no"
    return "quantity" if found & _QUANTITY else None


def unused_columns(grid: Grid, columns: Columns, items: Integers, limits: set[str]) -> Iterator[Ignored]:
    """`limits` are the titles that were read as limits, or that a rule names."""
    rows = [grid.rows[place] for place in items[:ROWS_LOOKED_AT].tolist()]
    for k in range(max(len(columns.titles), *map(len, rows))):
        title = cell_at(columns.titles, k) or ""
        if k in columns.roles.values() or title in limits:
            continue
        cells = filled([cell_at(row, k) for row in rows])
        if not cells and title and len(items) > len(rows):
            column = grid.column(k)
            cells = filled([column[place] for place in items.tolist()])[:ROWS_LOOKED_AT]
        if is_beside(k, columns) and 2 * len(cells) < len(rows) + 1:
            continue
        if is_beside(k, columns) and any(str(cell) in limits for row in rows for cell in row[max(0, k - 1) : k + 1]):
            continue
        rule = rule_in(title, cells)
        if rule == "quantity" and len(cells) == len(items) and all(str(cell) == "1" for cell in cells):
            rule = None  # one of each is the problem that is solved
        yield Ignored("column", title if title.strip("-_") else f"#{k + 1}", rule, hidden=k in grid.hidden_columns)


def unused_fields(grid: Grid, limits: set[str]) -> Iterator[Ignored]:
    for key, value in grid.fields:
        if key not in limits:
            is_count = bool(numeral(value)) and str(value) == str(len(grid.rows) - 1)
            cells = filled(value if isinstance(value, list) else [value])
            rule = None if is_count else rule_in(key, cells)
            yield Ignored("field", key, "maximum" if rule == "cost" and len(cells) == 1 else rule)
