"""Finding the next move that is worth trying on each side. Moves are sorted only when the core reaches them.

A solution is worth at most the LP bound minus the losses of its moves, and no loss is negative. So a move whose loss
alone exceeds the tolerance is in no better solution. The tolerance never grows, so that move is ruled out for good.
"""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.ranking import MOST_CUTS, sort, split_early
from solvers._exact.core.workspace import ADD, ALL, REDUNDANT, REDUNDANT_KEPT, SCRATCH, WAITING, Core
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline, step

_FEW = 24


@inline
def tolerance(core: Core) -> float:
    """Return how much of the LP bound a better solution can give up."""
    scalars = core.scalars[0]
    return (
        (scalars.capacity - scalars.base_weight) * scalars.critical
        - (scalars.best + scalars.profit_step - scalars.base_profit)
        + scalars.margin
    )


@inline
def loss(core: Core, move: int) -> float:
    """Return what a move takes off the LP bound, which is its reduced cost (Dembo and Hammer 1980)."""
    m = np.uint64(move)
    return core.signs[m] * (core.weights[m] * core.scalars[0].critical - core.profits[m])


@inline
def note_redundant(core: Core, move: int, side: int) -> None:
    """Remember a move that made no new state."""
    scalars = core.scalars[0]
    core.cuts[REDUNDANT + side, scalars.redundant[side] % REDUNDANT_KEPT] = move
    scalars.redundant[side] += 1


@inline
def _is_dominated(core: Core, move: int, side: int) -> bool:
    """Return whether some copies of a redundant move do at least as well as this move.

    A redundant move made no new state: applied to any state, it gave one that was dominated or had too low a bound.
    Merging other moves keeps that true, so it also holds for any number of copies of that move. A move that adds is
    dominated if some copies add no more weight and no less profit. A move that removes is dominated if some copies
    remove no less weight and no more profit. In both cases it could make no new state either.
    """
    scalars = core.scalars[0]
    profit = core.profits[move]
    weight = core.weights[move]
    for redundant in core.cuts[REDUNDANT + side, : min(scalars.redundant[side], REDUNDANT_KEPT, scalars.states)]:
        copy_profit = core.profits[redundant]
        copy_weight = core.weights[redundant]
        if side == ADD:
            if weight >= copy_weight and (profit - 1) // copy_profit < weight // copy_weight:
                return True
        elif profit >= copy_profit and (weight - 1) // copy_weight < profit // copy_profit:
            return True
    return False


@step
def is_promising(core: Core, move: int) -> bool:
    """Return whether a move outside the core may still lead to a better solution."""
    sign = core.signs[move]
    return sign != 0 and loss(core, move) <= tolerance(core) and not _is_dominated(core, move, (sign + 1) // 2)


@inline
def _filter(core: Core, all_keys: Floats, all_ids: Integers, factor: int, keys: Floats, ids: Integers) -> np.int64:
    """Copy the moves whose loss is within the tolerance, with their keys times `factor`. Return their number."""
    allowed = tolerance(core)
    count = np.uint64(0)
    for i in range(len(all_ids)):
        move = all_ids[i]
        keys[count] = factor * all_keys[i]
        ids[count] = move
        count += np.uint64((core.signs[np.uint64(move)] != 0) & (loss(core, move) <= allowed))
    return np.int64(count)


@inline
def _refill(core: Core, side: int) -> None:
    """Queue the nearest few promising moves in order. The rest of their interval waits in unsorted parts."""
    scalars = core.scalars[0]
    cuts = core.cuts[side]
    waiting = core.cuts[WAITING + side]
    keys = core.keys[side]
    ids = core.ids[side]
    if scalars.waiting[side]:
        scalars.waiting[side] -= 2
        start = waiting[scalars.waiting[side]]
        stop = waiting[scalars.waiting[side] + 1]
        stop = start + _filter(core, keys[start:stop], ids[start:stop], 1, keys[start:], ids[start:])
    else:
        near = scalars.edge[side]
        far = cuts[cuts[0]]
        scalars.edge[side] = far
        cuts[0] = cuts[0] - 1
        low = min(near, far)
        high = max(near, far)
        start = 0
        stop = _filter(core, core.keys[ALL, low:high], core.ids[ALL, low:high], 2 * side - 1, keys, ids)
    while stop - start > _FEW and scalars.waiting[side] < MOST_CUTS:
        middle = start + split_early(keys[start:stop], ids[start:stop])
        if middle == start:  # All keys are equal.
            scalars.head[side] = start
            scalars.tail[side] = stop
            return
        waiting[scalars.waiting[side]] = middle
        waiting[scalars.waiting[side] + 1] = stop
        scalars.waiting[side] += 2
        stop = middle
    sort(keys[start:stop], ids[start:stop], core.cuts[SCRATCH])
    scalars.head[side] = start
    scalars.tail[side] = stop


@step
def _find_next(core: Core, side: int) -> int:
    scalars = core.scalars[0]
    while True:
        while scalars.head[side] < scalars.tail[side]:
            move = core.ids[side, scalars.head[side]]
            if is_promising(core, move):
                return move
            scalars.head[side] += 1
            if core.width == 1 and core.signs[move] < 0:
                scalars.removable -= core.weights[move]
            core.signs[move] = 0
        if core.cuts[side, 0] == 0 and scalars.waiting[side] == 0:
            return -1
        _refill(core, side)


@inline
def next_move(core: Core, side: int) -> int:
    """Return the side's next promising move, or -1. It stays the same until it is made or the best improves."""
    scalars = core.scalars[0]
    move = scalars.next[side]
    if scalars.next_for[side] != scalars.best or (move >= 0 and core.signs[move] == 0):
        move = scalars.next[side] = _find_next(core, side)
        scalars.next_for[side] = scalars.best
    return move
