"""Pisinger's classes of 0-1 instances."""

import math
from fractions import Fraction
from typing import Annotated

import numpy as np
from annotated_types import Interval

from pipeline._instances.generators.parameters import Share, Size
from pipeline._instances.generators.rand48 import Rand48
from pipeline._instances.instance import Instance
from solvers import InputError, Knapsack
from solvers._common.errors import unknown
from solvers._common.numbers import Integers
from solvers._runs.parameters import Count

PISINGER_CLASSES = {
    1: "uncorrelated",
    2: "weakly",
    3: "strongly",
    4: "inverse",
    5: "almost-strongly",
    6: "subset-sum",
    9: "similar-weights",
    11: "spanner-uncorrelated",
    12: "spanner-weakly",
    13: "spanner-strongly",
    14: "multiple-strongly",
    15: "profit-ceiling",
    16: "circle",
}


def _pisinger_items(random: Rand48, number: int, n: int, r: int) -> tuple[Integers, Integers]:
    """Return the profits and weights of `n` items of the class `number`, with `r` as their range."""
    tenth = r // 10
    thousandth = r // 1000
    if number in (3, 4, 6):
        w = random.between(1, r, n)
        return {3: (w + tenth, w), 4: (w, w + tenth), 6: (w, w)}[number]
    if number in (11, 12, 13):
        spanners = -(-np.array(_pisinger_items(random, number - 10, 2, r)) // 5)
        p, w = spanners[:, random.between(0, 1, n)] * random.between(1, 10, n)
        return p, w

    first, second = random.draws(2 * n).reshape(n, 2).T
    w = (second if number > 13 else first) % r + 1
    match number:
        case 1:
            return second % r + 1, w
        case 2:
            return np.maximum(1, w - tenth + second % (2 * tenth + 1)), w
        case 5:
            return w + tenth - thousandth + second % (2 * thousandth + 1), w
        case 9:
            return w, 100 * r + second % tenth
        case 14:
            return w + np.where(w % 6 == 0, 3 * tenth, 2 * tenth), w
        case 15:
            return -(-w // 3) * 3, w
    return np.array([2 * math.isqrt(x * (4 * r - x)) // 3 for x in w.tolist()]), w


def pisinger(
    serial: int,
    seed: int,
    kind: str | int = "uncorrelated",
    n: Size = 100,
    r: Annotated[int, Interval(ge=10, le=10**9)] = 1000,
    series: Count = 100,
    fill: Share | None = None,
) -> Instance:
    """Generate Pisinger's (2005) classes. The capacity of instance h is `fill`, or h/(series+1), of the weight."""
    number = next((k for k, name in PISINGER_CLASSES.items() if kind in (k, str(k), name)), None)
    if number is None:
        raise InputError(unknown("kind", kind, PISINGER_CLASSES.values()) + ", or their numbers 1-6, 9 and 11-16")
    if serial > series and not fill:
        raise InputError(f"instance {serial} is beyond the series of {series}; raise `series`")
    profits, weights = _pisinger_items(Rand48(serial + (seed << 16)), number, n, r)
    share = Fraction(str(fill)) if fill else Fraction(serial, series + 1)
    capacity = max(int(share * int(weights.sum())), int(weights.max()))
    name = f"knapPI_{number}_{n}_{r}_{serial}"
    if fill:
        name += f"_fill{fill}"
    elif series != 100:
        name += f"of{series}"
    return Instance(name, Knapsack(profits, weights, capacity), PISINGER_CLASSES[number])
