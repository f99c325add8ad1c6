"""From columns and the rules on them to a statement in exact integers whose totals cannot overflow."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.digits import divided
from solvers._common.errors import InputError
from solvers._common.numbers import SUM_LIMIT, Integers, Scaled, exact, largest, scale, scale_one, smallest
from solvers._problems.rounding import rescaled, too_heavy
from solvers._problems.rules.cells import Place, categories_in, marked_in, pairs_in, quantities_in
from solvers._problems.rules.model import exceeds_limit, most_worth_taking
from solvers._problems.rules.rows import UNLIMITED, Rows
from solvers._problems.rules.statement import Limit, Link, Mark, Statement
from solvers._problems.rules.translation import Translation, translate
from solvers._problems.rules.wording import Rule, Rules

# A rounded amount never helps a selection to meet its limit.
_ROUNDING = {"<=": ROUND_CEILING, ">=": ROUND_FLOOR, "=": ROUND_HALF_EVEN}
_ROUNDED = {"<=": "rounded up", ">=": "rounded down", "=": "rounded"}
_MARKS: tuple[Literal["must", "never"], ...] = ("must", "never")
_LINKS: tuple[Literal["requires", "excludes"], ...] = ("requires", "excludes")


class RuleColumns(NamedTuple):
    """The columns that the rules name, by title. One title may be read in both ways."""

    amounts: Mapping[str, Any]  # These are columns of numbers, in any form that `scale` takes.
    cells: Mapping[str, Sequence[Any]]
    place: Place
    names: Sequence[Any] = ()  # The cells of `requires` and `excludes` call the items by these.


def _scaled(values: Any, title: str, rounding: str, rules: Rules, place: Place) -> Scaled:
    try:
        return scale(values, repr(title), rounding, rules.allows_negative)
    except InputError:
        for item, value in enumerate(values):
            where = f"{title!r} of {place(item)}"
            if exact(value, where, signed=True) < 0 and not rules.allows_negative:
                advice = "unless you pass allow_negative=True"
                raise InputError(f"{where} is {value}; it must not be negative, {advice}") from None
        raise


def _quantities(size: int, rules: Rules, table: RuleColumns) -> Integers:
    if rules.quantity is not None:
        return quantities_in(table.cells[rules.quantity], rules.quantity, table.place)
    return np.full(size, UNLIMITED if rules.copies is None else min(rules.copies, UNLIMITED))


def _marks(rules: Rules, table: RuleColumns) -> Iterator[Mark]:
    for kind in _MARKS:
        for title in getattr(rules, kind):
            items = marked_in(table.cells[title], title, table.place)
            if len(items):
                yield Mark(kind, title, items, tuple(map(table.place, items.tolist())))


def _links(rules: Rules, table: RuleColumns) -> Iterator[Link]:
    for kind in _LINKS:
        for title in getattr(rules, kind):
            pairs = pairs_in(table.cells[title], title, table.names, table.place, is_mutual=kind == "excludes")
            if len(pairs):
                yield Link(kind, title, pairs, {item: table.place(item) for item in np.unique(pairs).tolist()})


def _endless_error(statement: Statement, translation: Translation, most: Integers, place: Place) -> InputError:
    """Name an item that nothing holds back, if there is one, and otherwise one whose count has no known end."""
    rows = Rows.stacked([each.rows for each in translation.constraints if not each.counts_once]).as_maximums()
    is_held_back = np.bincount(rows.items[rows.amounts > 0], minlength=len(most)) > 0
    is_endless = most == UNLIMITED
    is_unbounded = is_endless & ~is_held_back & (translation.profits > 0)
    item = int((is_unbounded if is_unbounded.any() else is_endless).argmax())
    for limit in statement.limits:
        if (
            limit.rule.sense != ">="
            and not limit.rule.is_per
            and limit.amounts[item] > 0
            and (limit.ends()[1] == UNLIMITED).all()
        ):
            return InputError(f"{limit.rule} allows totals beyond 2^62 - 1 = {SUM_LIMIT}; use a larger unit")
    if is_unbounded.any():
        return InputError(
            f"{place(item)} has unlimited copies and weighs nothing in any upper limit, so each further copy is better "
            "and there is no finite optimum; give it a weight or a quantity"
        )
    return InputError(
        f"{place(item)} has unlimited copies, and unlimited copies of other items offset it in the limits, so there "
        "may be no finite optimum; give it a quantity"
    )


def _most_copies(statement: Statement, place: Place) -> Integers:
    """Return `most_worth_taking`, which under one capacity is found without the rows."""
    profits = statement.profits.values
    if (capacity := statement.one_capacity) and largest(profits) > 0:
        most = np.minimum(statement.quantities, capacity // statement.limits[0].amounts)
        return np.where(profits < 0, np.minimum(most, 1), most) if smallest(profits) < 0 else most
    translation = translate(statement)
    most = most_worth_taking(translation)
    if (most == UNLIMITED).any():
        raise _endless_error(statement, translation, most, place)
    return most


def _coarser(column: Scaled, dropped: int, rounding: str, is_possible: NDArray[Any]) -> Scaled:
    """Return the column without its last `dropped` decimals. Only the possible items count as rounded."""
    if not dropped:
        return column
    coarse, remainders = divided(column.values, dropped, rounding)
    rounded = int(np.count_nonzero(np.logical_and(is_possible, remainders)))
    return Scaled(coarse, column.decimals - dropped, max(rounded, column.rounded))


def _fitted(column: Scaled, most: Integers, title: str, rounding: str) -> Scaled:
    """Return the column with fewer decimals, if the total of all copies needs that."""
    copies = np.maximum(most, 1.0)  # An item that does not fit may be a must.
    total = float(copies.dot(abs(column.values)))
    # The estimate is off by less than a millionth, and rounding moves each copy by less than 1.
    doubt = SUM_LIMIT / 10**6 + len(copies) * largest(most)
    for dropped in range(column.decimals + 1):
        excess = total * 0.1**dropped - SUM_LIMIT
        if excess <= doubt:
            coarse = _coarser(column, dropped, rounding, most)
            if excess < -doubt or not exceeds_limit(coarse.values, np.maximum(most, 1)):
                return coarse
    raise InputError(
        f"over all the copies that can be taken, {title} adds up to more than the limit of 2^62 - 1 = {SUM_LIMIT}; "
        "use a larger unit, or smaller quantities"
    )


def _with_room_for_limit(rule: Rule, column: Scaled, is_possible: NDArray[np.bool_]) -> Scaled:
    """Unlimited copies can reach any limit, so the limit itself must fit in 64 bits."""
    rounding = _ROUNDING[rule.sense]
    for dropped in range(column.decimals + 1):
        if abs(scale_one(rule.number, column.decimals - dropped, rounding)) <= SUM_LIMIT:
            return _coarser(column, dropped, rounding, is_possible)
    return column


def _totals(rules: Rules, table: RuleColumns, quantities: Integers, is_out: NDArray[np.bool_]) -> dict[Rule, Scaled]:
    """Return the amounts for each limit on a column's total. The items that exceed a limit are added to `is_out`."""
    titles = {rule: rule.column for rule in rules.limits if rule.column and not rule.is_per}
    columns = {
        rule: _scaled(table.amounts[title], title, _ROUNDING[rule.sense], rules, table.place)
        for rule, title in titles.items()
    }
    for rule, column in columns.items():
        if rule.sense != ">=":
            is_out |= too_heavy(table.amounts[rule.name], column, rule.number)
    for rule, column in columns.items():
        columns[rule] = rescaled(table.amounts[rule.name], column, _ROUNDING[rule.sense], is_out, rule.number)
        if largest(quantities) == UNLIMITED and (rule.sense != ">=" or rules.minimizes):
            columns[rule] = _with_room_for_limit(rule, columns[rule], ~is_out)
    return columns


