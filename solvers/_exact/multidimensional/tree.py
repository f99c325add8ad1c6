"""Depth-first branch and bound, with an LP and reduced-cost fixing at every node.

A node is closed only if its lower ends do not fit, if `safe_bound` is below the needed profit, or if no item is free.
Solutions are checked in integers. So an inaccurate LP can make the tree larger, but it cannot lose a solution.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.basis import Lp, fix_variable
from solvers._exact.multidimensional.model import MkpModel
from solvers._exact.multidimensional.simplex import optimise, pivot_work, safe_bound
from solvers._kernels.arrays import copy
from solvers._kernels.compile import inline, kernel, step

EXHAUSTED, PAUSED, FOUND = 0, 1, 2  # how a kernel's slice ends
SLICE_WORK = 2**21
_WHOLE = 1e-6

SCALARS = np.dtype(
    [
        ("needed", np.int64),  # the least profit that is of interest
        ("profit", np.int64),  # the profit of the lower ends
        ("spread", np.int64),  # by how many items a solution may fall short of the last row's capacity
        ("changes", np.int64),
        ("depth", np.int64),
        ("pivots", np.int64),  # the pivots made at this node
        ("bound", np.float64),  # the bound on what the free items add, at the last node
    ]
)


class SearchTree(NamedTuple):
    scalars: NDArray[np.void]  # one record
    lower: Integers  # each item's range at this node
    upper: Integers
    room: Integers  # what the lower ends leave of each capacity
    trail: Integers  # rows of (item, lower, upper) before each change
    waiting: Integers  # rows of (item, lower, upper, changes) for each branch not yet taken
    amounts: Integers  # the solution, after FOUND
    left: Integers  # working space, by row


def new_tree(model: MkpModel) -> SearchTree:
    items, rows = model.weights.shape
    longest = int(model.copies.sum()) + 1  # Every change narrows a range.
    return SearchTree(
        np.zeros(1, SCALARS),
        np.zeros(items, np.int64),
        np.zeros(items, np.int64),
        np.zeros(rows, np.int64),
        np.empty((longest, 3), np.int64),
        np.empty((longest, 4), np.int64),
        np.zeros(items, np.int64),
        np.zeros(rows, np.int64),
    )


def start_tree(
    model: MkpModel,
    lp: Lp,
    tree: SearchTree,
    ranges: tuple[Integers, Integers],
    counts: tuple[int, int],
    basis: Integers,
) -> None:
    """Begin a search of the solutions within the items' `ranges` and `counts`. No earlier search leaves a trace."""
    rows = len(basis)
    lower, upper = ranges
    fewest, most = counts
    tree.lower[:] = lower
    tree.upper[:] = upper
    tree.room[:] = np.append(model.capacities[:-1], most) - lower.dot(model.weights)
    tree.scalars[0] = 0, lower.dot(model.profits), most - fewest, 0, 0, 0, np.inf
    lp.widths[rows:] = upper - lower
    lp.variables[rows:] = rows + np.argsort(lower == upper, kind="stable")
    lp.places[lp.variables] = np.arange(len(lp.places))
    lp.matrix[:] = lp.columns[lp.variables].T
    lp.basis[:] = basis
    lp.scalars["free"] = rows + np.count_nonzero(lower < upper)
    lp.scalars["age"] = 2**62
    lp.scalars["work"] += 40_000 + 2 * lp.matrix.size


@inline
def _set_range(model: MkpModel, lp: Lp, tree: SearchTree, item: int, lower: int, upper: int) -> None:
    added = lower - tree.lower[item]
    if added:
        tree.scalars[0].profit += added * model.profits[item]
        for row in range(len(tree.room)):
            tree.room[row] -= added * model.weights[item, row]
    tree.lower[item] = lower
    tree.upper[item] = upper
    lp.widths[len(tree.room) + item] = upper - lower


@inline
def _narrow(model: MkpModel, lp: Lp, tree: SearchTree, item: int, lower: int, upper: int) -> None:
    scalars = tree.scalars[0]
    before = tree.trail[scalars.changes]
    before[0] = item
    before[1] = tree.lower[item]
    before[2] = tree.upper[item]
    scalars.changes += 1
    _set_range(model, lp, tree, item, lower, upper)
    if lower == upper:
        fix_variable(lp, len(tree.room) + item)


@inline
def _backtrack(model: MkpModel, lp: Lp, tree: SearchTree) -> None:
    scalars = tree.scalars[0]
    scalars.depth -= 1
    branch = tree.waiting[scalars.depth]
    while scalars.changes > branch[3]:
        scalars.changes -= 1
        before = tree.trail[scalars.changes]
        lp.scalars[0].free += tree.lower[before[0]] == tree.upper[before[0]]
        _set_range(model, lp, tree, before[0], before[1], before[2])
    _narrow(model, lp, tree, branch[0], branch[1], branch[2])


@inline
def _load_limits(lp: Lp, tree: SearchTree) -> bool:
    """Give the LP the room of this node, and return whether the lower ends fit."""
    last = len(tree.room) - 1
    for row in range(last + 1):
        if tree.room[row] < 0:
            return False
        lp.limits[row] = tree.room[row] * lp.scales[row]
        lp.widths[row] = lp.limits[row] + 1
    lp.widths[last] = min(lp.widths[last], tree.scalars[0].spread * lp.scales[last])
    return True


