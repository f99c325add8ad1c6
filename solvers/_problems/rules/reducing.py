"""What rules leave for a solver: the simplest 0-1 problem that has the same optimum."""

from dataclasses import replace

import numpy as np

from solvers._common.numbers import SUM_LIMIT, Integers, Scaled
from solvers._problems.base import Problem
from solvers._problems.kp01 import Knapsack
from solvers._problems.mkp import MultidimensionalKnapsack
from solvers._problems.rules import KnapsackWithRules
from solvers._problems.rules.assembly import Parts
from solvers._problems.rules.bundles import Bundles
from solvers._problems.rules.choices import upgrades
from solvers._problems.rules.forms import (
    HIGHS,
    MULTIDIMENSIONAL,
    MULTIPLE_CHOICE,
    ZERO_ONE,
    Bundled,
    Counted,
    MultipleChoice,
)
from solvers._problems.rules.limit import UNLIMITED, Limit
from solvers._problems.rules.stock import Stock
from solvers._problems.rules.windows import windows

_NONE = np.zeros(0, np.int64)


class _Rest:
    """The copies that are `taken` for sure, those still `open`, and what is left of the limits."""

    def __init__(self, problem: KnapsackWithRules) -> None:
        self.source = problem
        self.limits = list(problem.limits)
        self.taken = np.zeros(problem.size, np.int64)
        self.open = problem.stock.most()
        self.take(problem.stock.least())
        self.cap()

    def take(self, counts: Integers) -> None:
        if counts.any():
            self.taken += counts
            self.open -= counts
            self.limits = [limit.after(counts) for limit in self.limits]

    def cap(self) -> None:
        for limit in self.limits:
            np.minimum(self.open, limit.most_copies(), out=self.open)

    def is_hopeless(self) -> bool:
        if (self.open < 0).any() or any((limit.low > limit.high).any() for limit in self.limits):
            return True
        return any(limit.low.any() and (limit.totals(self.open) < limit.low).any() for limit in self.limits)

    def _drop_idle_rows(self) -> None:
        for k, limit in enumerate(self.limits):
            self.limits[k] = replace(limit, high=np.where(limit.totals(self.open) > limit.high, limit.high, UNLIMITED))
        self.limits = [limit for limit in self.limits if limit.is_active.any()]

    def settle(self) -> None:
        """Take the items that no limit holds back, and leave those that help neither the profit nor a minimum."""
        self._drop_idle_rows()
        is_free = self.source.profits > 0
        is_useful = is_free.copy()
        for limit in self.limits:
            is_free &= ~limit.by_item(limit.high < UNLIMITED, False)
        self.take(self.open * is_free)
        for limit in self.limits:
            is_useful |= limit.by_item(limit.low > 0, False)
        self.open *= is_useful
        self._drop_idle_rows()

    def counted(self, problem: Problem, items: Integers, sizes: Integers, engine: str) -> Counted:
        offset = int(self.source.profits.dot(self.taken))
        return Counted(problem, items, self.taken, offset, sizes, np.full(len(items), -1), self.source, engine)

    def settled(self, engine: str) -> Counted:
        return self.counted(Knapsack(Scaled(_NONE), Scaled(_NONE), 0), _NONE, _NONE, engine)

    def infeasible(self) -> Counted:
        return replace(self.settled(ZERO_ONE), is_infeasible=True)


def _plain(rest: _Rest) -> Counted:
    """Upper limits on totals alone."""
    items = np.flatnonzero(rest.open)
    owners, sizes, _ = Bundles.of(rest.open[items])
    items = items[owners]
    profits = Scaled(rest.source.profits[items] * sizes)
    weights = [limit.amounts[items] * sizes for limit in rest.limits] or [np.zeros_like(sizes)]
    capacities = [min(int(limit.high[0]), SUM_LIMIT) for limit in rest.limits] or [0]
    if len(weights) == 1:
        inner, engine = Knapsack(profits, Scaled(weights[0]), capacities[0]).reduce(), ZERO_ONE
    else:
        inner, engine = MultidimensionalKnapsack(profits, weights, capacities).reduce(), MULTIDIMENSIONAL
    certain = inner.defaults[inner.defaults >= 0]
    np.add.at(rest.taken, items[certain], sizes[certain])
    return rest.counted(inner.problem, items[inner.origins], sizes[inner.origins], engine)


