"""The data that the kernels of the core algorithm share, so that it can pause and go on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.core.ranking import MOST_CUTS
from solvers._kernels.arrays import Floats

REMOVE, ADD = 0, 1  # the two sides of the break
REDUNDANT_KEPT = 128
# Every test on a bound allows this share of the total profit for rounding. It is 32 times the error of one float
# operation, and a bound takes only a few, on terms that decide a test only when they are at most the total profit.
ROUNDING = 2.0**-48

SCALARS = np.dtype(
    [
        ("capacity", np.int64),
        ("profit_step", np.int64),  # A better solution is better by at least this.
        ("upper_bound", np.int64),  # an upper bound on the optimum
        ("critical", np.float64),  # the LP's critical ratio
        ("margin", np.float64),
        ("base_profit", np.int64),
        ("base_weight", np.int64),
        ("base_count", np.int64),
        ("removable", np.int64),  # the weight that moves outside the core can still take out
        ("buffer", np.int64),  # the row of `states` that is in use
        ("states", np.int64),
        ("steps", np.int64),  # the moves in `trail`
        ("block", np.int64),  # the step where the states' history masks begin
        ("nodes", np.int64),
        ("work", np.int64),  # states merged so far
        ("paired_at", np.int64),  # the work at the last pairing
        ("probe", np.int64),  # the move where the next pairing starts
        ("side", np.int64),
        ("best", np.int64),  # the best profit known
        ("best_history", np.int64),  # -1 if that solution was found elsewhere
        ("best_block", np.int64),
        ("best_move", np.int64),  # a move made on top of that history, or -1
        ("dropped", np.int64),  # the best bound of a state that was dropped for lack of memory
        ("multiplier", np.float64),  # This and the next are from the first cardinality bound.
        ("item_limit", np.int64),
        ("bounded_at", np.int64),  # the best profit when that bound was computed
        ("edge", np.int64, 2),  # for each side, where the moves not yet queued begin
        ("head", np.int64, 2),
        ("tail", np.int64, 2),
        ("next", np.int64, 2),  # the move that `next_move` last gave, and the best profit at the time
        ("next_for", np.int64, 2),
        ("waiting", np.int64, 2),
        ("redundant", np.int64, 2),
    ]
)


class Core(NamedTuple):
    """The arrays of one search. Each group has `width` consecutive moves; a width of 0 means groups of any size."""

    scalars: NDArray[np.void]  # one record
    width: int
    profits: Integers  # the size of each move's change
    weights: Integers
    signs: NDArray[np.int8]  # a move's direction, +1 or -1; 0 once it is in the core or ruled out
    keys: Floats  # rows: the two sides' queues, then all moves, partly sorted
    ids: Integers  # the same rows, then the trail: the moves in the order that they joined the core
    # Its rows are the two stacks of `find_break`, working space, and each side's redundant moves and waiting parts.
    cuts: Integers
    states: Integers  # rows of (weight, profit, history) triples by rising weight; one is in use
    nodes: Integers  # see history.py


ALL, TRAIL = 2, 3  # rows of keys and ids
SCRATCH, REDUNDANT, WAITING = 2, 3, 5  # rows of cuts
_FIRST_STATES = 8192


def new_core(profits: Integers, weights: Integers, width: int, room: int = 1) -> Core:
    size = len(profits)
    states = room * _FIRST_STATES
    return Core(
        np.frombuffer(bytearray(SCALARS.itemsize), SCALARS),  # This is far quicker than np.zeros for a record type.
        width,
        profits,
        weights,
        np.empty(size, np.int8),
        np.empty((3, size)),
        np.empty((4, size), np.int64),
        np.empty((7, max(MOST_CUTS, REDUNDANT_KEPT)), np.int64),
        np.empty((2 if width == 1 else 3, 3 * states), np.int64),
        np.empty((2 * states, 2), np.int64),
    )
