"""All the limits on a table's items: the user's, its capacity, and those that it states for other columns."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from pipeline._instances.describe import capacity_source, listed
from pipeline._instances.knapsacks import given_knapsacks
from pipeline._instances.numerals import measure, numeral, plain_text
from pipeline._instances.options import how_to_set
from pipeline._instances.reading import CapacitySource, Ignored
from pipeline._instances.rules import given_rules, in_place_of, signed_if_allowed
from pipeline._instances.tables.capacity import as_ignored, find_capacity, in_columns, on_the_weight, values_of
from pipeline._instances.tables.grids import ROWS_LOOKED_AT, cell_at, filled
from pipeline._instances.tables.labels import is_about, is_money
from pipeline._instances.tables.rule_kinds import rule_in
from pipeline._instances.tables.stages import Statement, TableItems, TableLimits, TableNumbers, TableRules, WrittenLimit
from pipeline._instances.tables.statements import around_the_items
from pipeline._instances.tables.vocabulary import HEADERS, ITEM_COUNTS
from solvers import InputError
from solvers._common.numbers import Integers
from solvers._problems.rules.wording import COUNT, Rule, Rules, as_list, folded, split_rule
from solvers._problems.use import Sense


def read_given_rules(table: TableItems) -> TableRules:
    """Read the rules in the options. A rule per group takes the place of the discounted problem's own."""
    columns = table.columns
    given = given_rules(columns.titles, table.options, table.evidence, with_units=True)
    per_value = [rule.column for rule in given.limits if rule.is_per]
    if columns.group is not None and columns.titles[columns.group] in per_value:
        table = replace(table, columns=replace(columns, group=None))
    namesakes = [title for title in columns.titles if folded(title) == COUNT and title != given.quantity]
    if namesakes and any(rule.column is None for rule in given.limits):
        note = f'{COUNT} is the number of items taken; for the total of the column, write "{COUNT}" in quotes'
        table = table.adding([note])
    return TableRules(**vars(table), given=given)


@dataclass
class _Limits:
    capacity: Rule | None = None
    source: CapacitySource | None = None
    stated: dict[Rule, CapacitySource] = field(default_factory=dict)  # The capacity is not among them.
    ignored: list[Ignored] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    written: list[WrittenLimit] = field(default_factory=list)


def _column_of(statement: Statement, table: TableNumbers, places: Integers) -> int | None:
    """Return the column whose total it plainly limits.

    A limit on the profit or on a quantity may mean something else.
    """
    columns = table.columns
    limit = statement.limit
    read = numeral(statement.cell)
    others = [
        k
        for k in range(len(columns.titles))
        if k not in (columns.name, columns.group) and columns.titles[k] != columns.objective
    ]
    if limit.marks == {"budget"} and not limit.subject:
        found = [k for k in others if is_money(columns.titles[k])]
    else:
        found = [k for k in others if is_about(limit, columns.titles[k])]
    if len(found) != 1 or (read and read.percent):
        return None
    cells = filled([cell_at(table.grid.rows[place], found[0]) for place in places[:ROWS_LOOKED_AT].tolist()])
    has_numbers = 2 * sum(measure(cell) is not None for cell in cells) > len(cells)
    return found[0] if has_numbers and rule_in(columns.titles[found[0]], cells) != "quantity" else None


def _replace(statements: list[Statement], rule: Rule, table: TableNumbers, limits: _Limits) -> None:
    for each in statements:
        ignored = as_ignored(each, table, replaced=True)
        if ignored.value != rule.number:
            limits.ignored.append(ignored)
            limits.notes.append(f"{rule} takes the place of {capacity_source(each.source)}")


def _sense_of(statement: Statement) -> Sense:
    return ">=" if statement.limit.is_minimum else "<="


def _set_aside(statement: Statement, table: TableNumbers, given: Rules, limits: _Limits) -> None:
    """A limit whose meaning is in doubt is ignored, unless the user has settled that by giving one like it."""
    ignored = as_ignored(statement, table, replaced=False)
    rule = None
    if statement.limit.subject in ITEM_COUNTS:
        rule = in_place_of(None, _sense_of(statement), given)
    elif ignored.column:
        rule = in_place_of(ignored.column, _sense_of(statement), given)
    is_on_a_weight = statement.limit.subject in HEADERS["weight"] and not ignored.column and ignored.rule == "maximum"
    if rule:
        _replace([statement], rule, table, limits)
    elif not (
        is_on_a_weight and numeral(statement.cell) and numeral(statement.cell) == numeral(table.options.capacity)
    ):
        limits.ignored.append(ignored)