def _limit(rule: Rule, totals: Mapping[Rule, Scaled], table: RuleColumns, size: int) -> Limit:
    if rule.is_per:
        return Limit(rule, np.ones(size, np.int64), 0, *categories_in(table.cells[rule.name]))
    column = totals.get(rule) or Scaled(np.ones(size, np.int64))
    if column.rounded and rule.sense == "=":
        raise InputError(f"{rule} cannot be met exactly: the column has too many decimals for 64 bits; round them")
    return Limit(rule, column.values, column.decimals)


def assemble(profits: Any, rules: Rules, table: RuleColumns) -> Statement:
    """`profits` is the column of the objective, which is a cost if the rules minimize."""
    profit = _scaled(profits, "cost" if rules.minimizes else "profit", ROUND_HALF_EVEN, rules, table.place)
    size = len(profit.values)
    quantities = _quantities(size, rules, table)
    marks = tuple(_marks(rules, table))
    is_out = quantities == 0
    for mark in marks:
        is_out[mark.items] |= mark.kind == "never"
    totals = _totals(rules, table, quantities, is_out)
    with_all_items = profit
    profit = rescaled(profits, profit, ROUND_HALF_EVEN, is_out)
    has_stand_ins = profit is not with_all_items
    if rules.minimizes:
        profit = Scaled(-profit.values, profit.decimals, profit.rounded)

    def limits() -> tuple[Limit, ...]:
        return tuple(_limit(rule, totals, table, size) for rule in rules.limits)

    links = tuple(_links(rules, table))
    statement = Statement(profit, limits(), quantities, rules.quantity or "", marks, links, rules.minimizes)
    most = _most_copies(statement, table.place)

    profit = _fitted(profit, most, "the cost" if rules.minimizes else "the profit", ROUND_HALF_EVEN)
    if has_stand_ins and profit.rounded and not rules.minimizes:
        # If the copies have cost the decimals that were won, the instance keeps the id that stored results have for it.
        with suppress(InputError):
            plain = _fitted(with_all_items, most, "the profit", ROUND_HALF_EVEN)
            profit = plain if plain.decimals >= profit.decimals else profit
    notes = [f"{profit.rounded} profit(s) rounded to {profit.decimals} decimals"] if profit.rounded else []
    for rule, column in totals.items():
        totals[rule] = fitted = _fitted(column, most, repr(rule.name), _ROUNDING[rule.sense])
        if fitted is not column:
            statement = statement._replace(limits=limits())
        if fitted.rounded:
            how = _ROUNDED[rule.sense]
            notes.append(f"{fitted.rounded} number(s) of {rule.name!r} {how} to {fitted.decimals} decimals")
    return statement._replace(profits=profit, rounding="; ".join(f"{note} to fit 64-bit integers" for note in notes))
