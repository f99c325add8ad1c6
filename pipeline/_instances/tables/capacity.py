"""Which of the limits that a table states is the capacity."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from pipeline._instances.describe import capacity_source, listed
from pipeline._instances.marks import given_capacity
from pipeline._instances.numerals import measure, numeral, plain_text
from pipeline._instances.options import SEVERAL_KNAPSACKS, how_to_set
from pipeline._instances.reading import CapacitySource, Ignored, RuleKind
from pipeline._instances.tables.grids import NEVER_CALCULATED, UNCALCULATED, is_blank
from pipeline._instances.tables.labels import is_about, is_money, keyword, limit_in
from pipeline._instances.tables.stages import Statement, TableNumbers
from pipeline._instances.tables.statements import is_beside
from pipeline._instances.tables.vocabulary import CAPACITY_WORDS, HEADERS
from solvers import InputError
from solvers._common.numbers import Integers, Number

_MOST_COMPARED = 12  # So many ways of writing the capacity in one column are compared.


class Capacity(NamedTuple):
    value: Number
    source: CapacitySource
    replaced: list[Ignored]  # These are the file's own, where the user gives another.


def in_columns(table: TableNumbers, items: Integers) -> Iterator[Statement]:
    """Yield the limits that have a column to themselves."""
    grid = table.grid
    columns = table.columns
    is_given = table.options.capacity is not None
    for k, title in enumerate(columns.titles):
        limit = limit_in(title)
        if limit is None or k in columns.roles.values() or is_beside(k, columns):
            continue
        is_capacity = keyword(title) in HEADERS["capacity"]
        on_a_total = bool(limit.marks & CAPACITY_WORDS) or any(is_about(limit, other) for other in columns.titles)
        if not on_a_total:
            continue
        column = grid.column(k)
        distinct = {
            str(cell): cell for place, cell in enumerate(column) if place > columns.row and place not in grid.skipped
        }.values()
        cells = list(islice((cell for cell in distinct if cell is UNCALCULATED or numeral(cell)), _MOST_COMPARED))
        if len(cells) > 1 and (is_given or not is_capacity):
            continue  # The column has a number for each item.
        if len(cells) == 1 and is_capacity and not is_given:
            stated = [not is_blank(column[place]) for place in items.tolist()]
            if stated[:2] == [True, True] and not any(stated[sum(stated) :]) and not all(stated):
                raise InputError(f"column {title!r} has {sum(stated)} capacities; {SEVERAL_KNAPSACKS}")
        yield from (Statement(CapacitySource("column", title), limit, cell) for cell in cells)


def values_of(statements: list[Statement], table: TableNumbers) -> list[Number]:
    for each in statements:
        if each.cell is UNCALCULATED:
            raise InputError(f"the formula for {capacity_source(each.source)} {NEVER_CALCULATED}")
    column = [measure(each.cell) for each in statements]
    mark = table.mark_of(column, [f"the limit ({capacity_source(each.source)})" for each in statements])
    return sorted({value for each in column if each and (value := each.value(mark)) is not None})


def as_ignored(statement: Statement, table: TableNumbers, replaced: bool) -> Ignored:
    read = numeral(statement.cell)
    mark = table.styles[table.columns.titles[table.columns.weight]].mark
    value = read.value(mark) if read and not read.percent else None
    if replaced:
        return Ignored("limit", statement.source.title, value=value)
    column = next((title for title in table.columns.titles if is_about(statement.limit, title)), None)
    rule: RuleKind = "minimum" if statement.limit.is_minimum else "maximum"
    return Ignored("limit", statement.source.title, rule, value, column)


def on_the_weight(statements: list[Statement], table: TableNumbers) -> list[Statement]:
    columns = table.columns
    options = table.options
    weight = columns.titles[columns.weight]
    maxima = [each for each in statements if not each.limit.is_minimum]
    named = [each for each in maxima if is_about(each.limit, weight)]
    bare = [each for each in maxima if not each.limit.subject]
    budgets = [each for each in bare if "budget" in each.limit.marks]
    capacities = [each for each in bare if each.limit.marks & CAPACITY_WORDS and each not in budgets]

    unused = (k for k in range(len(columns.titles)) if k != columns.weight)
    prices = [k for k in unused if is_money(columns.titles[k]) and not (k == columns.profit and options.objective)]
    if budgets and prices and not is_money(weight):
        if named or capacities or options.capacity is not None:
            return named + capacities
        if options.weight is None:
            rivals = " or ".join(repr(columns.titles[k]) for k in (*prices, columns.weight))
            raise InputError(
                f"{capacity_source(budgets[0].source)} could limit {rivals}; "
                f"say which column it limits with {how_to_set('weight', 'COLUMN')}"
            )
    if budgets and is_money(weight) and any(keyword(title) in ("weight", "size") for title in columns.titles):
        return named + budgets
    return named + budgets + capacities or bare


def _none_stated(others: list[Statement], table: TableNumbers) -> InputError:
    near = [capacity_source(each.source) for each in others]
    near += [f"field {key!r}" for key, value in table.grid.fields if numeral(value) and not limit_in(key)]
    hint = f" that is plainly one (it has {listed(near)})" if near else ""
    return InputError(f"it states no capacity{hint}; give one with {how_to_set('capacity', 'NUMBER')}")


def find_capacity(own: list[Statement], others: list[Statement], table: TableNumbers) -> Capacity:
    """`own` are the statements on the weight."""
    options = table.options
    if options.capacity is not None:
        value = given_capacity(options.capacity, options.decimal, table.evidence, with_unit=True)
        replaced = [as_ignored(each, table, replaced=True) for each in own]
        return Capacity(value, CapacitySource("option"), [each for each in replaced if each.value != value])

    values = values_of(own, table)
    if not values:
        raise _none_stated(others, table)
    if len(values) > 1:
        raise InputError(
            f"it states several capacities ({listed([plain_text(value) for value in values])}); "
            f"{SEVERAL_KNAPSACKS}. To solve for one alone, give it with {how_to_set('capacity', 'NUMBER')}"
        )
    return Capacity(values[0], own[0].source, [])
