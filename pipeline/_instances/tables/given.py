"""The rules that the user gives for a table, and what they leave unused."""

from dataclasses import replace

from pipeline._instances.reading import Ignored
from pipeline._instances.rules import given_rules
from pipeline._instances.tables.entries import Amounts
from pipeline._instances.tables.statements import Statement
from pipeline._instances.tables.unused import unused_columns, unused_fields
from solvers._common.numbers import Integers
from solvers._problems.rules.wording import COUNT, Rules, folded


def rules_of(amounts: Amounts, notes: list[str]) -> Rules:
    """A rule per group takes the place of the discounted problem's own."""
    columns = amounts.columns
    rules = given_rules(columns.titles, amounts.options, amounts.evidence)
    if columns.group is not None and any(
        rule.is_per and rule.column == columns.titles[columns.group] for rule in rules.limits
    ):
        amounts.columns = replace(columns, group=None)
    namesakes = [title for title in columns.titles if folded(title) == COUNT and title != rules.quantity]
    if namesakes and any(rule.column is None for rule in rules.limits):
        notes.append(f'{COUNT} is the number of items taken; for the total of the column, write "{COUNT}" in quotes')
    return rules


def unused_parts(amounts: Amounts, places: Integers, statements: list[Statement], rules: Rules) -> list[Ignored]:
    grid, columns = amounts.grid, amounts.columns
    used = {each.source.title for each in statements} | {*rules.must, *rules.never}
    used |= {title for title in (rules.quantity, *(rule.column for rule in rules.limits)) if title}
    unused = [*unused_columns(grid, columns, places, used), *unused_fields(grid, used)]
    weight = columns.titles[columns.weight]
    if columns.weight != columns.profit and not rules.limit_the_total_of(weight):
        unused.insert(0, Ignored("column", weight, "cost"))
    return unused
