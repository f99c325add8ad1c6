"""A problem's rules one by one, so that any of them, or any part of one, can be left out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.rules.model import Box, Exact, Model
from solvers._problems.rules import KnapsackWithRules
from solvers._problems.rules.assembly import most_of_each
from solvers._problems.rules.limit import UNLIMITED, Limit
from solvers._problems.rules.stock import Mark, Stock

Demand = Limit | Mark | Stock  # the last stands for a column of quantities
_MOST_NAMED = 8


def demands_of(problem: KnapsackWithRules) -> list[Demand]:
    stock = problem.stock
    return [*problem.limits, *stock.marks, *([stock] if stock.title else [])]


def as_model(problem: KnapsackWithRules, demands: Sequence[Demand]) -> Model:
    """With no profits. More copies than would meet every minimum alone are never needed."""
    limits = [each for each in demands if isinstance(each, Limit)]
    is_lifted = problem.stock.title and not any(isinstance(each, Stock) for each in demands)
    quantities = np.full(problem.size, UNLIMITED) if is_lifted else problem.stock.quantities
    stock = Stock(quantities, marks=tuple(each for each in demands if isinstance(each, Mark)))
    needed = stock.least()
    for limit in limits:
        needed = np.maximum(needed, -(-limit.by_item(limit.low, 0) // np.maximum(limit.amounts, 1)))
    most = np.minimum(most_of_each(stock, limits), needed)
    return Model(np.zeros(problem.size, np.int64), limits, Box(stock.least(), most))


def is_met(demand: Demand, counts: Exact) -> bool:
    if isinstance(demand, Stock):
        return bool((counts <= demand.quantities).all())
    if isinstance(demand, Mark):
        return bool(((counts[demand.items] > 0) == (demand.kind == "must")).all())
    totals = demand.totals(counts.astype(object))
    return bool(((totals >= demand.low) & ((totals <= demand.high) | (demand.high == UNLIMITED))).all())


def members_of(demand: Demand, others: Sequence[Demand]) -> Integers:
    """The rows of a limit, or the places of a mark's items, lightest first so that few are left of them."""
    if isinstance(demand, Stock):
        return np.zeros(1, np.int64)
    if isinstance(demand, Limit):
        return np.flatnonzero(demand.is_active)
    weights = next((each.amounts[demand.items] for each in others if isinstance(each, Limit)), demand.items)
    return np.argsort(weights, kind="stable")


def narrowed(demand: Demand, members: Integers) -> Demand:
    if isinstance(demand, Mark):
        members = np.sort(members)
        return replace(demand, items=demand.items[members], names=tuple(demand.names[k] for k in members))
    return demand.only(members) if isinstance(demand, Limit) else demand


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def worded(part: Demand, whole: Demand) -> str:
    if isinstance(part, Stock):
        return f"quantity {part.title!r}"
    if isinstance(part, Mark):
        return f"{part.kind} {part.title!r} (for {_listed(part.names)})"
    if isinstance(whole, Limit) and part.is_active.sum() < whole.is_active.sum():
        return f"{part.rule} (for {_listed([repr(part.labels[row]) for row in np.flatnonzero(part.is_active)])})"
    return str(part.rule)
