"""The final check of an answer. It reads the rows of the rules, and shares no arithmetic with their solving."""

import numpy as np

from solvers._common.numbers import Integers, unscale
from solvers._problems.answer import Answer
from solvers._problems.rules.rows import UNLIMITED, Constraint
from solvers._problems.rules.translation import Translation

_SURELY_OVER = 2**62.5  # This is above every limit, and below an overflow.


def counts_of(answer: Answer, size: int) -> Integers:
    counts = np.zeros(size, np.int64)
    counts[answer.selected] = answer.copies()
    return counts


def totals_of(constraint: Constraint, counts: Integers) -> Integers:
    rows = constraint.rows
    taken = np.minimum(counts, 1) if constraint.counts_once else counts
    totals = np.zeros(len(rows), np.int64)
    np.add.at(totals, rows.rows, rows.amounts * taken[rows.items])
    return totals


def broken_row(constraint: Constraint, counts: Integers) -> str | None:
    rows = constraint.rows
    sizes = np.bincount(rows.rows, np.abs(rows.amounts.astype(np.float64)) * counts[rows.items])
    if not constraint.counts_once and sizes.max(initial=0) > _SURELY_OVER:
        return f"the selection's total for {constraint.label} is beyond 2^62"
    totals = totals_of(constraint, counts)
    is_low = (totals < rows.low) & (rows.low != -UNLIMITED)
    is_high = (totals > rows.high) & (rows.high != UNLIMITED)
    for row in np.flatnonzero(is_low | is_high).tolist():
        where = f" for {constraint.name_row(row)}" if constraint.name_row else ""
        if constraint.is_about_items:
            return f"the selection breaks the rule {constraint.label}{where}"
        return f"the selection has {unscale(totals[row], constraint.decimals)}{where}, which breaks {constraint.label}"
    return None


def broken_rule(translation: Translation, answer: Answer) -> str | None:
    selected = answer.selected
    copies = answer.copies()
    if (selected[1:] <= selected[:-1]).any():
        return "the selection lists an item twice"
    for k in np.flatnonzero((copies < 1) | (copies > translation.most_copies)):
        return f"the selection takes {copies[k]} of item {selected[k]}, which its quantity does not allow"
    if np.abs(translation.profits[selected].astype(np.float64)).dot(copies) > _SURELY_OVER:
        return "the selection's profit is beyond 2^62"
    counts = counts_of(answer, len(translation.profits))
    return next(filter(None, (broken_row(constraint, counts) for constraint in translation.constraints)), None)
