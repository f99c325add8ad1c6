"""0-1 instances from one uniform range, with room for half the weight."""

from pipeline._instances.generators.parameters import Size
from pipeline._instances.generators.rand48 import Rand48
from pipeline._instances.instance import Instance
from solvers import Knapsack


def bpsog(serial: int, seed: int, n: Size = 100) -> Instance:
    """Follow Eqs. 5-7 of Nguyen et al. (2016): weights 1 to 10, profit 5 more, half the total weight."""
    name = f"bpsog_{n}_{serial}"
    weights = Rand48.named(f"{name} {seed}").between(1, 10, n)
    return Instance(name, Knapsack(weights + 5, weights, int(weights.sum()) // 2), "bpsog")


def zitzler_thiele(serial: int, seed: int, n: Size = 100) -> Instance:
    """Follow Zitzler and Thiele (1999), with one knapsack: profits and weights 10 to 100, half the total weight."""
    name = f"zt_{n}_{serial}"
    profits, weights = Rand48.named(f"{name} {seed}").between(10, 100, 2 * n).reshape(2, n)
    return Instance(name, Knapsack(profits, weights, int(weights.sum()) // 2), "zitzler-thiele")
