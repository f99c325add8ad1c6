"""What rules leave for a solver: the simplest 0-1 problem that has the same optimum, and no negative profit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import SUM_LIMIT, Integers, Scaled
from solvers._problems.kp01 import Knapsack
from solvers._problems.mkp import MultidimensionalKnapsack
from solvers._problems.problem import Problem
from solvers._problems.rules.bundles import Bundles
from solvers._problems.rules.choices import upgrades
from solvers._problems.rules.forms import Bundled, Counted, MultipleChoice
from solvers._problems.rules.model import Model, exceeds_limit
from solvers._problems.rules.rows import UNLIMITED
from solvers._problems.rules.windows import windows

_NONE = np.zeros(0, np.int64)


class _Rest(NamedTuple):
    """The copies that are still open, as a model whose counts start at 0.

    A count of item k in `model` adds `signs[k]` times as many copies to `taken[items[k]]`.
    """

    model: Model
    items: Integers
    signs: Integers
    taken: Integers
    whole_profits: Integers

    @classmethod
    def of(cls, model: Model) -> "_Rest":
        everything = np.arange(len(model.profits))
        rest = cls(model, everything, np.ones_like(everything), np.zeros_like(everything), model.profits)
        return rest.within(model.least, model.most)

    def _taken_with(self, items: Integers, counts: Integers) -> Integers:
        taken = self.taken.copy()
        np.add.at(taken, self.items[items], self.signs[items] * counts)
        return taken

    def within(self, least: Integers, most: Integers) -> "_Rest":
        model, kept = self.model._replace(least=least, most=most).open_part()
        taken = self._taken_with(np.flatnonzero(least), least[least != 0])
        return self._replace(model=model, items=self.items[kept], signs=self.signs[kept], taken=taken)

    def without_idle_rows(self) -> "_Rest":
        return self._replace(model=self.model.without_idle_rows())

    def complemented(self, is_flipped: NDArray[np.bool_]) -> "_Rest":
        """Take all copies of the marked items, and count the copies that are given up instead."""
        if not is_flipped.any():
            return self
        profits, rows, least, most = self.model
        signs = np.where(is_flipped, -1, 1)
        rows = replace(rows.after(most * is_flipped), amounts=rows.amounts * signs[rows.items])
        taken = self._taken_with(np.arange(len(most)), most * is_flipped)
        return self._replace(model=Model(profits * signs, rows, least, most), signs=self.signs * signs, taken=taken)

    def counted(
        self, problem: Problem, items: Integers, sizes: Integers, sure: tuple[Integers, Integers] = (_NONE, _NONE)
    ) -> Counted:
        """Return the reduction to a problem whose items are `sizes` copies of `items`. `sure` has more, to be taken."""
        taken = self._taken_with(*sure)
        offset = int(self.whole_profits.dot(taken))
        return Counted(problem, self.items[items], taken, offset, self.signs[items] * sizes, np.full(len(items), -1))


def _nothing() -> Knapsack:
    return Knapsack(Scaled(_NONE), Scaled(_NONE), 0)


def _infeasible() -> Counted:
    return Counted(_nothing(), _NONE, _NONE, 0, _NONE, _NONE, is_infeasible=True)


def _held_back(model: Model) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return for each item whether more copies can break some row, and whether fewer can."""
    rows = model.rows
    has_high = (rows.high < UNLIMITED)[rows.rows]
    has_low = (rows.low > -UNLIMITED)[rows.rows]
    by_more, by_fewer = np.zeros((2, len(model.profits)), np.bool_)
    by_more[rows.items[(rows.amounts > 0) & has_high | (rows.amounts < 0) & has_low]] = True
    by_fewer[rows.items[(rows.amounts > 0) & has_low | (rows.amounts < 0) & has_high]] = True
    return by_more, by_fewer


def _settled(rest: _Rest) -> _Rest:
    """Take the profitable items that no row holds back, and leave the others unless some row needs them."""
    rest = rest.without_idle_rows()
    model = rest.model
    is_held_back = _held_back(model)[0]
    if (is_held_back & (model.profits > 0)).all():
        return rest
    is_free = (model.profits > 0) & ~is_held_back
    model = model._replace(least=model.most * is_free).without_idle_rows()
    is_useful = (model.profits > 0) | _held_back(model)[1]
    return rest.within(model.least, model.most * is_useful).without_idle_rows()


