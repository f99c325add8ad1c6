"""A statement as columns of instances.parquet."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from solvers._common.numbers import Scaled, exact
from solvers._problems.rules.rows import UNLIMITED
from solvers._problems.rules.statement import Limit, Link, Mark, Statement
from solvers._problems.rules.wording import Rule

COLUMNS: dict[str, Any] = {"minimize": bool, "rules": str, "rule_groups": list[int], "quantities": list[int]}


def _described(limit: Limit) -> dict[str, Any]:
    rule = limit.rule
    described = {"column": rule.column, "sense": rule.sense, "limit": f"{Decimal(rule.number):f}"}
    if rule.is_per:
        return described | {"value": rule.value, "values": limit.labels}
    return described | {"decimals": limit.decimals}


def as_columns(statement: Statement) -> dict[str, Any]:
    """`profits_scaled` has the numbers as the user gave them, and `weights_scaled` those of each limit on a total."""
    limits = statement.limits
    marks = [
        {"rule": mark.kind, "column": mark.title, "items": mark.items.tolist(), "names": mark.names}
        for mark in statement.marks
    ]
    rules = {"limits": list(map(_described, limits)), "quantity": statement.quantity_title or None, "marks": marks}
    if statement.links:
        rules["links"] = [
            {"rule": link.kind, "column": link.title, "pairs": link.pairs.tolist(), "names": link.names}
            for link in statement.links
        ]
    return {
        "minimize": statement.minimizes,
        "profit_decimals": statement.profits.decimals,
        "profits_scaled": -statement.profits.values if statement.minimizes else statement.profits.values,
        "weights_scaled": np.array([limit.amounts for limit in limits if limit.groups is None], np.int64).ravel(),
        "rules": json.dumps(rules),
        "rule_groups": np.array([limit.groups for limit in limits if limit.groups is not None], np.int64).ravel(),
        "quantities": np.where(statement.quantities == UNLIMITED, -1, statement.quantities),
    }


def _limits(described: list[dict[str, Any]], row: Mapping[str, Any], size: int) -> tuple[Limit, ...]:
    per_rules = sum("values" in each for each in described)
    groups = iter(np.array(row["rule_groups"], np.int64).reshape(per_rules, size))
    amounts = iter(np.array(row["weights_scaled"], np.int64).reshape(len(described) - per_rules, size))
    limits = []
    for each in described:
        number = exact(each["limit"], "a stored limit", signed=True)
        rule = Rule(each["column"], each["sense"], number, "values" in each, each.get("value"))
        if rule.is_per:
            limits.append(Limit(rule, np.ones(size, np.int64), 0, next(groups), tuple(each["values"])))
        else:
            limits.append(Limit(rule, next(amounts), each["decimals"]))
    return tuple(limits)


def from_columns(row: Mapping[str, Any]) -> Statement:
    rules = json.loads(row["rules"])
    minimizes = bool(row.get("minimize"))
    profits = np.array(row["profits_scaled"], np.int64)
    quantities = np.array(row["quantities"], np.int64)
    marks = (
        Mark(each["rule"], each["column"], np.array(each["items"]), tuple(each["names"])) for each in rules["marks"]
    )
    links = (
        Link(each["rule"], each["column"], np.array(each["pairs"]), {int(k): name for k, name in each["names"].items()})
        for each in rules.get("links", ())
    )
    return Statement(
        profits=Scaled(-profits if minimizes else profits, row["profit_decimals"]),
        limits=_limits(rules["limits"], row, len(profits)),
        quantities=np.where(quantities < 0, UNLIMITED, quantities),
        quantity_title=rules["quantity"] or "",
        marks=tuple(marks),
        links=tuple(links),
        minimizes=minimizes,
        rounding=row.get("rounding") or "",
    )
