"""The solutions by their number of items, each number with an LP of its own (Vasquez and Hao 2001).

The duals of a plane's LP prefer one end of each item's range, and those ends are the *base*. A solution is the base
with some *moves* made. It is worth at most the plane's bound, minus the moves' costs, minus the price of the room that
it leaves. No cost is negative, and a cost is only ever rounded down, so a set of moves that exceeds the allowance
cannot be extended to a solution that is worth the target.

Targets fall from the LP bound. A *round* searches all planes for one target. It finds the best solution that is worth
the target, or it proves that the optimum is below it. Any choice of targets is therefore sound.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.basis import Lp
from solvers._exact.multidimensional.model import MkpModel
from solvers._exact.multidimensional.pieces import LEVELS, MOST_MOVES, count_sets, levels_of
from solvers._exact.multidimensional.tree import PAUSED, SLICE_WORK, SearchTree, search_tree, start_tree
from solvers._kernels.arrays import Floats

_MOST_PLANES_PER_SIDE = 6  # The last plane on a side takes all further numbers of items.
_ALIKE = 0.995  # If many planes keep this share of the gap, one plane for all numbers is used.
_NEGLIGIBLE = 0.01  # A cost below this is taken for 0, which errs on the safe side.

_FIRST_MOVES = 26  # The first round allows so many moves beside the fractional items.
_GROWTH = 16  # The number of sets grows by this factor from round to round.
LEAST_RISE = 1.1  # The allowance grows by at least this factor.
_LAST_RISE = 1.15  # A round that comes this near to the end goes all the way.


class LpSolution(NamedTuple):
    """The solution of a plane's LP."""

    bound: float
    prices: Floats  # the price of a unit of each row
    reduced: Floats
    perturbed: Floats  # the reduced costs with the LP's perturbation, which break ties
    amounts: Floats
    basis: Integers


class Plane(NamedTuple):
    counts: tuple[int, int]  # the fewest and the most items
    relaxed: LpSolution
    base: Integers
    items: Integers  # by move, cheapest first
    steps: Integers  # the change in the item's amount
    costs: Floats
    groups: Integers | None = None  # If it is given, a solution makes at most one move of each group.

    def allowance(self, target: int) -> float:
        """Return the most that the moves of a solution worth `target` can cost, rounded up."""
        return (self.relaxed.bound - target) * (1 + 2.0**-40)

    def moves_within(self, allowance: float) -> int:
        return int(self.costs.searchsorted(allowance, side="right"))


def relax(
    model: MkpModel, lp: Lp, tree: SearchTree, counts: tuple[int, int], needed: int
) -> Generator[None, None, LpSolution]:
    """Solve the LP of these counts, from the last basis, or stop once its bound is below `needed`."""
    rows = len(lp.basis)
    scalars = tree.scalars[0]
    start_tree(model, lp, tree, (np.zeros_like(model.copies), model.copies), counts, lp.basis)
    scalars["needed"] = needed
    while search_tree(model, lp, tree, SLICE_WORK, True) == PAUSED:
        yield None
    amounts = np.where(lp.sides < 0, lp.widths, 0)
    amounts[lp.basis] = lp.values
    prices = lp.duals * lp.scales * lp.scalars[0]["unit"]
    reduced = lp.slopes[rows:].copy()
    if not np.isfinite(scalars["bound"] + prices.sum() + reduced.sum()):  # Duals of zero give a bound too.
        bound = float(model.profits.dot(model.copies)) * (1 + 2.0**-30)
        profits = model.profits.astype(float)
        return LpSolution(bound, np.zeros(rows), profits, profits, model.copies.astype(float), np.arange(rows))
    amounts[~np.isfinite(amounts)] = 0
    return LpSolution(
        float(scalars["bound"]), prices, reduced, lp.reduced[rows:].copy(), amounts[rows:], lp.basis.copy()
    )


def _with_moves(model: MkpModel, counts: tuple[int, int], relaxed: LpSolution, needed: int) -> Plane:
    """Build a plane. An item's moves are of 1, 2, 4, ... copies and the rest, so that they can add up to any amount."""
    is_taken = relaxed.perturbed > 0
    sizes = np.where(is_taken, relaxed.reduced, -relaxed.reduced)
    sizes[sizes < _NEGLIGIBLE] = 0
    items = np.flatnonzero(sizes <= (relaxed.bound - needed) * (1 + 2.0**-40))
    left = model.copies[items]
    step = 1
    all_items = [items]
    all_steps = [np.ones_like(items)]
    while (more := left > step).any():
        items = items[more]
        left = left[more] - step
        step = 2 * step
        all_items.append(items)
        all_steps.append(np.minimum(left, step))
    items = np.concatenate(all_items)
    steps = np.concatenate(all_steps)
    costs = sizes[items] * steps.astype(float)
    order = np.lexsort([np.abs(relaxed.perturbed[items]) * steps, costs])
    steps = np.where(is_taken[items], -steps, steps)
    return Plane(counts, relaxed, model.copies * is_taken, items[order], steps[order], costs[order])


def find_planes(
    model: MkpModel, lp: Lp, tree: SearchTree, root: LpSolution, needed: int
) -> Generator[None, None, list[Plane]]:
    """Return planes that together hold all solutions worth `needed`, by falling bound.

    Each LP allows all numbers of items from one number outward. Its bound therefore holds for that number's plane and
    for all the planes beyond it, and the search on that side stops once the bound is below `needed`.
    """
    size = int(model.capacities[-1])
    middle = int(np.clip(root.amounts.sum(), 0, size - 1))
    planes = []
    for first, outward, last in ((middle, -1, 0), (middle + 1, 1, size)):
        lp.basis[:] = root.basis
        for number, count in enumerate(range(first, last + outward, outward), start=1):
            counts = min(count, last), max(count, last)
            relaxed = yield from relax(model, lp, tree, counts, needed)
            if relaxed.bound < needed:
                break
            # The second case is that the number of items makes no difference.
            if number == _MOST_PLANES_PER_SIDE or relaxed.prices[-1] * outward > -1e-9:
                planes.append(_with_moves(model, counts, relaxed, needed))
                break
            planes.append(_with_moves(model, (count, count), relaxed, needed))
    planes.sort(key=lambda plane: -plane.relaxed.bound)
    if len(planes) > _MOST_PLANES_PER_SIDE and planes[_MOST_PLANES_PER_SIDE].allowance(needed) > _ALIKE * (
        root.bound - needed
    ):
        return [_with_moves(model, (0, size), root, needed)]
    return planes


def next_target(top: Plane, bound: int, needed: int, least_rise: float) -> int:
    """Return the target after `bound` has been proved, for a search that ends at `needed`. `top` is the best plane."""
    fractional = len(top.relaxed.basis)
    allowance = top.relaxed.bound - bound - 1
    if allowance <= 0:
        allowance = float(top.costs[: fractional + _FIRST_MOVES].max(initial=0))
    else:
        costs = top.costs[fractional : top.moves_within(2 * allowance)][:MOST_MOVES]
        sets = count_sets(levels_of(costs, 2 * allowance))[-1]
        level = int(sets.searchsorted(_GROWTH * sets[LEVELS // 2], side="right")) - 1
        allowance *= max(least_rise, 2 * level / LEVELS)
    allowance = max(allowance, 2.0**-46 * top.relaxed.bound)  # Less would be lost in rounding.
    if allowance * _LAST_RISE >= top.allowance(needed):
        return needed
    return max(needed, min(bound, math.floor(top.relaxed.bound - allowance)))