def _plain(rest: _Rest) -> Counted:
    """Reduce capacities alone, in which no amount is negative, to the 0-1 or the multidimensional problem."""
    model = rest.model
    owners, sizes, _ = Bundles.of(model.most)
    profits = Scaled(model.profits[owners] * sizes)
    weights = model.rows.dense(len(model.most))[:, owners] * sizes
    capacities = np.minimum(model.rows.high, SUM_LIMIT).tolist()
    if len(capacities) > 1:
        inner = MultidimensionalKnapsack(profits, list(weights), capacities).reduce()
    else:
        inner = Knapsack(profits, Scaled(weights.sum(axis=0)), sum(capacities)).reduce()
    sure = inner.defaults[inner.defaults >= 0]
    return rest.counted(inner.problem, owners[inner.origins], sizes[inner.origins], (owners[sure], sizes[sure]))


def _near_the_greedy_selection(rest: _Rest) -> _Rest:
    """Under one capacity, leave only the few copies of each item that are in doubt."""
    model = rest.model
    (weights,) = model.rows.dense(len(model.most))
    capacity = int(model.rows.high[0])
    items = np.flatnonzero((weights > 0) & (model.profits > 0))
    if model.most.max() <= 1 or weights[items].dot(model.most[items]) <= capacity:
        return rest
    least = model.least.copy()
    most = model.most.copy()
    least[items], most[items] = windows(model.profits[items], weights[items], most[items], capacity)
    return rest.within(least, most)


def _as_capacities(rest: _Rest) -> Counted | None:
    """Reduce to a plain type if every row is a capacity once the items with a cost are counted by what is given up."""
    profits = rest.model.profits
    rest = rest.complemented((profits < 0) | ((profits == 0) & ~_held_back(rest.model)[0]))
    rows = rest.model.rows.as_maximums()
    if (rows.amounts < 0).any():
        return None
    rest = rest._replace(model=rest.model._replace(rows=rows))
    if len(rows) == 1:
        return _plain(_near_the_greedy_selection(rest))
    are_totals = (rows.lengths() == len(profits)).all()
    return _plain(rest) if not len(rows) or (are_totals and rest.model.most.max() <= 1) else None


def _as_choices(rest: _Rest) -> Counted | None:
    """Reduce to upgrades if the rows are one limit, and groups that do not overlap and that give at most one item."""
    profits, rows, _, most = rest.model
    size = len(profits)
    is_group = rest.model.group_rows()
    if not is_group.any():
        return None
    group_rows = rows.only(is_group)
    other = rows.only(~is_group)
    limit = other.as_maximums()
    memberships = np.bincount(group_rows.items, minlength=size)
    if len(limit) > 1 or memberships.max() > 1 or (most[memberships == 0] > 1).any():
        return None
    if (other.low > -UNLIMITED).any() and (profits >= 0).all():
        return None  # The rows of a minimum are part of what plug-ins get, and their stored runs must replay.

    groups = np.empty(size, np.int64)
    groups[group_rows.items] = group_rows.rows
    alone = np.flatnonzero(memberships == 0)
    groups[alone] = len(group_rows) + np.arange(len(alone))
    is_required = np.append(group_rows.low > 0, np.zeros(len(alone), np.bool_))
    choices = upgrades(profits, limit.dense(size).sum(axis=0), groups, is_required, int(limit.high.sum()))
    if choices.capacity < 0:
        return _infeasible()
    ones = np.ones_like(choices.items)
    if exceeds_limit(choices.profits, ones) or exceeds_limit(choices.weights, ones):
        return None
    problem = MultipleChoice(choices) if len(choices.items) else _nothing()
    sizes = (choices.items >= 0).astype(np.int64)
    counted = rest.counted(problem, choices.items.clip(0), sizes, (choices.held, np.ones_like(choices.held)))
    return replace(counted, replaced=np.where(choices.replaced >= 0, rest.items[choices.replaced], -1))


def _as_any_mix(rest: _Rest) -> Counted:
    rest = rest.complemented(rest.model.profits < 0)
    problem = Bundled(rest.model)
    return rest.counted(problem, problem.bundles.owners, problem.bundles.sizes)


def reduce(model: Model, keeps_capacities: bool = False) -> Counted:
    """If it `keeps_capacities`, the rows are capacities, and they all stay, since the solver is one of a plain type."""
    if model.is_plainly_infeasible():
        return _infeasible()
    model = model._replace(most=model.narrowed_once()[1])
    if model.is_plainly_infeasible():
        return _infeasible()
    if keeps_capacities:
        return _plain(_Rest.of(model))
    rest = _settled(_Rest.of(model))
    return _as_choices(rest) or _as_capacities(rest) or _as_any_mix(rest)
