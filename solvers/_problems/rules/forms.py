"""The 0-1 problems that rules leave for a solver, beside the plain types, and the way back from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._common.numbers import Integers, Scaled
from solvers._problems.answer import Answer
from solvers._problems.reduction import Reduction
from solvers._problems.rules import CONFLICT_MODULE, KnapsackWithRules
from solvers._problems.rules.bundles import Bundles
from solvers._problems.rules.choices import Upgrades
from solvers._problems.rules.model import Model
from solvers._problems.rules.rows import UNLIMITED, Constraint, Rows
from solvers._problems.rules.statement import Statement
from solvers._problems.rules.translation import Translation


class _ZeroOne(KnapsackWithRules):
    """Items that are taken at most once, under rows that no longer have names."""

    def __init__(self, profits: Integers, rows: Rows) -> None:
        self.set_statement(Statement(Scaled(profits), (), np.ones_like(profits)))
        self.translation = Translation(profits, 1, [Constraint("a rule", rows)])
        totals = rows.only(rows.lengths() == len(profits))
        self.weights = totals.amounts.reshape(len(totals), len(profits))
        self.capacity = int(totals.high[0]) if len(totals) else 0


class MultipleChoice(_ZeroOne):
    """One capacity and at most one of each group. A group's items are consecutive, and rise in profit and weight."""

    def __init__(self, choices: Upgrades) -> None:
        self.owners = choices.groups
        count = int(self.owners[-1]) + 1
        self.starts = np.searchsorted(self.owners, np.arange(count + 1))
        items = np.arange(len(self.owners))
        weight = Rows.of_table(items[None], choices.weights, -UNLIMITED, choices.capacity)
        groups = Rows(self.owners, items, np.ones_like(items), np.full(count, -UNLIMITED), np.ones(count, np.int64))
        super().__init__(choices.profits, Rows.stacked([weight, groups]))


class Bundled(_ZeroOne):
    """Any other mix of rules. Its items are the `bundles` of the copies in the model `whole`."""

    def __init__(self, whole: Model) -> None:
        self.whole = whole
        self.bundles = Bundles.of(whole.most)
        owners, sizes, _ = self.bundles
        super().__init__(whole.profits[owners] * sizes, whole.rows.on_items(owners, sizes))


@dataclass(frozen=True)
class Counted(Reduction):
    """An item of `problem` adds `sizes` copies to its origin, or removes some. `defaults` has each item's count.

    It keeps the further promises of a `Reduction` only where `problem` is of a plain type.
    """

    sizes: Integers
    replaced: Integers  # The original item that each item takes the place of, or -1.
    source: KnapsackWithRules | None = None
    is_infeasible: bool = False

    names_engine = True

    def counts(self, selection: NDArray[Any]) -> Integers:
        """Return the count of each item of the model that was reduced."""
        counts = self.defaults.copy()
        replaced = self.replaced[selection]
        np.add.at(counts, self.origins[selection], self.sizes[selection])
        counts[replaced[replaced >= 0]] -= 1
        return counts

    def restore(self, selection: NDArray[Any]) -> Integers:
        return self.answer(selection).selected.astype(np.int64)

    def answer(self, selection: NDArray[Any]) -> Answer:
        assert self.source is not None
        counts = self.counts(selection)[: self.source.size]
        return Answer(np.flatnonzero(counts), counts[counts > 0])

    def why_infeasible(self, seconds: float, is_sure: bool) -> Exception:
        return clock.imported(CONFLICT_MODULE).explain(self.source, seconds, is_sure)
