"""The expectation efficiency of an item: Eqs. 8 and 10 of the GDEE paper, Formulas 5 and 4 of the DEE paper."""

import math
from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits, Floats
from solvers._kernels.compile import inline, kernel
from solvers._problems.kp01.layout import Items


class Terms(NamedTuple):
    """The parts of each item's score that no pass changes."""

    previous_ratios: Floats  # r(i-1); the first item stands for its own predecessor
    factors: Floats  # r(i) / r(i-1)
    profits: Floats  # (n - i + 1) p(i)
    weights: Floats  # (n - i + 1) w(i)


def score_terms(items: Items) -> Terms:
    ratios = items.profits / items.weights
    previous = np.append(ratios[0], ratios[:-1])
    left = np.arange(len(ratios), 0.0, -1.0)
    return Terms(previous, ratios / previous, left * items.profits, left * items.weights)


@inline
def score(terms: Terms, item: int, expected: float, room: float) -> float:
    """Return the item's score. `expected` is the profit still hoped for, and `room` is the capacity left."""
    i = np.uint64(item)
    denominator = room - terms.weights[i]
    value = terms.factors[i] * (expected - terms.profits[i]) / denominator
    return math.inf if denominator == 0 else value


@kernel
def _load(order: Integers, weights: Integers, room: int, bits: Bits) -> None:
    for item in order:
        if weights[item] <= room:
            bits[item] = 1
            room = room - weights[item]


def load_by_score(items: Items, loaded: int, scores: Floats) -> Bits:
    """Take the first `loaded` items, then by falling score each one that fits. A negative score keeps an item out."""
    bits = (np.arange(len(scores)) < loaded).astype(np.uint8)
    rest = scores[loaded:]
    order = loaded + np.argsort(-rest, kind="stable")[: np.count_nonzero(rest >= 0)]
    _load(order, items.weights, items.capacity - int(items.weights[:loaded].sum()), bits)
    return bits
