"""Orders of items, and the running minimums with which a repair stops early."""

import numpy as np

from solvers._common.numbers import Integers

BLOCK = 32  # items that a repair settles with one vectorised sum where it can


def ratio_order(profits: Integers, weights: Integers) -> Integers:
    """Return positions by falling profit/weight, compared exactly; ties stay in input order."""
    if int(profits.max(initial=0)) * int(weights.max(initial=0)) < 2**51:
        # Unequal ratios of numbers this small are unequal as floats too.
        return np.argsort(-(profits / weights), kind="stable")
    keys = [-((p << 128) // w) for p, w in zip(profits.tolist(), weights.tolist(), strict=True)]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)


def bundle_first_order(profits: Integers, weights: Integers) -> Integers:
    """Return the array H of the DKP paper: `ratio_order`, with a group's third item ahead of its equals."""
    listed = np.arange(len(profits)).reshape(-1, 3)[:, [2, 0, 1]].ravel()
    return listed[ratio_order(profits[listed], weights[listed])]


def suffix_minimum(values: Integers) -> Integers:
    return np.minimum.accumulate(values[::-1])[::-1].copy()


def block_minimum(values: Integers) -> Integers:
    return np.minimum.reduceat(values, np.arange(0, len(values), BLOCK))
