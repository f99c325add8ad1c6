"""Instances of the multidimensional problem."""

from fractions import Fraction
from typing import Annotated

from annotated_types import Interval

from pipeline._instances.generators.parameters import Share, Size
from pipeline._instances.generators.rand48 import Rand48
from pipeline._instances.instance import Instance
from solvers import InputError, MultidimensionalKnapsack

_MOST_WEIGHTS = 10**7


def chu_beasley(
    serial: int, seed: int, n: Size = 100, m: Annotated[int, Interval(ge=1, le=10**4)] = 5, tightness: Share = 0.25
) -> Instance:
    """Follow Chu and Beasley (1998): m rows of weights up to 1000, room for `tightness` of each, correlated profits."""
    if n * m > _MOST_WEIGHTS:
        raise InputError(f"n={n} and m={m} make {n * m:,} weights; the limit is {_MOST_WEIGHTS:,}")
    name = f"cb_{m}x{n}_{tightness}_{serial}"
    random = Rand48.named(f"{name} {seed}")
    weights = random.between(1, 1000, m * n).reshape(m, n)
    # Both are rounded to the nearest whole number, as in the published files.
    # A profit is the mean weight plus up to 499.
    profits = (weights.sum(axis=0) + random.between(0, 499 * m, n) + m // 2) // m
    capacities = [int(Fraction(str(tightness)) * total + Fraction(1, 2)) for total in weights.sum(axis=1).tolist()]
    return Instance(name, MultidimensionalKnapsack(profits, weights, capacities), f"chu-beasley-{m}x{n}")
