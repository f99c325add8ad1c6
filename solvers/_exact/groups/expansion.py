"""The main loop for groups of any size.

A state makes at most one move of a group, so its history has that move's place in the group as a binary code. A group
of a thousand items then takes ten bits. For bit j of the code, the trail has the move whose code is 2^j.
"""

from solvers._common.numbers import Integers
from solvers._exact.core.candidates import is_promising, note_idle, peek
from solvers._exact.core.expansion import NEEDS_NODES, NEEDS_STATES, PAUSED, PROVED, prospects_of
from solvers._exact.core.history import MASK_BITS, NODE, NODE_BITS, close_block, record
from solvers._exact.core.pairing import pair_if_due
from solvers._exact.core.states import merge, try_move
from solvers._exact.core.workspace import ADD, REMOVE, TRAIL, Core
from solvers._exact.groups.base import Groups
from solvers._kernels.arrays import fill
from solvers._kernels.compile import inline, kernel


@inline
def _open(core: Core, groups: Groups, group: int) -> None:
    at, joining = core.registers[0], groups.joining[0]
    first, stop = groups.starts[group], groups.starts[group + 1]
    bits = 1
    while (stop - first) >> bits:
        bits += 1
    if at.steps + bits > at.block + MASK_BITS:
        close_block(core)
    count, shed = 0, 0
    for move in range(first, stop):
        if is_promising(core, move):
            groups.codes[count] = core.signs[move] * (move - first + 1)
            count += 1
            try_move(core, move, core.signs[move])
        if core.signs[move] < 0:
            shed = max(shed, core.weights[move])
        core.signs[move] = 0
    at.removable -= shed
    joining.first, joining.unit = first, record(core, first)
    for bit in range(1, bits):
        record(core, first + (1 << bit) - 1)
    joining.moves, joining.merged, joining.is_fruitful = count, 0, 0
    joining.row, joining.length = at.buffer, 3 * at.states


@inline
def _merge_next(core: Core, groups: Groups) -> None:
    at, joining = core.registers[0], groups.joining[0]
    code = groups.codes[joining.merged]
    move, sign, target = joining.first + abs(code) - 1, 1 if code > 0 else -1, 0
    while target in (joining.row, at.buffer):
        target += 1
    kept, source = core.states[joining.row, : joining.length], core.states[at.buffer, : 3 * at.states]
    cost, gain, bits = sign * core.weights[move], sign * core.profits[move], abs(code) * joining.unit
    length, made = merge(kept, source, cost, gain, bits, prospects_of(core), core.states[target])
    at.work += max(at.states, joining.length // 3) + 1
    joining.row, joining.length = target, length
    joining.merged += 1
    joining.is_fruitful |= made


@inline
def _close(core: Core, groups: Groups) -> None:
    at, joining = core.registers[0], groups.joining[0]
    at.buffer, at.states = joining.row, joining.length // 3
    if not joining.is_fruitful:
        for code in groups.codes[: joining.moves]:
            note_idle(core, joining.first + abs(code) - 1, ADD if code > 0 else REMOVE)
    joining.moves = 0


@kernel
def expand_groups(core: Core, groups: Groups, work: int) -> int:
    """As `expand` does."""
    at, joining = core.registers[0], groups.joining[0]
    while at.states > 0:
        pair_if_due(core)
        if at.best + at.grain > at.ceiling:
            break
        if joining.moves == 0:
            move = peek(core, 1 - at.side)
            move = move if move >= 0 else peek(core, at.side)
            if move < 0:
                break
            if at.nodes + at.states > len(core.nodes):
                return NEEDS_NODES
            if 6 * at.states + 3 > core.states.shape[1]:
                return NEEDS_STATES
            if at.work >= work:
                return PAUSED
            at.side = 1 - at.side
            _open(core, groups, groups.owners[move])
        elif at.work >= work:
            return PAUSED
        if joining.length + 3 * at.states + 3 > core.states.shape[1]:
            return NEEDS_STATES
        _merge_next(core, groups)
        if joining.merged == joining.moves:
            _close(core, groups)
    return PROVED


@kernel
def best_codes(core: Core, groups: Groups, codes: Integers) -> None:
    """For each group, the code of the move that the best solution makes, or 0."""
    at = core.registers[0]
    fill(codes, 0)
    if at.best_move >= 0:
        codes[groups.owners[at.best_move]] = at.best_move - groups.starts[groups.owners[at.best_move]] + 1
    history, block = at.best_history, at.best_block
    while True:
        for bit in range(MASK_BITS):
            if history >> (NODE_BITS + bit) & 1:
                move = core.ids[TRAIL, block + bit]
                codes[groups.owners[move]] += move - groups.starts[groups.owners[move]] + 1
        if history & NODE == 0:
            return
        history, block = core.nodes[history & NODE, 0], core.nodes[history & NODE, 1]
