"""Making a problem from a table's numbers and rules."""

import re
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal
from typing import Any

import numpy as np

from pipeline._instances.describe import listed
from pipeline._instances.describe import rows as row_list
from pipeline._instances.options import how_to_set
from pipeline._instances.rules import simplest_problem
from pipeline._instances.tables.grids import Grid, is_blank
from pipeline._instances.tables.labels import keyword, unit_in
from pipeline._instances.tables.links import linked_names
from pipeline._instances.tables.stages import TableItems, TableLimits, TableNumbers, TableProblem, TableRuleColumns
from solvers import DiscountedKnapsack, InputError, Knapsack
from solvers._common.digits import MOST_DIGITS, Digits
from solvers._common.numbers import Integers, scale_digits, unscale
from solvers._problems import LinearProblem
from solvers._problems.rules.assembly import RuleColumns
from solvers._problems.rules.cells import label_of
from solvers._problems.rules.wording import COUNT, Rule, Rules, folded

_WIDE = Context(prec=1000)
Numbers = Digits | list[Any]


def _by_group(grid: Grid, column: int, title: str, places: Integers) -> Integers:
    """Return the order that puts the items at `places` group after group."""
    groups: defaultdict[str, list[int]] = defaultdict(list)
    cells = grid.column(column)
    group = ""
    for position, place in enumerate(places.tolist()):
        if not is_blank(cells[place]):  # A merged cell holds its value in the first row only.
            group = str(cells[place])
        groups[group].append(position)
    for group, members in groups.items():
        if len(members) != 3:
            raise InputError(
                f"group {group!r} has {len(members)} item(s), from row {grid.numbers[places[members[0]]]} on, but a "
                f"group of the discounted problem has 3. To ignore the column, use {how_to_set('group', repr(''))}; "
                f"for at most one of each group, use {how_to_set('per', shlex.quote(f'{title}<=1'))}"
            )
    return np.array(list(groups.values())).ravel()


def order_groups(table: TableRuleColumns) -> TableRuleColumns:
    """Put the items group after group, if a `group` column makes this the discounted problem."""
    k = table.columns.group
    if k is None:
        return table
    return table.keeping(_by_group(table.grid, k, table.columns.titles[k], table.places))


def _percent_of(profits: Numbers, weights: Numbers) -> Numbers:
    if isinstance(profits, Digits) and isinstance(weights, Digits):
        places = profits.places + weights.places + np.int16(2)
        if int(profits.digits.max()) * int(weights.digits.max()) < 10**MOST_DIGITS:
            return Digits(profits.digits * weights.digits, places)
    first, second = (each.numbers() if isinstance(each, Digits) else each for each in (profits, weights))
    return [_WIDE.multiply(p, w).scaleb(Decimal(-2), _WIDE) for p, w in zip(first, second, strict=True)]


def _scaled_unless_rounded(numbers: Numbers, name: str, rounding: str) -> Any:
    """A problem needs the numbers themselves where it rounds, so that items that cannot fit cause no rounding."""
    if not isinstance(numbers, Digits):
        return numbers
    scaled = scale_digits(numbers, name, rounding)
    return numbers.numbers() if scaled.rounded else scaled


def _profits_and_weights(table: TableRuleColumns) -> tuple[Any, Any]:
    profits = [1] * len(table.positions) if table.columns.counts_items else table.amounts(is_weight=False)
    weights = table.amounts(is_weight=True)
    if table.options.profit_percent:
        profits = _percent_of(profits, weights)
    return _scaled_unless_rounded(profits, "profit", ROUND_HALF_EVEN), _scaled_unless_rounded(
        weights, "weight", ROUND_CEILING
    )


def _names(table: TableItems, places: Integers) -> tuple[str, ...] | None:
    if table.columns.name is None:
        return None
    names = {entry.place: entry.label or f"row {entry.number}" for entry in table.entries if not entry.is_run}
    return tuple(table.bulk.names(names, places))


def _groups_of_three(table: TableNumbers, column: int, places: Integers) -> list[str]:
    """Return each item's group: its name where those tell the groups apart, and otherwise a number."""
    cells = table.grid.column(column)
    labels = [label_of(cells[place]) for place in places[::3].tolist()]
    if len(set(map(folded, labels)) - {""}) < len(labels):
        labels = [str(number) for number in range(1, len(labels) + 1)]
    return [label for label in labels for _ in range(3)]


def _problem(table: TableRuleColumns, profits: Any, weights: Any, name_of: Callable[[int], str]) -> LinearProblem:
    columns = table.columns
    rules = table.rules
    weight = columns.titles[columns.weight]
    limits = rules.limits
    if len(limits) == 1 and rules == Rules([Rule(weight, "<=", limits[0].number)]):
        kind = Knapsack if columns.group is None else DiscountedKnapsack
        return kind(profits, weights, limits[0].number)

    cells = dict(table.cells)
    if columns.group is not None:
        title = columns.titles[columns.group]
        cells[title] = _groups_of_three(table, columns.group, table.places)
        rules = replace(rules, limits=[*limits, Rule(title, "<=", 1, is_per=True)])
    totals = {columns.titles[columns.profit]: profits, weight: weights, **table.totals}
    return simplest_problem(profits, rules, RuleColumns(totals, cells, name_of, linked_names(table)))