def _settle_minutes(statement: Statement, title: str, table: TableNumbers, given: Rules, limits: _Limits) -> None:
    """A label such as "Time min" is a minimum or a limit in minutes. Only the user's own limit can say which."""
    if not given.limit_the_total_of(title):
        at_least, at_most = (shlex.quote(f"{title}{sense}{statement.cell}") for sense in (">=", "<="))
        raise InputError(
            f"{capacity_source(statement.source)} could be a minimum, or a limit in minutes; "
            f"say which with --limit {at_least} or {how_to_set('limit', at_most)}"
        )
    limits.ignored.append(as_ignored(statement, table, replaced=True))


def _written_in_options(table: TableRules) -> Iterator[WrittenLimit]:
    for option in ("limit", "per"):
        for text in as_list(getattr(table.options, option)):
            alone = replace(table.options, **{"limit": None, "per": None, option: text})
            for rule in given_rules(table.columns.titles, alone, table.evidence, with_units=True).limits:
                yield WrittenLimit(rule, f"the {option} rule {text!r}", split_rule(text, option)[2])


def _add_stated(title: str, sense: Sense, statements: list[Statement], table: TableNumbers, limits: _Limits) -> None:
    source = statements[0].source
    values = values_of(statements, table)
    if not values:
        raise InputError(
            f"{capacity_source(source)} is {statements[0].cell!r}, "
            f"which is not a number with the decimal mark {table.options.decimal!r}"
        )
    if len(values) > 1:
        raise InputError(
            f"it states several limits on {title!r} ({listed([plain_text(value) for value in values])}); "
            f"give the one to use with {how_to_set('limit', repr(f'{title}{sense}NUMBER'))}"
        )
    rule = Rule(title, sense, signed_if_allowed(values[0], capacity_source(source), table.options))
    limits.stated[rule] = source
    limits.written += [WrittenLimit(rule, capacity_source(each.source), each.cell, each) for each in statements]


def _sort_limits(
    statements: list[Statement], table: TableNumbers, places: Integers, given: Rules, is_weightless: bool
) -> _Limits:
    titles = table.columns.titles
    limits = _Limits()
    weight = titles[table.columns.weight]
    own = [] if is_weightless else on_the_weight(statements, table)
    by_column: dict[tuple[str, Sense], list[Statement]] = {}
    for each in statements:
        if each in own:
            continue
        if (k := _column_of(each, table, places)) is None:
            _set_aside(each, table, given, limits)
        elif each.limit.may_be_minutes:
            _settle_minutes(each, titles[k], table, given, limits)
        else:
            by_column.setdefault((titles[k], _sense_of(each)), []).append(each)

    is_given = table.options.capacity is not None
    if not is_given and (rule := in_place_of(weight, "<=", given)):
        _replace(own, rule, table, limits)
    elif is_given or own or not (is_weightless or given.minimizes or any(not rule.is_per for rule in given.limits)):
        capacity = find_capacity(own, [each for each in statements if each not in own], table)
        limits.capacity = Rule(weight, "<=", signed_if_allowed(capacity.value, "the capacity", table.options))
        limits.source = capacity.source
        limits.ignored += capacity.replaced
        if knapsacks := given_knapsacks(table.options, table.evidence, with_unit=True):
            limits.written += [
                WrittenLimit(Rule(weight, "<=", number), f"the capacity {cell!r} of {name}", cell, None, "knapsack")
                for name, (cell, number) in knapsacks.items()
            ]
        elif is_given:
            cell = table.options.capacity
            limits.written.append(WrittenLimit(limits.capacity, f"the capacity {cell!r}", cell, option="capacity"))
        else:
            limits.written += [
                WrittenLimit(limits.capacity, capacity_source(each.source), each.cell, each, "capacity") for each in own
            ]
    for (title, sense), same in by_column.items():
        if rule := in_place_of(title, sense, given):
            _replace(same, rule, table, limits)
        else:
            _add_stated(title, sense, same, table, limits)
    return limits


def find_limits(table: TableRules) -> TableLimits:
    given = table.given
    around = around_the_items(table.grid, table.columns, table.rows)
    statements = [*around, *table.statements, *in_columns(table, table.item_rows)]
    limits = _sort_limits(statements, table, table.places, given, table.is_weightless)
    every = dict.fromkeys(filter(None, [limits.capacity, *limits.stated, *given.limits]))
    return TableLimits(
        **vars(replace(table.adding(limits.notes, limits.ignored), statements=tuple(statements))),
        rules=replace(given, limits=list(every)),
        capacity=limits.capacity,
        capacity_source=limits.source,
        stated=limits.stated,
        written=(*limits.written, *_written_in_options(table)),
    )
