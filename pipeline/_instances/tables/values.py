"""The profits, weights and names of the rows that are items, whether they were read one by one or in bulk."""

from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline._instances.tables.entries import Amounts, Entry
from solvers._common.digits import MOST_DIGITS, Digits
from solvers._common.numbers import Integers, scale_digits

if TYPE_CHECKING:
    from pipeline._instances.tables.bulk import Bulk

_WIDE = Context(prec=1000)

Numbers = Digits | list[Any]


def _percent_of(profits: Numbers, weights: Numbers) -> Numbers:
    if isinstance(profits, Digits) and isinstance(weights, Digits):
        places = profits.places + weights.places + np.int16(2)
        if int(profits.digits.max()) * int(weights.digits.max()) < 10**MOST_DIGITS:
            return Digits(profits.digits * weights.digits, places)
    first, second = (each.numbers() if isinstance(each, Digits) else each for each in (profits, weights))
    return [_WIDE.multiply(p, w).scaleb(Decimal(-2), _WIDE) for p, w in zip(first, second, strict=True)]


def item_numbers(entries: list[Entry], places: Integers, amounts: Amounts, bulk: "Bulk | None") -> tuple[Any, Any]:
    """The profits and the weights of the items at `places`."""

    def column(k: int, by_place: dict[int, Any]) -> Numbers:
        return bulk.numbers(k, by_place, places) if bulk else [by_place[place] for place in places.tolist()]

    single = [entry for entry in entries if not entry.is_run]
    profits = column(amounts.columns.profit, {entry.place: entry.profit for entry in single})
    weights = column(amounts.columns.weight, {entry.place: entry.weight for entry in single})
    if amounts.options.profit_percent:
        profits = _percent_of(profits, weights)
    return (
        scale_digits(profits, "profit", ROUND_HALF_EVEN) if isinstance(profits, Digits) else profits,
        scale_digits(weights, "weight", ROUND_CEILING) if isinstance(weights, Digits) else weights,
    )


def item_names(entries: list[Entry], places: Integers, bulk: "Bulk | None") -> tuple[str, ...]:
    names = {entry.place: entry.label or f"row {entry.number}" for entry in entries if not entry.is_run}
    return tuple(bulk.names(names, places) if bulk else (names[place] for place in places.tolist()))
