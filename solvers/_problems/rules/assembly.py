"""From columns and the rules on them to exact integers whose totals cannot overflow."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
from typing import Any, Literal, NamedTuple

import numpy as np

from solvers._common.errors import InputError
from solvers._common.numbers import SUM_LIMIT, Integers, Scaled, exact, scale, scale_one
from solvers._problems.rules.cells import Place, categories_in, marked_in, quantities_in
from solvers._problems.rules.limit import UNLIMITED, Limit
from solvers._problems.rules.stock import Mark, Stock
from solvers._problems.rules.wording import Rule, Rules

# A rounded amount never helps a selection to meet its limit.
_ROUNDING = {"<=": ROUND_CEILING, ">=": ROUND_FLOOR, "=": ROUND_HALF_EVEN}
_ROUNDED = {"<=": "rounded up", ">=": "rounded down", "=": "rounded"}
_MARKS: tuple[Literal["must", "never"], ...] = ("must", "never")


class Table(NamedTuple):
    """The columns that the rules name, by title. One title may be read in both ways."""

    amounts: Mapping[str, Any]  # what `scale` takes
    cells: Mapping[str, Sequence[Any]]
    place: Place


class Parts(NamedTuple):
    profits: Scaled
    limits: tuple[Limit, ...]
    stock: Stock
    rounding: str = ""


def _scaled(values: Any, title: str, rounding: str, place: Place) -> Scaled:
    try:
        return scale(values, repr(title), rounding)
    except InputError:
        for item, value in enumerate(values):
            exact(value, f"{title!r} of {place(item)}")
        raise


def _stock(size: int, rules: Rules, table: Table) -> Stock:
    if rules.quantity is not None:
        quantities = quantities_in(table.cells[rules.quantity], rules.quantity, table.place)
    else:
        quantities = np.full(size, UNLIMITED if rules.copies is None else min(rules.copies, UNLIMITED))
    marks = []
    for kind in _MARKS:
        for title in getattr(rules, kind):
            items = marked_in(table.cells[title], title, table.place)
            if len(items):
                marks.append(Mark(kind, title, items, tuple(map(table.place, items.tolist()))))
    return Stock(quantities, rules.quantity or "", tuple(marks))


def most_of_each(stock: Stock, limits: Sequence[Limit]) -> Integers:
    most = stock.most()
    for limit in limits:
        np.minimum(most, limit.most_copies(), out=most)
    return most


def _refuse_endless(most: Integers, limits: Sequence[Limit], place: Place) -> None:
    endless = np.flatnonzero(most == UNLIMITED)
    if not len(endless):
        return
    item = int(endless[0])
    for limit in limits:
        if limit.groups is None and limit.rule.sense != ">=" and limit.amounts[item]:
            raise InputError(f"{limit.rule} allows totals beyond 2^62 - 1 = {SUM_LIMIT}; use a larger unit")
    raise InputError(
        f"{place(item)} has unlimited copies and weighs nothing in any upper limit, so there is no most that "
        "can be taken; give it a weight or a quantity"
    )


def _coarser(column: Scaled, rounding: str) -> Iterator[Scaled]:
    """The column itself, then with ever fewer decimals."""
    yield column
    values = column.values.tolist()
    for dropped in range(1, column.decimals + 1):
        coarse = np.array([scale_one(value, -dropped, rounding) for value in values], np.int64)
        rounded = int(np.count_nonzero([value % 10**dropped for value in values]))
        yield Scaled(coarse, column.decimals - dropped, max(rounded, column.rounded))


def _fitted(column: Scaled, most: Integers, title: str, rounding: str) -> Scaled:
    """With fewer decimals, if the total of all copies needs that."""
    if column.values.astype(np.float64).dot(most) < SUM_LIMIT / 2:
        return column
    for coarse in _coarser(column, rounding):
        if coarse.values.astype(object).dot(most.astype(object)) <= SUM_LIMIT:
            return coarse
    raise InputError(
        f"over all the copies that can be taken, {title} adds up to more than the limit of 2^62 - 1 = {SUM_LIMIT}; "
        "use a larger unit, or smaller quantities"
    )


def _amounts(rule: Rule, stock: Stock, table: Table) -> Scaled:
    if rule.column is None or rule.is_per:
        return Scaled(np.ones(len(stock.quantities), np.int64))
    rounding = _ROUNDING[rule.sense]
    column = _scaled(table.amounts[rule.column], rule.column, rounding, table.place)
    if rule.sense == ">=" or (stock.quantities < UNLIMITED).all():
        return column
    # Unlimited copies can reach any limit, so the limit itself must fit.
    fitting = (
        each for each in _coarser(column, rounding) if scale_one(rule.number, each.decimals, rounding) <= SUM_LIMIT
    )
    return next(fitting, column)


def _limit(rule: Rule, amounts: Scaled, table: Table) -> Limit:
    if rule.is_per:
        return Limit.per_value(rule, *categories_in(table.cells[rule.name]))
    if amounts.rounded and rule.sense == "=":
        raise InputError(f"{rule} cannot be met exactly: the column has too many decimals for 64 bits; round them")
    return Limit.on_total(rule, amounts.values, amounts.decimals)


def assemble(profits: Any, rules: Rules, table: Table) -> Parts:
    profit = _scaled(profits, "profit", ROUND_HALF_EVEN, table.place)
    stock = _stock(len(profit.values), rules, table)
    columns = [_amounts(rule, stock, table) for rule in rules.limits]
    limits = [_limit(rule, column, table) for rule, column in zip(rules.limits, columns, strict=True)]
    most = most_of_each(stock, limits)
    _refuse_endless(most, limits, table.place)

    most = np.maximum(most, 1)  # an item that does not fit may still be one that must be taken
    profit = _fitted(profit, most, "the profit", ROUND_HALF_EVEN)
    notes = [f"{profit.rounded} profit(s) rounded to {profit.decimals} decimals"] if profit.rounded else []
    for k, (rule, column) in enumerate(zip(rules.limits, columns, strict=True)):
        fitted = _fitted(column, most, repr(rule.name), _ROUNDING[rule.sense])
        if fitted is not column:
            limits[k] = _limit(rule, fitted, table)
        if fitted.rounded:
            how = _ROUNDED[rule.sense]
            notes.append(f"{fitted.rounded} number(s) of {rule.name!r} {how} to {fitted.decimals} decimals")
    return Parts(profit, tuple(limits), stock, "; ".join(f"{note} to fit 64-bit integers" for note in notes))
