"""The next move worth trying on each side. Moves are sorted only when the core reaches them."""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.ranking import MOST_CUTS, sort, split_early
from solvers._exact.core.workspace import ADD, ALL, IDLE, IDLE_KEPT, SCRATCH, WAITING, Core
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline, step

_FEW = 24


@inline
def tolerance(core: Core) -> float:
    """How much of the LP bound a better solution can give up."""
    at = core.registers[0]
    return (at.capacity - at.base_weight) * at.critical - (at.best + at.grain - at.base_profit) + at.margin


@inline
def loss(core: Core, move: int) -> float:
    """What making a move takes off the LP bound (Dembo and Hammer)."""
    m = np.uint64(move)
    return core.signs[m] * (core.weights[m] * core.registers[0].critical - core.profits[m])


@inline
def note_idle(core: Core, move: int, side: int) -> None:
    at = core.registers[0]
    core.cuts[IDLE + side, at.idle[side] % IDLE_KEPT] = move
    at.idle[side] += 1


@inline
def _outdone(core: Core, move: int, side: int) -> bool:
    """Whether copies of an idle move, one that made no new state, do at least as well as this move.

    The states are closed under an idle move, up to dominance and bounds, so such a move cannot help either.
    """
    at = core.registers[0]
    profit, weight = core.profits[move], core.weights[move]
    for idle in core.cuts[IDLE + side, : min(at.idle[side], IDLE_KEPT, at.states)]:
        idle_profit, idle_weight = core.profits[idle], core.weights[idle]
        if side == ADD:
            if weight >= idle_weight and (profit - 1) // idle_profit < weight // idle_weight:
                return True
        elif profit >= idle_profit and (weight - 1) // idle_weight < profit // idle_profit:
            return True
    return False


@step
def is_promising(core: Core, move: int) -> bool:
    """Whether a move outside the core may still lead to a better solution."""
    sign = core.signs[move]
    return sign != 0 and loss(core, move) <= tolerance(core) and not _outdone(core, move, (sign + 1) // 2)


@inline
def _sift(core: Core, all_keys: Floats, all_ids: Integers, factor: int, keys: Floats, ids: Integers) -> np.int64:
    """Copy the moves that are not hopeless, with their keys times `factor`, and return their number."""
    allowed, count = tolerance(core), np.uint64(0)
    for i in range(len(all_ids)):
        move = all_ids[i]
        keys[count], ids[count] = factor * all_keys[i], move
        count += np.uint64((core.signs[np.uint64(move)] != 0) & (loss(core, move) <= allowed))
    return np.int64(count)


@inline
def _refill(core: Core, side: int) -> None:
    """Queue, in order, the nearest few promising moves. The rest of their stretch waits in parts, unsorted."""
    at, cuts, waiting = core.registers[0], core.cuts[side], core.cuts[WAITING + side]
    keys, ids = core.keys[side], core.ids[side]
    if at.waiting[side]:
        at.waiting[side] -= 2
        start, stop = waiting[at.waiting[side]], waiting[at.waiting[side] + 1]
        stop = start + _sift(core, keys[start:stop], ids[start:stop], 1, keys[start:], ids[start:])
    else:
        near, far = at.edge[side], cuts[cuts[0]]
        at.edge[side], cuts[0] = far, cuts[0] - 1
        low, high = min(near, far), max(near, far)
        start, stop = 0, _sift(core, core.keys[ALL, low:high], core.ids[ALL, low:high], 2 * side - 1, keys, ids)
    while stop - start > _FEW and at.waiting[side] < MOST_CUTS:
        middle = start + split_early(keys[start:stop], ids[start:stop])
        if middle == start:  # all are equal
            at.head[side], at.tail[side] = start, stop
            return
        waiting[at.waiting[side]], waiting[at.waiting[side] + 1] = middle, stop
        at.waiting[side] += 2
        stop = middle
    sort(keys[start:stop], ids[start:stop], core.cuts[SCRATCH])
    at.head[side], at.tail[side] = start, stop


@step
def _find_next(core: Core, side: int) -> int:
    at = core.registers[0]
    while True:
        while at.head[side] < at.tail[side]:
            move = core.ids[side, at.head[side]]
            if is_promising(core, move):
                return move
            at.head[side] += 1
            if core.width == 1 and core.signs[move] < 0:
                at.removable -= core.weights[move]
            core.signs[move] = 0
        if core.cuts[side, 0] == 0 and at.waiting[side] == 0:
            return -1
        _refill(core, side)


@inline
def peek(core: Core, side: int) -> int:
    """The side's next promising move, or -1. The answer holds until that move is made or the best improves."""
    at = core.registers[0]
    move = at.next[side]
    if at.next_for[side] != at.best or (move >= 0 and core.signs[move] == 0):
        move = at.next[side] = _find_next(core, side)
        at.next_for[side] = at.best
    return move
