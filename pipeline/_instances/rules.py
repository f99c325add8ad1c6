"""The rules among the reading options, and the problem that they make."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from pipeline._instances.instance import Instance
from pipeline._instances.marks import given_number
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.reading import Ignored, Role
from solvers import InputError, Knapsack, KnapsackWithRules, MultidimensionalKnapsack
from solvers._common.numbers import SUM_LIMIT, Number, Scaled, exact
from solvers._problems import LinearProblem
from solvers._problems.rules.assembly import RuleColumns, assemble
from solvers._problems.rules.wording import COUNT, UNLIMITED_WORD, Rule, Rules, find_column, means_count, parse_rules
from solvers._problems.use import Sense


def given_rules(
    titles: Sequence[str], options: ReadOptions, marks_in_file: set[str], with_units: bool = False
) -> Rules:
    def read_number(text: str, what: str) -> Number:
        number = given_number(text, f"{what}:", options.decimal, marks_in_file, with_units)
        return signed_if_allowed(number, what, options)

    given = {
        name: getattr(options, name) for name in ("limit", "per", "quantity", "must", "never", "requires", "excludes")
    }
    rules = parse_rules(titles, **given, allow_negative=options.allow_negative, read_number=read_number)
    return replace(rules, minimizes=options.minimize is not None)


def signed_if_allowed(number: Number, what: str, options: ReadOptions) -> Number:
    if number < 0 and not options.allow_negative:
        raise InputError(f"{what} is {number}; it must not be negative without {how_to_set('allow_negative')}")
    return exact(number, what, signed=True)


def in_place_of(column: str | None, sense: Sense, given: Rules) -> Rule | None:
    """Return the user's limit on that total, which replaces one that the file states."""
    return next(
        (rule for rule in given.limits if not rule.is_per and (rule.column, rule.sense) == (column, sense)), None
    )


def roles_of(rules: Rules) -> dict[str, Role]:
    roles: dict[str, Role] = {"quantity": rules.quantity} if rules.quantity else {}
    for role, titles in (
        ("must", rules.must),
        ("never", rules.never),
        ("requires", rules.requires),
        ("excludes", rules.excludes),
    ):
        if titles:
            roles[role] = titles[0] if len(titles) == 1 else tuple(titles)
    return roles


def in_words(rules: Rules) -> list[str]:
    """Return the limits, and a quantity that holds for every item."""
    words = list(map(str, rules.limits))
    if rules.copies is None:
        words.append(f"quantity {UNLIMITED_WORD}")
    elif rules.copies != 1:
        words.append(f"quantity {rules.copies}")
    return words


def simplest_problem(profits: Any, rules: Rules, table: RuleColumns) -> LinearProblem:
    """Return a problem of a plain type if the rules are only upper limits on totals, and otherwise one with rules."""
    parts = assemble(profits, rules, table)
    ruled = KnapsackWithRules.of(parts)
    limits = parts.limits
    if not ruled.plain_type or not limits or parts.marks or not parts.quantities.all():
        return ruled
    problem: LinearProblem
    if len(limits) == 1:
        problem = Knapsack(parts.profits, Scaled(limits[0].amounts, limits[0].decimals), limits[0].rule.number)
        problem.row_names = ruled.row_names
    else:
        problem = MultidimensionalKnapsack.from_columns(
            ruled.columns()
            | {
                "constraints": len(limits),
                "constraint_names": ruled.row_names,
                "row_decimals": ruled.row_decimals,
                "capacities_scaled": [min(int(limit.ends()[1][0]), SUM_LIMIT) for limit in limits],
                "stated_capacities": [str(Decimal(limit.rule.number)) for limit in limits],
            }
        )
        problem.stated_capacities = tuple(limit.rule.number for limit in limits)
    problem.rounding = parts.rounding
    return problem


def with_rules(instance: Instance, options: ReadOptions) -> Instance:
    """Return a benchmark file's instance under the user's rules, for which its stated optimum does not hold.

    Its columns are `profit` and the names of its rows of weights.
    """
    problem = instance.problem
    reading = instance.reading
    if not options.has_rules or reading is None:
        return instance
    assert isinstance(problem, LinearProblem)
    profits = Scaled(problem.profits, problem.profit_decimals)
    rows = zip(problem.row_names, np.atleast_2d(problem.weights), problem.row_decimals, strict=True)
    amounts = {"profit": profits} | {name: Scaled(row, decimals) for name, row, decimals in rows}
    cells = {title: column.values / 10**column.decimals for title, column in amounts.items()}
    given = given_rules(list(amounts), options, set())

    own = [Rule(name, "<=", limit) for name, limit in zip(problem.row_names, problem.stated_capacities, strict=True)]
    replaced = [rule for rule in own if options.capacity is None and in_place_of(rule.column, rule.sense, given)]
    if replaced and problem.has_stand_ins:
        raise InputError(f"the file's numbers were scaled for its own limit {replaced[0]}; change that with --capacity")
    own = [rule for rule in own if rule not in replaced]
    capacity = reading.capacity if own else None
    if problem.groups < problem.size:
        cells["group"] = np.arange(problem.size) // problem.group_size
        own.append(Rule("group", "<=", 1, is_per=True))

    def place(item: int) -> str:
        return repr(instance.item_names[item]) if instance.item_names else f"item {item}"

    table = RuleColumns(amounts, {title: column.tolist() for title, column in cells.items()}, place)
    roles = {**reading.roles, **roles_of(given)}
    if options.objective is not None and given.minimizes:
        is_count = means_count(options.objective, list(amounts))
        title = COUNT if is_count else find_column(options.objective, list(amounts), "minimize")
        profits = Scaled(np.ones(problem.size, np.int64)) if is_count else amounts[title]
        roles["minimize"] = title
    ruled = simplest_problem(profits, replace(given, limits=own + given.limits), table)
    ruled.rounding = "; ".join(filter(None, (problem.rounding, ruled.rounding)))
    ignored = (*reading.ignored, *(Ignored("limit", rule.name, value=rule.number) for rule in replaced))
    reading = replace(reading, roles=roles, capacity=capacity, applied=tuple(in_words(given)), ignored=ignored)
    return replace(instance, problem=ruled, optimum=None, reading=reading)
