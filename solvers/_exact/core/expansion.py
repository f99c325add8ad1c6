"""The main loop: take groups into the core, from either side in turn, until no state is left."""

from solvers._exact.core.candidates import is_promising, note_idle, peek
from solvers._exact.core.history import MASK_BITS, close_block, record
from solvers._exact.core.pairing import pair_if_due
from solvers._exact.core.states import Prospects, merge, potential, try_move
from solvers._exact.core.workspace import ADD, REMOVE, Core
from solvers._kernels.compile import inline, kernel, step

PROVED, PAUSED, NEEDS_STATES, NEEDS_NODES = range(4)


@inline
def prospects_of(core: Core) -> Prospects:
    at, added, removed = core.registers[0], peek(core, ADD), peek(core, REMOVE)
    gain = core.profits[added] / core.weights[added] if added >= 0 else 0.0
    loss = core.profits[removed] / core.weights[removed] if removed >= 0 else 0.0
    heaviest = at.capacity + (at.removable if removed >= 0 else 0)
    return Prospects(gain, loss, at.capacity, heaviest, at.best + at.grain, at.margin)


@inline
def _take_in(core: Core, first: int) -> None:
    """Apply to all states each promising move of the group whose moves begin at `first`."""
    at = core.registers[0]
    if at.steps + core.width > at.block + MASK_BITS:
        close_block(core)
    promising, removing, shed = 0, 0, 0  # the first two are masks over the group's moves
    for k in range(core.width):
        move = first + k
        if core.width == 1 or is_promising(core, move):  # a lone move comes straight from `peek`
            promising |= 1 << k
            try_move(core, move, core.signs[move])
        if core.signs[move] < 0:
            removing, shed = removing | 1 << k, max(shed, core.weights[move])
        core.signs[move] = 0
    at.removable -= shed

    prospects, fruitful = prospects_of(core), False
    source, row, length = core.states[at.buffer, : 3 * at.states], at.buffer, 3 * at.states
    for k in range(core.width):
        if promising >> k & 1:
            move, sign, target = first + k, -1 if removing >> k & 1 else 1, 0
            while target in (row, at.buffer):
                target += 1
            cost, gain, bit = sign * core.weights[move], sign * core.profits[move], record(core, move)
            length, made = merge(core.states[row, :length], source, cost, gain, bit, prospects, core.states[target])
            row, fruitful, at.work = target, fruitful or made, at.work + at.states + 1
    at.buffer, at.states = row, length // 3
    for k in range(core.width):
        if promising >> k & 1 and not fruitful:
            note_idle(core, first + k, REMOVE if removing >> k & 1 else ADD)


@step
def expand(core: Core, work: int) -> int:
    """Go on until the best solution is proved, the states merged so far reach `work`, or an array is too short."""
    at = core.registers[0]
    while at.states > 0:
        pair_if_due(core)
        if at.best + at.grain > at.ceiling:
            break
        move = peek(core, 1 - at.side)
        move = move if move >= 0 else peek(core, at.side)
        if move < 0:
            break
        if 3 * (core.width + 1) * at.states + 3 > core.states.shape[1]:
            return NEEDS_STATES
        if at.nodes + at.states > len(core.nodes):
            return NEEDS_NODES
        if at.work >= work:
            return PAUSED
        at.side = 1 - at.side
        _take_in(core, move - move % core.width)
    return PROVED


@inline
def bound_of(core: Core, weight: int, profit: int, prospects: Prospects) -> int:
    """The most that a state can lead to."""
    if weight > prospects.heaviest:
        return 0
    return profit + int(max(-float(profit), min(potential(weight, prospects), float(core.registers[0].ceiling))))


@kernel
def upper_bound(core: Core) -> int:
    """A bound on the optimum from the states that are left."""
    at, prospects = core.registers[0], prospects_of(core)
    states, bound = core.states[at.buffer], at.best
    for i in range(at.states):
        bound = max(bound, bound_of(core, states[3 * i], states[3 * i + 1], prospects))
    return bound
