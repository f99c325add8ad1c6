"""One limit and at most or exactly one item of each group, as upgrades from each group's lightest choice."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers


class Upgrades(NamedTuple):
    """A group's upgrades are consecutive, and rise in both profit and weight. At most one of them is made."""

    held: Integers  # These items are taken if no upgrade is.
    capacity: int  # This is what they leave, and it is negative if they do not fit.
    items: Integers  # It is -1 for the upgrade from an item of negative weight to no item.
    replaced: Integers  # The held item that each upgrade takes the place of, or -1.
    profits: Integers
    weights: Integers
    groups: Integers  # They are numbered from 0 without a gap.


def _firsts(groups: Integers) -> NDArray[np.bool_]:
    return np.diff(groups, prepend=-1) != 0


def _stacked(values: Integers, groups: Integers, count: int) -> Integers:
    """Return the values, shifted so that none is negative and each group's lie above those of the groups before it."""
    lowest = np.zeros(count, np.int64)
    np.minimum.at(lowest, groups, values)
    values = values - lowest[groups]
    spans = np.zeros(count, np.int64)
    np.maximum.at(spans, groups, values + 1)
    return values + (np.cumsum(spans) - spans)[groups]


def _undominated(profits: Integers, weights: Integers, groups: Integers, count: int) -> Integers:
    """Return, by group and weight, the choices that no other of their group equals or beats in profit and weight."""
    loads = _stacked(weights, groups, count)
    order = np.argsort(loads, kind="stable")
    worths = _stacked(profits, groups, count)[order]
    order = order[np.diff(np.maximum.accumulate(worths), prepend=-1) > 0]
    return order[np.diff(loads[order], append=-1) != 0]


def upgrades(
    profits: Integers, weights: Integers, groups: Integers, is_required: NDArray[np.bool_], capacity: int
) -> Upgrades:
    """`groups` has each item's place in `is_required`. Every required group has an item."""
    optional = np.flatnonzero(~is_required)  # Each has the choice of no item, which comes first and wins a tie.
    nothing = np.zeros(len(optional), np.int64)
    items = np.concatenate([nothing - 1, np.arange(len(profits))])
    profits, weights = np.concatenate([nothing, profits]), np.concatenate([nothing, weights])
    groups = np.concatenate([optional, groups])
    kept = _undominated(profits, weights, groups, len(is_required))

    is_first = _firsts(groups[kept])
    lightest, others = kept[is_first], kept[~is_first]
    capacity -= int(weights[lightest].sum())
    others = others[weights[others] - weights[lightest[groups[others]]] <= capacity]
    richest = lightest.copy()
    is_last = np.diff(groups[others], append=-1) != 0
    richest[groups[others[is_last]]] = others[is_last]
    if int((weights[richest] - weights[lightest]).sum()) <= capacity:
        lightest, others = richest, others[:0]

    bases = lightest[groups[others]]
    held = items[lightest]
    return Upgrades(
        held=held[held >= 0],
        capacity=capacity,
        items=items[others],
        replaced=items[bases],
        profits=profits[others] - profits[bases],
        weights=weights[others] - weights[bases],
        groups=np.cumsum(_firsts(groups[others])) - 1,
    )
