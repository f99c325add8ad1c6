"""Instances of the discounted problem."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Interval

from pipeline._instances.generators.parameters import Share
from pipeline._instances.generators.rand48 import Rand48
from pipeline._instances.instance import Instance
from solvers import DiscountedKnapsack
from solvers._common.numbers import Integers


def _rising_pair(random: Rand48, low: int, high: int, count: int) -> Integers:
    first = random.between(low, high, count)
    second = random.between(low, high - 1, count)
    return np.sort(np.column_stack([first, second + (second >= first)]))


def dkp(
    serial: int,
    seed: int,
    kind: Literal["udkp", "wdkp", "sdkp", "idkp"] = "udkp",
    groups: Annotated[int, Interval(ge=1, le=10**6)] = 100,
    fill: Share | None = None,
    discount: Annotated[int, Interval(ge=1, le=255)] | None = None,
) -> Instance:
    """Generate the four kinds of He et al. (2016). The capacity is `fill`, or 0.5 to 0.75, of the third weights."""
    name = f"{kind}_{groups}_{serial}"
    random = Rand48.named(f"{name} {seed}")
    w = _rising_pair(random, 256, 4098, groups)
    third = random.between(w[:, 1] + 1, w.sum(axis=1) - 1, groups) if discount is None else w.sum(axis=1) - discount
    if kind == "udkp":
        p = _rising_pair(random, 128, 3072, groups)
    elif kind == "wdkp":
        p = w + random.between(-100, 100, 2 * groups).reshape(-1, 2)
    else:
        p = w + (100 if kind == "sdkp" else -100)
    share = fill or int(random.between(5000, 7500, 1)[0]) / 10_000
    problem = DiscountedKnapsack(np.c_[p, p.sum(axis=1)], np.c_[w, third], int(share * int(third.sum())))
    if fill:
        name += f"_fill{fill}"
    if discount:
        name += f"_discount{discount}"
    return Instance(name, problem, kind)
