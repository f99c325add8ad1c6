"""The parts of a table that are not used, which of them look like rules, and the option that would use each.

An option is advised only if the cells that were looked at allow it.
"""

from collections.abc import Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, Decimal
from typing import Any

from pipeline._instances.numerals import numeral, plain_text
from pipeline._instances.reading import Advice, Ignored
from pipeline._instances.tables.grids import ROWS_LOOKED_AT, UNCALCULATED, Grid, cell_at, filled
from pipeline._instances.tables.labels import limit_in, word_set
from pipeline._instances.tables.links import names_in, naming_columns
from pipeline._instances.tables.rule_kinds import rule_in
from pipeline._instances.tables.stages import Columns, TableNumbers, TableProblem
from pipeline._instances.tables.statements import is_beside
from pipeline._instances.tables.vocabulary import (
    ABSENT_VALUES,
    CATEGORY_WORDS,
    EXCLUDES_WORDS,
    ITEM_COUNTS,
    MUST_WORDS,
    NEVER_WORDS,
    REQUIRES_WORDS,
)
from solvers import InputError
from solvers._common.numbers import Integers, Number
from solvers._problems.rules.cells import is_endless, label_of, truth_of
from solvers._problems.rules.wording import COUNT, Rules, folded, parse_rules

_MOST_RESOURCES = 8  # A table with more unused columns of numbers than this is one of statistics.


def _names_other_items(rows: list[list[Any]], k: int, columns: Columns) -> bool:
    """Return whether every filled cell of the column lists other items by name, whatever its title is."""
    cells = [names_in(cell_at(row, k)) for row in rows]
    for j in naming_columns(columns) if any(cells) else ():
        own = [folded(label_of(cell_at(row, j))) for row in rows]
        names = set(own)
        if all(parts <= names and name not in parts for name, parts in zip(own, cells, strict=True)):
            return not any(numeral(name) for parts in cells for name in parts)  # Small numbers match by chance.
    return False


def _unused_columns(grid: Grid, columns: Columns, items: Integers, limits: set[str]) -> Iterator[Ignored]:
    """Yield the columns without a use. `limits` are the titles that were read as limits, or that a rule names."""
    rows = [grid.rows[place] for place in items[:ROWS_LOOKED_AT].tolist()]
    unused = [k for k, title in enumerate(columns.titles) if k not in columns.roles.values() and title not in limits]
    are_statistics = sum(any(numeral(cell_at(row, k)) for row in rows) for k in unused) > _MOST_RESOURCES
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
        rule = "dependency" if _names_other_items(rows, k, columns) else rule_in(title, cells, are_statistics)
        if rule == "quantity" and len(cells) == len(items) and all(str(cell) == "1" for cell in cells):
            rule = None  # One of each is the problem that is solved.
        yield Ignored("column", title if title.strip("-_") else f"#{k + 1}", rule, hidden=k in grid.hidden_columns)


def _unused_fields(grid: Grid, limits: set[str]) -> Iterator[Ignored]:
    for key, value in grid.fields:
        if key not in limits:
            is_count = bool(numeral(value)) and str(value) == str(len(grid.rows) - 1)
            cells = filled(value if isinstance(value, list) else [value])
            rule = None if is_count else rule_in(key, cells)
            yield Ignored("field", key, "maximum" if rule == "cost" and len(cells) == 1 else rule)


