"""Poly-DKP, Algorithm 2 of He, Wang, He, Zhao and Li (2016): NE-DKP on scaled-down profits.

A scaled profit is never lowered below zero, and a third item that is not worth the other two is scaled by itself.
The printed scaling can lose 3K in a group where the proof allows K. So when `epsilon` sets the scale and the answer
does not show that it is within 1 + epsilon, the program runs again on plainly rounded profits, where it holds.
"""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from solvers._algorithms.dynamic import as_selection, over_profit
from solvers._common.numbers import Integers
from solvers._kernels.dp_table import OutOfTimeError
from solvers._problems import DiscountedKnapsack
from solvers._runs.parameters import Positive
from solvers._runs.registry import built_in
from solvers._runs.search import Search


def rounded_down(profits: Integers, scale: Fraction) -> Integers:
    return (profits.astype(object) * scale.denominator // scale.numerator).astype(np.int64)


def as_printed(profits: Integers, scale: Fraction) -> Integers:
    """Scale the profits as lines 5 to 12 of the algorithm do."""
    scaled = rounded_down(profits, scale)
    scaled[:, 0] -= (scaled[:, 0] == scaled[:, 1]) & (scaled[:, 0] > 0)
    bundles = profits[:, 2] == profits[:, 0] + profits[:, 1]
    scaled[bundles, 2] = scaled[bundles, 0] + scaled[bundles, 1]
    return scaled


@built_in(
    "poly-dkp",
    DiscountedKnapsack,
    stochastic=False,
    guarantee="optimum / (1 + epsilon), for epsilon up to 1",
    citation="He, Wang, He, Zhao, Li (2016), Algorithm 2",
    work=lambda problem: 0.02 * problem.groups * int(problem.profits.sum()),
)
def poly_dkp(
    problem: DiscountedKnapsack,
    search: Search,
    epsilon: Positive = 0.1,
    scale: Positive | None = None,
    trim: bool = True,
) -> None:
    """Approximation scheme: the dynamic program over profits divided by K (`scale`, or from `epsilon`)."""
    profits = problem.profits.reshape(-1, 3)
    weights = problem.weights.reshape(-1, 3)
    if scale is None:
        k = Fraction(str(epsilon)) * int(profits.max()) / (2 * problem.groups)
    else:
        k = Fraction(str(scale)) * 10**problem.profit_decimals
    k = max(k, Fraction(1))
    search.record(K=float(k / 10**problem.profit_decimals))

    search.submit(search.best)
    with suppress(OutOfTimeError):
        for scaled in (as_printed(profits, k), rounded_down(profits, k)):
            selection = as_selection(over_profit(scaled, weights, problem.capacity, search, trim), 3)
            search.submit(selection)
            lost = (profits.astype(object) * k.denominator - scaled.astype(object) * k.numerator).max(axis=1)
            ceiling = k * int(scaled.ravel()[selection].sum()) + Fraction(lost.sum(), k.denominator)
            if scale is not None or ceiling <= search.best_profit * (1 + Fraction(str(epsilon))):
                return
