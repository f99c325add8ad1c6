"""Depth-first branch and bound, with an LP and fixing by reduced costs at every node."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.basis import Lp, retire
from solvers._exact.multidimensional.model import Model
from solvers._exact.multidimensional.simplex import optimise, pivot_work, safe_bound
from solvers._kernels.arrays import copy
from solvers._kernels.compile import inline, kernel, step

EXHAUSTED, PAUSED, FOUND = 0, 1, 2  # how a kernel's slice ends
SLICE_WORK = 2**21
_WHOLE = 1e-6

REGISTERS = np.dtype(
    [
        ("needed", np.int64),  # the least profit that is of interest
        ("profit", np.int64),  # of the lower ends
        ("spread", np.int64),  # by how many items a solution may fall short of the last row's capacity
        ("changes", np.int64),
        ("depth", np.int64),
        ("pivots", np.int64),  # at this node
        ("bound", np.float64),  # on what the free items add, at the last node
    ]
)


class Tree(NamedTuple):
    registers: NDArray[np.void]  # one record
    lower: Integers  # each item's range at this node
    upper: Integers
    room: Integers  # what the lower ends leave of each capacity
    trail: Integers  # rows of (item, lower, upper) before each change
    waiting: Integers  # rows of (item, lower, upper, changes) for each branch not yet taken
    amounts: Integers  # the solution, after FOUND
    left: Integers  # working space, by row


def new_tree(model: Model) -> Tree:
    items, rows = model.weights.shape
    longest = int(model.copies.sum()) + 1  # every change narrows a range
    return Tree(
        np.zeros(1, REGISTERS),
        np.zeros(items, np.int64),
        np.zeros(items, np.int64),
        np.zeros(rows, np.int64),
        np.empty((longest, 3), np.int64),
        np.empty((longest, 4), np.int64),
        np.zeros(items, np.int64),
        np.zeros(rows, np.int64),
    )


def plant(
    model: Model, lp: Lp, tree: Tree, ranges: tuple[Integers, Integers], counts: tuple[int, int], basis: Integers
) -> None:
    """Begin a search of the solutions within the items' `ranges` and `counts`. No earlier search leaves a trace."""
    rows = len(basis)
    lower, upper = ranges
    fewest, most = counts
    tree.lower[:], tree.upper[:] = lower, upper
    tree.room[:] = np.append(model.capacities[:-1], most) - lower.dot(model.weights)
    tree.registers[0] = 0, lower.dot(model.profits), most - fewest, 0, 0, 0, np.inf
    lp.widths[rows:] = upper - lower
    lp.variables[rows:] = rows + np.argsort(lower == upper, kind="stable")
    lp.places[lp.variables] = np.arange(len(lp.places))
    lp.matrix[:] = lp.columns[lp.variables].T
    lp.basis[:] = basis
    lp.registers["free"] = rows + np.count_nonzero(lower < upper)
    lp.registers["age"] = 2**62
    lp.registers["work"] += 40_000 + 2 * lp.matrix.size


@inline
def _set_range(model: Model, lp: Lp, tree: Tree, item: int, lower: int, upper: int) -> None:
    added = lower - tree.lower[item]
    if added:
        tree.registers[0].profit += added * model.profits[item]
        for row in range(len(tree.room)):
            tree.room[row] -= added * model.weights[item, row]
    tree.lower[item], tree.upper[item] = lower, upper
    lp.widths[len(tree.room) + item] = upper - lower


@inline
def _narrow(model: Model, lp: Lp, tree: Tree, item: int, lower: int, upper: int) -> None:
    at = tree.registers[0]
    before = tree.trail[at.changes]
    before[0], before[1], before[2] = item, tree.lower[item], tree.upper[item]
    at.changes += 1
    _set_range(model, lp, tree, item, lower, upper)
    if lower == upper:
        retire(lp, len(tree.room) + item)


@inline
def _backtrack(model: Model, lp: Lp, tree: Tree) -> None:
    at = tree.registers[0]
    at.depth -= 1
    branch = tree.waiting[at.depth]
    while at.changes > branch[3]:
        at.changes -= 1
        before = tree.trail[at.changes]
        lp.registers[0].free += tree.lower[before[0]] == tree.upper[before[0]]
        _set_range(model, lp, tree, before[0], before[1], before[2])
    _narrow(model, lp, tree, branch[0], branch[1], branch[2])


@inline
def _load_limits(lp: Lp, tree: Tree) -> bool:
    """Return whether the lower ends fit."""
    last = len(tree.room) - 1
    for row in range(last + 1):
        if tree.room[row] < 0:
            return False
        lp.limits[row] = tree.room[row] * lp.scales[row]
        lp.widths[row] = lp.limits[row] + 1
    lp.widths[last] = min(lp.widths[last], tree.registers[0].spread * lp.scales[last])
    return True


