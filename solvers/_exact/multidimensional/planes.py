"""The solutions by their number of items, each number with an LP of its own (Vasquez and Hao 2001).

The duals of a plane's LP prefer one end of each item's range: the *base*. A solution is the base with some *moves*
made, and is worth at most the plane's bound, less the moves' costs, less the price of the room that it leaves.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.basis import Lp
from solvers._exact.multidimensional.model import Model
from solvers._exact.multidimensional.tree import PAUSED, SLICE_WORK, Tree, grow, plant
from solvers._kernels.arrays import Floats

_MOST_ON_A_SIDE = 6  # the last takes all further numbers
_ALIKE = 0.995  # if many planes keep this share of the gap, the number of items says nothing
_NEGLIGIBLE = 0.01  # a cost; taking it for 0 errs on the safe side


class Relaxed(NamedTuple):
    """What an LP says."""

    bound: float
    prices: Floats  # of a unit of each row
    reduced: Floats
    leanings: Floats  # the reduced costs with the LP's perturbation, which break ties
    amounts: Floats
    basis: Integers


class Plane(NamedTuple):
    counts: tuple[int, int]  # the fewest and the most items
    relaxed: Relaxed
    base: Integers
    items: Integers  # by move, cheapest first
    steps: Integers  # the change in the item's amount
    costs: Floats

    def allowance(self, target: int) -> float:
        """What the moves of a solution worth `target` can cost."""
        return (self.relaxed.bound - target) * (1 + 2.0**-40)

    def moves_within(self, allowance: float) -> int:
        return int(self.costs.searchsorted(allowance, side="right"))


def relax(model: Model, lp: Lp, tree: Tree, counts: tuple[int, int], needed: int) -> Generator[None, None, Relaxed]:
    """Solve the LP of these counts, from the last basis, or stop once its bound is below `needed`."""
    rows = len(lp.basis)
    at = tree.registers[0]
    plant(model, lp, tree, (np.zeros_like(model.copies), model.copies), counts, lp.basis)
    at["needed"] = needed
    while grow(model, lp, tree, SLICE_WORK, True) == PAUSED:
        yield None
    amounts = np.where(lp.sides < 0, lp.widths, 0)
    amounts[lp.basis] = lp.values
    prices = lp.duals * lp.scales * lp.registers[0]["unit"]
    reduced = lp.slopes[rows:].copy()
    if not np.isfinite(at["bound"] + prices.sum() + reduced.sum()):  # duals of zero give a bound too
        bound = float(model.profits.dot(model.copies)) * (1 + 2.0**-30)
        profits = model.profits.astype(float)
        return Relaxed(bound, np.zeros(rows), profits, profits, model.copies.astype(float), np.arange(rows))
    amounts[~np.isfinite(amounts)] = 0
    return Relaxed(float(at["bound"]), prices, reduced, lp.reduced[rows:].copy(), amounts[rows:], lp.basis.copy())


def _with_moves(model: Model, counts: tuple[int, int], relaxed: Relaxed, needed: int) -> Plane:
    """An item's moves are of 1, 2, 4, ... copies and the rest, so that some of them add up to any amount."""
    is_taken = relaxed.leanings > 0
    sizes = np.where(is_taken, relaxed.reduced, -relaxed.reduced)
    sizes[sizes < _NEGLIGIBLE] = 0
    items = np.flatnonzero(sizes <= (relaxed.bound - needed) * (1 + 2.0**-40))
    left = model.copies[items]
    step = 1
    all_items, all_steps = [items], [np.ones_like(items)]
    while (more := left > step).any():
        items = items[more]
        left = left[more] - step
        step = 2 * step
        all_items.append(items)
        all_steps.append(np.minimum(left, step))
    items, steps = np.concatenate(all_items), np.concatenate(all_steps)
    costs = sizes[items] * steps.astype(float)
    order = np.lexsort([np.abs(relaxed.leanings[items]) * steps, costs])
    steps = np.where(is_taken[items], -steps, steps)
    return Plane(counts, relaxed, model.copies * is_taken, items[order], steps[order], costs[order])


def find_planes(model: Model, lp: Lp, tree: Tree, root: Relaxed, needed: int) -> Generator[None, None, list[Plane]]:
    """Planes that hold all solutions worth `needed`, by falling bound.

    Each LP takes all counts from one outward. Its optimum is at that one, and its bound says when to stop.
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
            if number == _MOST_ON_A_SIDE or relaxed.prices[-1] * outward > -1e-9:  # or the count makes no difference
                planes.append(_with_moves(model, counts, relaxed, needed))
                break
            planes.append(_with_moves(model, (count, count), relaxed, needed))
    planes.sort(key=lambda plane: -plane.relaxed.bound)
    if len(planes) > _MOST_ON_A_SIDE and planes[_MOST_ON_A_SIDE].allowance(needed) > _ALIKE * (root.bound - needed):
        return [_with_moves(model, (0, size), root, needed)]
    return planes