class _Adviser:
    def __init__(self, table: TableNumbers, places: Integers, rules: Rules) -> None:
        self._table = table
        self._rules = rules
        self._titles = table.columns.titles
        self._rows = [table.grid.rows[place] for place in places[:ROWS_LOOKED_AT].tolist()]

    def _cells(self, title: str) -> list[Any]:
        return [cell_at(row, self._titles.index(title)) for row in self._rows]

    def _numbers(self, cells: list[Any]) -> list[Number] | None:
        numerals = [numeral(cell) for cell in cells]
        try:
            mark = self._table.mark_of(numerals, [""] * len(cells))
        except InputError:
            return None
        values = [value for each in numerals if each and not each.percent and (value := each.value(mark)) is not None]
        is_usable = len(values) == len(cells) and min(values, default=0) >= 0
        return values if is_usable and len({each.currency for each in numerals if each} - {""}) < 2 else None

    def _limit(self, title: str, sense: str, number: Number, is_example: bool) -> Advice:
        text = plain_text(number)
        if self._table.options.decimal == ",":
            text = text.replace(".", ",")
        if (read := numeral(text)) and read.is_ambiguous:
            text += "0"  # 1.250 can be read two ways, and 1.2500 cannot.
        subject = f'"{title}"' if folded(title) == COUNT else title
        return Advice("limit", f"{subject}{sense}{text}", is_example)

    def _for_column(self, part: Ignored) -> list[Advice]:
        title = part.title
        cells = self._cells(part.title)
        if any(cell is UNCALCULATED for cell in cells):
            return []
        if part.rule in ("quantity", "maximum") and self._rules.quantity is None and self._rules.copies == 1:
            numbers = self._numbers([cell for cell in cells if not is_endless(cell)])
            if numbers is not None and all(number == int(number) for number in numbers):
                return [Advice("quantity", title)]
        if part.rule == "cost" and (numbers := self._numbers(cells)):
            half = (Decimal(sum(numbers)) / 2).to_integral_value(ROUND_CEILING)
            return [self._limit(title, "<=", half, is_example=True)]
        found = word_set(title)
        if part.rule == "dependency" and not found & {"constraint", "rule"}:
            likely = [
                option for option, own in (("requires", REQUIRES_WORDS), ("excludes", EXCLUDES_WORDS)) if found & own
            ]
            return [Advice(option, title) for option in likely or ("requires", "excludes")]
        if part.rule == "yes/no" and all(truth_of(cell) is not None for cell in cells):
            likely = [option for option, own in (("must", MUST_WORDS), ("never", NEVER_WORDS)) if found & own]
            return [Advice(option, title) for option in likely or ("must", "never")]
        values = set(map(label_of, cells)) - {""}
        if part.rule == "exclusion" and values:
            absent = sorted(value for value in values if folded(value) in ABSENT_VALUES)
            first, *more = (f"{title}:{value}=0" for value in absent or [min(values)])
            return [Advice("per", first, is_example=not absent, more=tuple(more))]
        if part.rule is None and found & CATEGORY_WORDS and 1 < len(values) < len(cells):
            return [Advice("per", f"{title}<=1", is_example=True)]
        return []

    def _for_limit(self, part: Ignored) -> list[Advice]:
        limit = limit_in(part.title)
        sense = ">=" if part.rule == "minimum" else "<="
        if part.value is None or part.value < 0 or not part.rule:
            return []
        if limit and limit.subject in ITEM_COUNTS and part.value == int(part.value):
            return [Advice("limit", f"{COUNT}{sense}{int(part.value)}")]
        if part.column and self._numbers(self._cells(part.column)):
            return [self._limit(part.column, sense, part.value, is_example=False)]
        return []

    def _names(self, advice: Advice, title: str | None) -> bool:
        """Return whether the advice, when given, is taken to name that column."""
        given: dict[str, Any] = {advice.option: advice.value}
        try:
            rules = parse_rules(self._titles, **given, read_number=lambda *_: 0)
        except InputError:
            return False
        named = [rules.quantity, *rules.marks_and_links, *(rule.column or title for rule in rules.limits)]
        return title in named

    def advised(self, part: Ignored) -> Ignored:
        title: str | None
        if part.kind == "column" and part.title in self._titles:
            title = part.title
            found = self._for_column(part)
        elif part.kind == "limit":
            title = part.column
            found = self._for_limit(part)
        else:
            return part
        on_one_line = [each._replace(value=" ".join(each.value.split())) for each in found]
        return replace(part, advice=tuple(each for each in on_one_line if self._names(each, title)))


def find_ignored(table: TableProblem) -> TableProblem:
    columns = table.columns
    rules = table.rules
    places = table.places
    used = {each.source.title for each in table.statements} | set(rules.marks_and_links)
    used |= {title for title in (rules.quantity, *(rule.column for rule in rules.limits)) if title}
    unused = [*_unused_columns(table.grid, columns, places, used), *_unused_fields(table.grid, used)]
    weight = columns.titles[columns.weight]
    if weight != columns.objective and not rules.limit_the_total_of(weight):
        unused.insert(0, Ignored("column", weight, "cost"))
    ignored = [*unused, *table.ignored]
    return replace(table, ignored=tuple(map(_Adviser(table, places, rules).advised, ignored))) if ignored else table