def _empty_values(table: TableRuleColumns) -> Iterator[str]:
    for title in dict.fromkeys(rule.name for rule in table.rules.limits if rule.is_per and rule.value is None):
        pairs = zip(table.places.tolist(), table.cells[title], strict=True)
        if rows := [table.grid.numbers[place] for place, cell in pairs if not label_of(cell)]:
            yield f"{title!r} is empty in {row_list(rows)}, so no rule per {title!r} applies there"


def _notes_on_sizes(table: TableLimits, problem: LinearProblem) -> list[str]:
    """With a `capacity`, the problem's first row of weights is the weight column."""
    columns = table.columns
    capacity = table.capacity
    doubts = []
    profit = columns.titles[columns.profit]
    weight = columns.titles[columns.weight]
    unit = unit_in(weight)
    weights = np.atleast_2d(problem.weights)[0] if capacity else problem.profits
    all_fit = (
        capacity and not problem.has_quantities and unscale(weights.sum(), problem.weight_decimals) <= capacity.number
    )
    if unit and unit.scale != 1 and all_fit:
        doubts.append(f"every item fits: is the capacity in {unit.text}, as column {weight!r} is?")
    if capacity and columns.headless and not table.grid.items_only and len(columns.titles) == 2 and problem.size > 2:
        first = [
            unscale(problem.profits[0], problem.profit_decimals),
            unscale(weights[0], problem.weight_decimals),
        ]
        stands_out = any(each[0] > 2 * each[1:].max() for each in (problem.profits, weights))
        if problem.size - 1 in first or stands_out:
            doubts.append("the first row is read as an item; if it is a count and a capacity, use --skip-rows")
    are_rates = keyword(profit).endswith("return") and problem.profits.max() < 10**problem.profit_decimals
    senses = {rule.sense for rule in table.rules.limits}
    if senses == {">="} and not table.rules.minimizes:
        least = how_to_set("minimize", shlex.quote(columns.objective or COUNT))
        doubts.append(f"every limit is a minimum, so the most profit takes all that it can; for the least, use {least}")
    if are_rates and not table.options.profit_percent and not table.rules.minimizes:
        doubts.append(
            f"column {profit!r} is read as amounts, though all are below 1; "
            f"for rates, write percentages and use {how_to_set('profit_percent')}"
        )
    return doubts


def _listed_values(table: TableRuleColumns) -> Iterator[str]:
    """Yield an assumption for each column of a rule per value that has cells such as "G/F" beside its value "G"."""
    for title in dict.fromkeys(rule.name for rule in table.rules.limits if rule.is_per):
        named = {folded(rule.value) for rule in table.rules.limits if rule.name == title and rule.value}
        texts = dict.fromkeys(map(label_of, table.cells[title]))
        values = (named | set(map(folded, texts))) - {""}
        parts = {text: re.split(r"\s*[/,;|+&]\s*", folded(text)) for text in texts if folded(text) not in named}
        if lists := [repr(text) for text, each in parts.items() if len(each) > 1 and values.intersection(each)]:
            yield f"with {listed(lists)} in {title!r} counted as a separate value, and as none of its parts"


def _lone_matches(table: TableRuleColumns, problem: LinearProblem, name_of: Callable[[int], str]) -> Iterator[str]:
    """In a subset sum, a row that equals the target may be the payment itself, and not one of the invoices."""
    if table.capacity and table.columns.objective == table.capacity.column and not table.rules.minimizes:
        target = Decimal(table.capacity.number).scaleb(problem.profit_decimals)
        is_whole = target == int(target) and int(target) < 2**63
        for item in np.flatnonzero(problem.profits == int(target))[-1:].tolist() if is_whole else ():
            skip = how_to_set("skip_rows", str(table.grid.numbers[table.places[item]]))
            yield f"{name_of(item)} equals the capacity by itself; if it is the sum to be matched, use {skip}"


def build_problem(table: TableRuleColumns) -> TableProblem:
    places = table.places
    profits, weights = _profits_and_weights(table)
    names = _names(table, places)

    def name_of(item: int) -> str:
        row = f"row {table.grid.numbers[places[item]]}"
        return f"{names[item]!r} in {row}" if names and names[item] != row else row

    problem = _problem(table, profits, weights, name_of)
    notes = [*_empty_values(table), *_notes_on_sizes(table, problem)]
    notes += _lone_matches(table, problem, name_of)
    return TableProblem(
        **vars(table.adding(notes)), problem=problem, names=names, assumptions=tuple(_listed_values(table))
    )
