"""Enumerating the sets of a plane's dearer moves, depth first (after Vimont, Boussier and Vasquez 2008).

The table of the cheapest moves completes each set, and every completion is checked in integers. Moves are sorted by
rising cost, so once a move exceeds the allowance, all the later ones at that depth do too.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.completions import CompletionTable, within_reach
from solvers._exact.multidimensional.simd import lowest_bit
from solvers._exact.multidimensional.tree import EXHAUSTED, FOUND, PAUSED
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline, kernel, step

SCALARS = np.dtype(
    [
        ("needed", np.int64),  # the least profit that is of interest
        ("spread", np.int64),  # how much room the last row may have
        ("first", np.int64),  # the first move that is not in the table
        ("depth", np.int64),
        ("completion", np.int64),  # the table's set, after FOUND
        ("work", np.int64),
        ("bound", np.float64),
        ("allowance", np.float64),
    ]
)


class Walk(NamedTuple):
    scalars: NDArray[np.void]  # one record
    changes: Integers  # by move: what it takes of each row, and then minus its profit
    costs: Floats
    groups: Integers  # by move
    is_used: Integers  # by group: how many moves of the path belong to it
    path: Integers  # by depth: the move made, each cheaper than the last. The first entry is where the open moves end
    spent: Floats
    rooms: Integers  # what is left of each row, and then the profit
    query: NDArray[np.float32]
    nodes: Integers  # a stack


def new_walk(changes: Integers, costs: Floats, groups: Integers) -> Walk:
    depths = len(costs) + 1
    axes = changes.shape[1]
    return Walk(
        np.zeros(1, SCALARS),
        changes,
        costs,
        groups,
        np.zeros(groups.max() + 1, np.int64),
        np.zeros(depths, np.int64),
        np.zeros(depths),
        np.zeros((depths, axes), np.int64),
        np.zeros(axes, float32),
        np.zeros(128, np.int64),
    )


@step
def _exact_profit(changes: Integers, room: Integers, spread: int, chosen: int) -> int:
    """Return the profit with the table's set `chosen`, or -1 if that is not a solution of the plane."""
    left = 0
    for axis in range(len(room)):
        left = room[axis]
        rest = chosen
        while rest:
            left -= changes[lowest_bit(rest), axis]
            rest &= rest - 1
        if left < 0 or (axis == len(room) - 2 and left > spread):
            return -1
    return left


@step
def _has_rivals(walk: Walk, chosen: int) -> bool:
    """Return whether the path and the table's set `chosen` make two moves of one group."""
    has_rivals = False
    for change in (1, -1):
        rest = chosen
        while rest:
            group = walk.groups[lowest_bit(rest)]
            walk.is_used[group] += change
            has_rivals |= walk.is_used[group] > 1
            rest &= rest - 1
    return has_rivals


@inline
def _surplus(table: CompletionTable, walk: Walk, depth: int) -> float32:
    """Return what a completion may lose, with a margin for the rounding of 32-bit floats."""
    scalars = walk.scalars[0]
    return float32((scalars.bound - scalars.needed - walk.spent[depth]) * (1 + 2.0**-10) + table.margin)


@inline
def _probe(table: CompletionTable, walk: Walk, depth: int) -> bool:
    """Look for the best completion of the path. Return whether it is of interest."""
    scalars = walk.scalars[0]
    axes = len(walk.query)
    nodes = walk.nodes
    for axis in range(axes - 1):
        walk.query[axis] = walk.rooms[depth, axis]
    surplus = _surplus(table, walk, depth)
    nodes[0] = 0
    waiting = 1
    visits = 1
    found = False
    while waiting:
        waiting -= 1
        visits += 1
        node = nodes[waiting]
        if node < len(table.boxes):
            mask = within_reach(table.boxes, 16 * axes * node, 8, table.prices, walk.query, surplus)
            while mask:
                nodes[waiting] = 8 * node + 1 + lowest_bit(mask)
                waiting += 1
                mask &= mask - 1
            continue
        leaf = node - len(table.boxes)
        mask = within_reach(table.leaves, 8 * axes * leaf, 0, table.prices, walk.query, surplus)
        while mask:
            chosen = np.int64(table.sets[8 * leaf + lowest_bit(mask)])
            profit = _exact_profit(walk.changes, walk.rooms[depth], scalars.spread, chosen)
            if profit >= scalars.needed and not _has_rivals(walk, chosen):
                scalars.needed = profit + 1
                scalars.completion = chosen
                found = True
                surplus = _surplus(table, walk, depth)
            visits += 2
            mask &= mask - 1
    scalars.work += visits * (10 + 2 * axes)
    return found


@kernel
def enumerate_sets(table: CompletionTable, walk: Walk, work: int) -> int:
    """Enumerate for about `work`. The current path has not been probed yet, and after FOUND it is probed once more."""
    scalars = walk.scalars[0]
    path = walk.path
    goal = scalars.work + work
    depth = scalars.depth
    allowance = min(scalars.allowance, (scalars.bound - scalars.needed) * (1 + 2.0**-40))
    while scalars.work < goal:
        scalars.depth = depth
        if _probe(table, walk, depth):
            return FOUND
        move = scalars.first
        while True:
            if move >= path[depth] or walk.spent[depth] + walk.costs[move] > allowance:
                if depth == 0:
                    return EXHAUSTED
                walk.is_used[walk.groups[path[depth]]] = 0
                move = path[depth] + 1
                depth -= 1
            elif walk.is_used[walk.groups[move]]:
                move += 1
            else:
                break
        depth += 1
        walk.is_used[walk.groups[move]] = 1
        path[depth] = move
        walk.spent[depth] = walk.spent[depth - 1] + walk.costs[move]
        for axis in range(len(walk.query)):
            walk.rooms[depth, axis] = walk.rooms[depth - 1, axis] - walk.changes[move, axis]
    scalars.depth = depth
    return PAUSED
