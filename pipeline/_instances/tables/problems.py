"""A table's numbers and rules as a problem."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pipeline._instances.rules import simplest_problem
from pipeline._instances.tables.entries import Amounts
from pipeline._instances.tables.rule_columns import RuleColumns
from solvers import DiscountedKnapsack, Knapsack
from solvers._common.numbers import Integers
from solvers._problems import Problem
from solvers._problems.rules.assembly import Table
from solvers._problems.rules.cells import label_of
from solvers._problems.rules.wording import Rule, Rules, folded


def _groups_of_three(amounts: Amounts, column: int, places: Integers) -> list[str]:
    """Each item's group: by its name where those tell the groups apart, and otherwise by a number."""
    cells = amounts.grid.column(column)
    labels = [label_of(cells[place]) for place in places[::3].tolist()]
    if len(set(map(folded, labels)) - {""}) < len(labels):
        labels = [str(number) for number in range(1, len(labels) + 1)]
    return [label for label in labels for _ in range(3)]


def table_problem(
    numbers: tuple[Any, Any],
    amounts: Amounts,
    places: Integers,
    rules: Rules,
    cells: RuleColumns,
    name_of: Callable[[int], str],
) -> Problem:
    """`numbers` are the profits and the weights of the items at `places`."""
    columns = amounts.columns
    profits, weights = numbers
    weight = columns.titles[columns.weight]
    limits = rules.limits
    if len(limits) == 1 and rules == Rules([Rule(weight, "<=", limits[0].number)]):
        kind = Knapsack if columns.group is None else DiscountedKnapsack
        return kind(profits, weights, limits[0].number)

    others = dict(cells.cells)
    if columns.group is not None:
        title = columns.titles[columns.group]
        others[title] = _groups_of_three(amounts, columns.group, places)
        rules = replace(rules, limits=[*limits, Rule(title, "<=", 1, is_per=True)])
    totals = {columns.titles[columns.profit]: profits, weight: weights, **cells.numbers}
    return simplest_problem(profits, rules, Table(totals, others, name_of))
