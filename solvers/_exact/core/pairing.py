"""Pairing: a move from outside the core on top of a state often fills the knapsack exactly."""

from solvers._exact.core.candidates import loss, tolerance
from solvers._exact.core.states import try_move
from solvers._exact.core.workspace import Core
from solvers._kernels.compile import step

_WORK_PER_PROBE = 5  # beside 1 for looking at the move
_LEAST_WORK = 200


@step
def pair_if_due(core: Core) -> None:
    """Spend a fixed share of the merging work on pairing, going round the moves."""
    at = core.registers[0]
    unpaid = at.work - at.paired_at
    if unpaid < max(_LEAST_WORK, min(at.paired_at // 2, _WORK_PER_PROBE * 2 * len(core.signs))):
        return
    move, credit, allowed = at.probe, unpaid, tolerance(core)
    for _ in range(len(core.signs)):
        if core.signs[move] != 0 and loss(core, move) <= allowed:
            try_move(core, move, core.signs[move])
            credit -= _WORK_PER_PROBE
        move = move + 1 if move + 1 < len(core.signs) else 0
        credit -= 1
        if credit <= 0:
            break
    at.probe, at.paired_at = move, at.work
