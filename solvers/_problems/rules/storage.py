"""The rules as columns of instances.parquet."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from solvers._common.numbers import Scaled, exact
from solvers._problems.rules.assembly import Parts
from solvers._problems.rules.limit import UNLIMITED, Limit
from solvers._problems.rules.stock import Mark, Stock
from solvers._problems.rules.wording import Rule

COLUMNS: dict[str, Any] = {"rules": str, "rule_groups": list[int], "quantities": list[int]}


def _described(limit: Limit) -> dict[str, Any]:
    rule = limit.rule
    described = {"column": rule.column, "sense": rule.sense, "limit": f"{Decimal(rule.number):f}"}
    if rule.is_per:
        return described | {"value": rule.value, "values": limit.labels}
    return described | {"decimals": limit.decimals}


def as_columns(limits: tuple[Limit, ...], stock: Stock) -> dict[str, Any]:
    """Beside `weights_scaled`, which has the amounts of each limit on a total."""
    marks = [
        {"rule": mark.kind, "column": mark.title, "items": mark.items.tolist(), "names": mark.names}
        for mark in stock.marks
    ]
    rules = {"limits": [_described(limit) for limit in limits], "quantity": stock.title or None, "marks": marks}
    return {
        "rules": json.dumps(rules),
        "rule_groups": np.array([limit.groups for limit in limits if limit.groups is not None], np.int64).ravel(),
        "quantities": np.where(stock.quantities == UNLIMITED, -1, stock.quantities),
    }


def from_columns(row: Mapping[str, Any]) -> Parts:
    rules = json.loads(row["rules"])
    profits = np.array(row["profits_scaled"], np.int64)
    per_rules = sum("values" in each for each in rules["limits"])
    groups = iter(np.array(row["rule_groups"], np.int64).reshape(per_rules, len(profits)))
    amounts = iter(np.array(row["weights_scaled"], np.int64).reshape(len(rules["limits"]) - per_rules, len(profits)))
    limits = []
    for each in rules["limits"]:
        number = exact(each["limit"], "a stored limit")
        rule = Rule(each["column"], each["sense"], number, "values" in each, each.get("value"))
        if rule.is_per:
            limits.append(Limit.per_value(rule, next(groups), tuple(each["values"])))
        else:
            limits.append(Limit.on_total(rule, next(amounts), each["decimals"]))
    marks = (
        Mark(each["rule"], each["column"], np.array(each["items"]), tuple(each["names"])) for each in rules["marks"]
    )
    quantities = np.array(row["quantities"], np.int64)
    stock = Stock(np.where(quantities < 0, UNLIMITED, quantities), rules["quantity"] or "", tuple(marks))
    return Parts(Scaled(profits, row["profit_decimals"]), tuple(limits), stock, row.get("rounding") or "")
