"""A reduced problem with rules as kernels read it: by falling profit for the share of the upper limits that is used."""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._problems.rules.rows import Rows


class Ruled(NamedTuple):
    """The entries from `starts[k]` to `starts[k + 1]` give the rows and the amounts of item k."""

    profits: Integers
    starts: Integers
    rows: Integers
    amounts: Integers
    low: Integers
    high: Integers
    origins: Integers  # Each item's position in the problem.
    used: Integers  # Working space, with an entry for each row.


def sorted_by_worth(profits: Integers, rows: Rows) -> Ruled:
    size = len(profits)
    shares = np.bincount(rows.items, rows.amounts / np.maximum(rows.high[rows.rows], 1), size)
    order = np.argsort(shares / np.maximum(profits, 1e-9), kind="stable")
    places = np.argsort(order)[rows.items]
    entries = np.argsort(places, kind="stable")
    entries = entries[rows.amounts[entries] != 0]
    starts = np.searchsorted(places[entries], np.arange(size + 1))
    ends = rows.low.copy(), rows.high.copy()
    return Ruled(
        profits[order], starts, rows.rows[entries], rows.amounts[entries], *ends, order, np.empty_like(ends[0])
    )