def _with_quantities(rest: _Rest) -> Counted:
    """One upper limit, which binds."""
    (limit,) = rest.limits
    items = np.flatnonzero(rest.open)
    items = items[limit.amounts[items] > 0]
    fewest, most = np.zeros_like(rest.open), np.zeros_like(rest.open)
    profits, weights = rest.source.profits[items], limit.amounts[items]
    fewest[items], most[items] = windows(profits, weights, rest.open[items], int(limit.high[0]))
    rest.open = np.where(limit.amounts > 0, most, rest.open)
    rest.take(fewest)
    return _plain(rest)


def _groups_of_one(rest: _Rest, per_rules: list[Limit]) -> tuple[Integers, Integers] | None:
    """Each item's group or -1, and the least that each group takes, if no group takes two and none overlap."""
    groups = np.full(rest.source.size, -1)
    least = _NONE
    for limit in per_rules:
        active = limit.is_active
        # A row that has lost its upper end has no more copies than that allowed.
        if (np.minimum(limit.high, limit.totals(rest.open))[active] > 1).any():
            return None
        own = limit.active_row_by_item(len(least))
        if ((own >= 0) & (groups >= 0) & (rest.open > 0)).any():
            return None
        groups = np.maximum(groups, own)
        least = np.append(least, limit.low[active])
    return None if (rest.open[groups < 0] > 1).any() else (groups, least)


def _multiple_choice(rest: _Rest, total: Limit | None, groups: Integers, least: Integers) -> Counted:
    items = np.flatnonzero(rest.open)
    groups = groups[items]
    alone = np.flatnonzero(groups < 0)
    groups[alone] = len(least) + np.arange(len(alone))
    is_required = np.append(least > 0, np.zeros(len(alone), np.bool_))
    weights, capacity = (total.amounts[items], int(total.high[0])) if total else (np.zeros_like(items), 0)
    choices = upgrades(rest.source.profits[items], weights, groups, is_required, capacity)
    if choices.capacity < 0:
        return rest.infeasible()
    rest.taken[items[choices.held]] += 1
    if not len(choices.items):
        return rest.settled(MULTIPLE_CHOICE)
    counted = rest.counted(MultipleChoice(choices), items[choices.items], np.ones_like(choices.items), MULTIPLE_CHOICE)
    return replace(counted, replaced=np.where(choices.replaced >= 0, items[choices.replaced], -1))


def _any_mix(rest: _Rest) -> Counted:
    items = np.flatnonzero(rest.open)
    limits = tuple(limit.on_items(items) for limit in rest.limits)
    problem = Bundled(Parts(Scaled(rest.source.profits[items]), limits, Stock(rest.open[items])))
    return rest.counted(problem, items[problem.bundles.owners], problem.bundles.sizes, HIGHS)


def reduce(problem: KnapsackWithRules) -> Counted:
    rest = _Rest(problem)
    if rest.is_hopeless():
        return rest.infeasible()
    if problem.plain_type:  # its solvers get that type, even if some limits cannot bind
        return _plain(rest)

    rest.settle()
    totals = [limit for limit in rest.limits if limit.groups is None]
    per_rules = [limit for limit in rest.limits if limit.groups is not None]
    if any(limit.low.any() for limit in totals):
        return _any_mix(rest)
    if per_rules:
        if len(totals) <= 1 and (grouping := _groups_of_one(rest, per_rules)):
            return _multiple_choice(rest, totals[0] if totals else None, *grouping)
        return _any_mix(rest)
    if not totals or rest.open.max() <= 1:
        return _plain(rest)
    return _with_quantities(rest) if len(totals) == 1 else _any_mix(rest)
