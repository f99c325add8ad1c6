"""The final check of a selection with counts. It reads the rules as stated, and shares no code with their solving."""

from decimal import Decimal
from fractions import Fraction

import numpy as np

from solvers._common.numbers import Integers, unscale
from solvers._problems.rules.limit import Limit
from solvers._problems.rules.stock import Stock

_SURELY_OVER = 2**62.5  # above every limit, and below an overflow


def sums_of(limit: Limit, selected: Integers, counts: Integers) -> list[int]:
    """The selection's total in each row."""
    if limit.groups is None:
        return [int(limit.amounts[selected].dot(counts))]
    sums = np.zeros(len(limit.labels) + 1, np.int64)  # the last is for the items in no group
    np.add.at(sums, limit.groups[selected], limit.amounts[selected] * counts)
    return sums[:-1].tolist()


def _broken_limit(limit: Limit, selected: Integers, counts: Integers) -> str | None:
    rule = limit.rule
    if limit.amounts[selected].astype(np.float64).dot(counts) > _SURELY_OVER:
        return f"the selection's total for {rule} is beyond 2^62"
    exact = Fraction(Decimal(rule.number)) * 10**limit.decimals
    wanted = exact.numerator if exact.denominator == 1 else exact
    sums = sums_of(limit, selected, counts)
    for row in limit.stated_rows().tolist():
        total = sums[row]
        if (total > wanted and rule.sense != ">=") or (total < wanted and rule.sense != "<="):
            where = f" for {limit.labels[row]!r}" if limit.labels else ""
            return f"the selection has {unscale(total, limit.decimals)}{where}, which breaks {rule}"
    return None


def broken_rule(limits: tuple[Limit, ...], stock: Stock, selected: Integers, counts: Integers) -> str | None:
    if (selected[1:] <= selected[:-1]).any():
        return "the selection lists an item twice"
    for k in np.flatnonzero((counts < 1) | (counts > stock.quantities[selected]))[:1]:
        return f"the selection takes {counts[k]} of item {selected[k]}, which its quantity does not allow"
    for mark in stock.marks:
        for k in np.flatnonzero(np.isin(mark.items, selected) != (mark.kind == "must"))[:1]:
            return f"the selection breaks the rule {mark.kind} {mark.title!r} for {mark.names[k]}"
    return next(filter(None, (_broken_limit(limit, selected, counts) for limit in limits)), None)
