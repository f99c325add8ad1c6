"""The main loop. It takes groups into the core, from either side in turn, until no state is left."""

from solvers._exact.core.candidates import is_promising, loss, next_move, note_redundant, tolerance
from solvers._exact.core.history import MASK_BITS, close_block, record
from solvers._exact.core.states import CompletionBound, merge, most_gain, try_move
from solvers._exact.core.workspace import ADD, REMOVE, Core
from solvers._kernels.compile import inline, kernel, step

PROVED, PAUSED, NEEDS_STATES, NEEDS_NODES = range(4)

_WORK_PER_PROBE = 5  # Looking at the move counts for 1 more.
_LEAST_WORK = 200


@inline
def completion_bound(core: Core) -> CompletionBound:
    """Return the bound on what the moves outside the core can add to a state.

    Each side gives its moves in the order of their ratios. So no promising move that is left adds profit at a higher
    ratio than the next one that adds, or removes it at a lower ratio than the next one that removes.
    """
    scalars = core.scalars[0]
    added = next_move(core, ADD)
    removed = next_move(core, REMOVE)
    gain = core.profits[added] / core.weights[added] if added >= 0 else 0.0
    loss = core.profits[removed] / core.weights[removed] if removed >= 0 else 0.0
    heaviest = scalars.capacity + (scalars.removable if removed >= 0 else 0)
    return CompletionBound(gain, loss, scalars.capacity, heaviest, scalars.best + scalars.profit_step, scalars.margin)


@inline
def _take_in(core: Core, first: int) -> None:
    """Apply to all states each promising move of the group whose moves begin at `first`."""
    scalars = core.scalars[0]
    if scalars.steps + core.width > scalars.block + MASK_BITS:
        close_block(core)
    # `promising` and `removing` are masks over the group's moves.
    promising = 0
    removing = 0
    largest_removal = 0
    for k in range(core.width):
        move = first + k
        if core.width == 1 or is_promising(core, move):  # A lone move comes straight from `next_move`.
            promising |= 1 << k
            try_move(core, move, core.signs[move])
        if core.signs[move] < 0:
            removing = removing | 1 << k
            largest_removal = max(largest_removal, core.weights[move])
        core.signs[move] = 0
    scalars.removable -= largest_removal

    completion = completion_bound(core)
    made_state = False
    source = core.states[scalars.buffer, : 3 * scalars.states]
    row = scalars.buffer
    length = 3 * scalars.states
    for k in range(core.width):
        if promising >> k & 1:
            move = first + k
            sign = -1 if removing >> k & 1 else 1
            target = 0
            while target in (row, scalars.buffer):
                target += 1
            cost = sign * core.weights[move]
            gain = sign * core.profits[move]
            bit = record(core, move)
            length, made = merge(core.states[row, :length], source, cost, gain, bit, completion, core.states[target])
            row = target
            made_state = made_state or made
            scalars.work = scalars.work + scalars.states + 1
    scalars.buffer = row
    scalars.states = length // 3
    for k in range(core.width):
        if promising >> k & 1 and not made_state:
            note_redundant(core, first + k, REMOVE if removing >> k & 1 else ADD)


@step
def expand(core: Core, work: int) -> int:
    """Go on until the best solution is proved, the states merged so far reach `work`, or an array is too short."""
    scalars = core.scalars[0]
    while scalars.states > 0:
        pair_if_due(core)
        if scalars.best + scalars.profit_step > scalars.upper_bound:
            break
        move = next_move(core, 1 - scalars.side)
        move = move if move >= 0 else next_move(core, scalars.side)
        if move < 0:
            break
        if 3 * (core.width + 1) * scalars.states + 3 > core.states.shape[1]:
            return NEEDS_STATES
        if scalars.nodes + scalars.states > len(core.nodes):
            return NEEDS_NODES
        if scalars.work >= work:
            return PAUSED
        scalars.side = 1 - scalars.side
        _take_in(core, move - move % core.width)
    return PROVED


@inline
def bound_of(core: Core, weight: int, profit: int, completion: CompletionBound) -> int:
    """Return an upper bound on the profit of the better solutions that a state can lead to."""
    if weight > completion.heaviest:
        return 0
    return profit + int(max(-float(profit), min(most_gain(weight, completion), float(core.scalars[0].upper_bound))))


@kernel
def bound_of_states(core: Core) -> int:
    """Return an upper bound on the optimum from the states that are left. It does not cover dropped states."""
    scalars = core.scalars[0]
    completion = completion_bound(core)
    states = core.states[scalars.buffer]
    bound = scalars.best
    for i in range(scalars.states):
        bound = max(bound, bound_of(core, states[3 * i], states[3 * i + 1], completion))
    return bound


@step
def pair_if_due(core: Core) -> None:
    """Spend a fixed share of the work on pairing states with single moves from outside the core.

    Such a pair often fills the knapsack exactly. This only finds solutions, and rules nothing out.
    """
    scalars = core.scalars[0]
    unpaid = scalars.work - scalars.paired_at
    if unpaid < max(_LEAST_WORK, min(scalars.paired_at // 2, _WORK_PER_PROBE * 2 * len(core.signs))):
        return
    move = scalars.probe
    credit = unpaid
    allowed = tolerance(core)
    for _ in range(len(core.signs)):
        if core.signs[move] != 0 and loss(core, move) <= allowed:
            try_move(core, move, core.signs[move])
            credit -= _WORK_PER_PROBE
        move = move + 1 if move + 1 < len(core.signs) else 0
        credit -= 1
        if credit <= 0:
            break
    scalars.probe = move
    scalars.paired_at = scalars.work