@step
def _round_down(model: MkpModel, lp: Lp, tree: SearchTree) -> bool:
    """Put the LP's solution, rounded down, in `amounts`. Return whether it is a solution of interest."""
    scalars = tree.scalars[0]
    rows = len(tree.room)
    profit = scalars.profit
    extras = lp.candidates
    for place in range(rows, lp.scalars[0].free):
        extras[place] = int(lp.widths[lp.variables[place]]) if lp.sides[place] < 0 else 0
    for row in range(rows):
        if lp.values[row] > 0:
            extras[lp.places[lp.basis[row]]] = int(min(lp.values[row] + _WHOLE, lp.widths[lp.basis[row]]))
    for place in range(rows, lp.scalars[0].free):
        profit += extras[place] * model.profits[lp.variables[place] - rows]
    if profit < scalars.needed:
        return False

    copy(tree.lower, tree.amounts)
    copy(tree.room, tree.left)
    for place in range(rows, lp.scalars[0].free):
        item = lp.variables[place] - rows
        tree.amounts[item] += extras[place]
        for row in range(rows):
            tree.left[row] -= extras[place] * model.weights[item, row]
    for left in tree.left:
        if left < 0:
            return False
    if tree.left[rows - 1] > scalars.spread:
        return False
    scalars.needed = profit + 1
    return True


@inline
def _fix(model: MkpModel, lp: Lp, tree: SearchTree, surplus: float) -> None:
    """Narrow the items' ranges. Each unit away from an item's better end costs its reduced cost from the surplus."""
    rows = len(tree.room)
    for place in range(lp.scalars[0].free - 1, rows - 1, -1):
        variable = lp.variables[place]
        reduced = lp.slopes[place]
        if abs(reduced) * lp.widths[variable] > surplus:
            item = variable - rows
            reach = int(surplus / abs(reduced))
            lower = tree.lower[item]
            upper = tree.upper[item]
            if reach < upper - lower:
                if reduced > 0:
                    lower = upper - reach
                else:
                    upper = lower + reach
                _narrow(model, lp, tree, item, lower, upper)


@inline
def _choose(lp: Lp, tree: SearchTree) -> tuple[int, float]:
    """Return the item to branch on and its amount in the LP, or the item -1 if none is fractional."""
    rows = len(tree.room)
    chosen = -1
    amount = 0.0
    highest = 0.0
    for row in range(rows):
        variable = lp.basis[row]
        value = lp.values[row]
        if variable >= rows and _WHOLE < value < lp.widths[variable]:
            fraction = value - int(value)
            distance = min(fraction, 1 - fraction)
            if distance > _WHOLE and distance * lp.costs[variable] > highest:
                chosen = variable - rows
                highest = distance * lp.costs[variable]
                amount = tree.lower[chosen] + value
    return chosen, amount


@inline
def _branch(model: MkpModel, lp: Lp, tree: SearchTree, item: int, amount: float) -> None:
    scalars = tree.scalars[0]
    lower = tree.lower[item]
    upper = tree.upper[item]
    cut = min(max(int(amount), lower), upper - 1)
    later = tree.waiting[scalars.depth]
    scalars.depth += 1
    later[0] = item
    later[3] = scalars.changes
    if amount - cut > 0.5:
        later[1] = lower
        later[2] = cut
        lower = cut + 1
    else:
        later[1] = cut + 1
        later[2] = upper
        upper = cut
    _narrow(model, lp, tree, item, lower, upper)


@kernel
def search_tree(model: MkpModel, lp: Lp, tree: SearchTree, work: int, root_only: bool) -> int:
    """Search on for about `work`. With `root_only`, stop when the first LP is solved."""
    scalars = tree.scalars[0]
    rows = len(tree.room)
    goal = lp.scalars[0].work + work
    while lp.scalars[0].work < goal:
        surplus = -1.0
        missing = float(scalars.needed - scalars.profit)
        if _load_limits(lp, tree):
            allowed = 20 + SLICE_WORK // pivot_work(lp)
            pivots = optimise(lp, missing, allowed)
            scalars.pivots += pivots
            # Beyond that, the simplex method may be cycling.
            if pivots == allowed and scalars.pivots < 200 + 50 * rows:
                return PAUSED
            scalars.bound = safe_bound(lp)
            surplus = scalars.bound - missing
        scalars.pivots = 0
        if root_only:
            return EXHAUSTED
        if surplus >= 0 and _round_down(model, lp, tree):
            return FOUND

        if surplus >= 0 and lp.scalars[0].free > rows:
            item, amount = _choose(lp, tree)
            changes = scalars.changes
            _fix(model, lp, tree, surplus)
            if item < 0 and scalars.changes == changes:  # Rounding hides whether the node is solved, so branch anyway.
                item = lp.variables[rows] - rows
                amount = (tree.lower[item] + tree.upper[item]) / 2
            if item >= 0 and tree.lower[item] < tree.upper[item]:
                _branch(model, lp, tree, item, amount)
        elif scalars.depth:
            _backtrack(model, lp, tree)
        else:
            return EXHAUSTED
    return PAUSED
