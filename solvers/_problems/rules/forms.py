"""The 0-1 problems that rules leave for a solver, beside the plain ones, and the way back from them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers, Scaled
from solvers._problems.reduction import Reduction
from solvers._problems.rules import KnapsackWithRules
from solvers._problems.rules.assembly import Parts
from solvers._problems.rules.bundles import Bundles
from solvers._problems.rules.choices import Upgrades
from solvers._problems.rules.limit import Limit
from solvers._problems.rules.stock import Stock
from solvers._problems.rules.wording import Rule

# The engines of `exact`.
ZERO_ONE = "0-1 core"
MULTIPLE_CHOICE = "multiple-choice core"
MULTIDIMENSIONAL = "multidimensional solver"
HIGHS = "HiGHS"


def _one_of_each(profits: Integers, limits: list[Limit]) -> Parts:
    return Parts(Scaled(profits), tuple(limits), Stock(np.ones(len(profits), np.int64)))


class MultipleChoice(KnapsackWithRules):
    """One capacity and at most one of each group. A group's items are consecutive, and rise in profit and weight."""

    def __init__(self, choices: Upgrades) -> None:
        self.owners = choices.groups
        count = int(self.owners[-1]) + 1
        self.starts = np.searchsorted(self.owners, np.arange(count + 1))
        weight = Limit.on_total(Rule("weight", "<=", choices.capacity), choices.weights, 0)
        groups = Limit.per_value(Rule("group", "<=", 1, True), self.owners, ("",) * count)
        self.set_parts(_one_of_each(choices.profits, [weight, groups]))


class Bundled(KnapsackWithRules):
    """Any other mix. Its items are the `bundles` of those of `whole`, of which any number up to a quantity is taken."""

    def __init__(self, whole: Parts) -> None:
        self.whole = whole
        self.bundles = Bundles.of(whole.stock.quantities)
        owners, sizes, _ = self.bundles
        limits = [limit.on_items(owners, sizes) for limit in whole.limits]
        self.set_parts(_one_of_each(whole.profits.values[owners] * sizes, limits))


@dataclass(frozen=True)
class Counted(Reduction):
    """An item of `problem` is `sizes` copies of its origin, and `defaults` is the count of each original item.

    Only where `problem` is of a plain type does it keep the promises of a `Reduction`.
    """

    sizes: Integers
    replaced: Integers  # the original item that each takes the place of, or -1
    source: KnapsackWithRules
    engine: str  # the part of `exact` that solves it
    is_infeasible: bool = False

    def counts(self, selection: NDArray[np.bool_]) -> Integers:
        counts = self.defaults.copy()
        replaced = self.replaced[selection]
        np.add.at(counts, self.origins[selection], self.sizes[selection])
        counts[replaced[replaced >= 0]] -= 1
        return counts

    def restore(self, selection: NDArray[np.bool_]) -> Integers:
        return np.flatnonzero(self.counts(selection))