@step
def _round_down(model: Model, lp: Lp, tree: Tree) -> bool:
    """Put the LP's solution, rounded down, in `amounts`. Return whether it is a solution of interest."""
    at = tree.registers[0]
    rows = len(tree.room)
    profit = at.profit
    extras = lp.candidates
    for place in range(rows, lp.registers[0].free):
        extras[place] = int(lp.widths[lp.variables[place]]) if lp.sides[place] < 0 else 0
    for row in range(rows):
        if lp.values[row] > 0:
            extras[lp.places[lp.basis[row]]] = int(min(lp.values[row] + _WHOLE, lp.widths[lp.basis[row]]))
    for place in range(rows, lp.registers[0].free):
        profit += extras[place] * model.profits[lp.variables[place] - rows]
    if profit < at.needed:
        return False

    copy(tree.lower, tree.amounts)
    copy(tree.room, tree.left)
    for place in range(rows, lp.registers[0].free):
        item = lp.variables[place] - rows
        tree.amounts[item] += extras[place]
        for row in range(rows):
            tree.left[row] -= extras[place] * model.weights[item, row]
    for left in tree.left:
        if left < 0:
            return False
    if tree.left[rows - 1] > at.spread:
        return False
    at.needed = profit + 1
    return True


@inline
def _fix(model: Model, lp: Lp, tree: Tree, surplus: float) -> None:
    """Keep each item as near the end that the duals prefer as the surplus demands."""
    rows = len(tree.room)
    for place in range(lp.registers[0].free - 1, rows - 1, -1):
        variable, reduced = lp.variables[place], lp.slopes[place]
        if abs(reduced) * lp.widths[variable] > surplus:
            item = variable - rows
            reach = int(surplus / abs(reduced))
            lower, upper = tree.lower[item], tree.upper[item]
            if reach < upper - lower:
                if reduced > 0:
                    lower = upper - reach
                else:
                    upper = lower + reach
                _narrow(model, lp, tree, item, lower, upper)


@inline
def _choose(lp: Lp, tree: Tree) -> tuple[int, float]:
    """The item to branch on, and its amount in the LP; -1 if none is fractional."""
    rows = len(tree.room)
    chosen = -1
    amount = 0.0
    highest = 0.0
    for row in range(rows):
        variable, value = lp.basis[row], lp.values[row]
        if variable >= rows and _WHOLE < value < lp.widths[variable]:
            fraction = value - int(value)
            distance = min(fraction, 1 - fraction)
            if distance > _WHOLE and distance * lp.costs[variable] > highest:
                chosen, highest = variable - rows, distance * lp.costs[variable]
                amount = tree.lower[chosen] + value
    return chosen, amount


@inline
def _branch(model: Model, lp: Lp, tree: Tree, item: int, amount: float) -> None:
    at = tree.registers[0]
    lower = tree.lower[item]
    upper = tree.upper[item]
    cut = min(max(int(amount), lower), upper - 1)
    later = tree.waiting[at.depth]
    at.depth += 1
    later[0], later[3] = item, at.changes
    if amount - cut > 0.5:
        later[1], later[2] = lower, cut
        lower = cut + 1
    else:
        later[1], later[2] = cut + 1, upper
        upper = cut
    _narrow(model, lp, tree, item, lower, upper)


@kernel
def grow(model: Model, lp: Lp, tree: Tree, work: int, root_only: bool) -> int:
    """Search on for about `work`. With `root_only`, stop when the first LP is solved."""
    at = tree.registers[0]
    rows = len(tree.room)
    goal = lp.registers[0].work + work
    while lp.registers[0].work < goal:
        surplus = -1.0
        missing = float(at.needed - at.profit)
        if _load_limits(lp, tree):
            allowed = 20 + SLICE_WORK // pivot_work(lp)
            pivots = optimise(lp, missing, allowed)
            at.pivots += pivots
            if pivots == allowed and at.pivots < 200 + 50 * rows:  # beyond that it may be cycling
                return PAUSED
            at.bound = safe_bound(lp)
            surplus = at.bound - missing
        at.pivots = 0
        if root_only:
            return EXHAUSTED
        if surplus >= 0 and _round_down(model, lp, tree):
            return FOUND

        if surplus >= 0 and lp.registers[0].free > rows:
            item, amount = _choose(lp, tree)
            changes = at.changes
            _fix(model, lp, tree, surplus)
            if item < 0 and at.changes == changes:  # rounding hides whether the node is settled
                item = lp.variables[rows] - rows
                amount = (tree.lower[item] + tree.upper[item]) / 2
            if item >= 0 and tree.lower[item] < tree.upper[item]:
                _branch(model, lp, tree, item, amount)
        elif at.depth:
            _backtrack(model, lp, tree)
        else:
            return EXHAUSTED
    return PAUSED
