"""The list of states, which holds (weight, profit, history) triples in which both weight and profit rise.

Two rules remove a state. It is *dominated* if another state has no more weight and no less profit: the same moves
outside the core are open to both, so the other does at least as well. It is *fathomed* if its bound is below the profit
of a better solution. A fathomed state still dominates others, because their bounds are no higher than its own.
"""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.workspace import Core
from solvers._kernels.compile import inline, kernel, step

_ONE, _TWO, _THREE = np.uint64(1), np.uint64(2), np.uint64(3)
_BEYOND = 2**63 - 1  # This is heavier than any state.


class CompletionBound(NamedTuple):
    """What the moves outside the core can do at best.

    The bound needs `gain` <= `loss`, so that removing weight in order to add other weight never pays. A state that fits
    then gains at most its room times `gain`, and one that does not fit loses at least its excess times `loss`.
    """

    gain: float  # the profit for a unit of weight added
    loss: float  # the profit lost for a unit of weight removed
    capacity: int
    heaviest: int  # No heavier state can be made to fit.
    wanted: int  # the least profit of a better solution
    margin: float


@inline
def most_gain(weight: int, completion: CompletionBound) -> float:
    """Return the most profit that a state of this weight can still gain, with the margin for rounding."""
    room = float(completion.capacity - weight)
    return room * (completion.gain if weight <= completion.capacity else completion.loss) + completion.margin


@inline
def _may_improve(weight: int, profit: int, completion: CompletionBound) -> bool:
    return (weight <= completion.heaviest) & (most_gain(weight, completion) >= float(completion.wanted - profit))


@inline
def _put(target: Integers, k: np.uint64, weight: int, profit: int, history: int) -> np.uint64:
    target[k] = weight
    target[k + _ONE] = profit
    target[k + _TWO] = history
    return k + _THREE


@step
def merge(
    kept: Integers, source: Integers, cost: int, gain: int, bit: int, completion: CompletionBound, target: Integers
) -> tuple[np.int64, bool]:
    """Merge `kept` with `source` after a move, and leave out the dominated and the fathomed states.

    Return the length written to `target`, and whether the move made a new state. On a tie the old state stays.
    """
    i = np.uint64(0)
    j = np.uint64(0)
    k = np.uint64(0)
    kept_end = np.uint64(len(kept))
    source_end = np.uint64(len(source))
    most_profit = -1
    made = False
    # The branches are on purpose. They are predicted well, and a merge without them waits for each comparison.
    while True:
        moved_weight, moved_profit = (source[j] + cost, source[j + _ONE] + gain) if j < source_end else (_BEYOND, 0)
        while i < kept_end and kept[i] <= moved_weight - (moved_profit > kept[i + _ONE]):
            weight = kept[i]
            profit = kept[i + _ONE]
            if profit > most_profit:
                most_profit = profit
                if _may_improve(weight, profit, completion):
                    k = _put(target, k, weight, profit, kept[i + _TWO])
            i += _THREE
        if j == source_end:
            return np.int64(k), made
        if moved_profit > most_profit:
            most_profit = moved_profit
            if _may_improve(moved_weight, moved_profit, completion):
                k = _put(target, k, moved_weight, moved_profit, source[j + _TWO] | bit)
                made = True
        j += _THREE


@kernel
def _merge_alone(
    states: Integers, cost: int, gain: int, bit: int, completion: CompletionBound, target: Integers
) -> int:
    return merge(states, states, cost, gain, bit, completion, target)[0]


def with_move(states: Integers, cost: int, gain: int, bit: int, completion: CompletionBound) -> Integers:
    """Merge a list of states with itself after a move, into a new array. This serves searches outside the core."""
    target = np.empty(2 * len(states), np.int64)
    return target[: _merge_alone(states, cost, gain, bit, completion, target)]


@inline
def try_move(core: Core, move: int, sign: int) -> None:
    """Make a move on the heaviest state that then fits, and keep the result if it is the best solution so far."""
    scalars = core.scalars[0]
    states = core.states[scalars.buffer]
    limit = scalars.capacity - sign * core.weights[move]
    place = np.uint64(0)
    count = np.uint64(scalars.states)
    while count > _ONE:
        half = count >> _ONE
        place += _THREE * half * np.uint64(states[place + _THREE * half] <= limit)
        count -= half
    profit = states[place + _ONE] + sign * core.profits[move]
    if (states[place] <= limit) & (profit > scalars.best):
        scalars.best = profit
        scalars.best_history = states[place + _TWO]
        scalars.best_block = scalars.block
        scalars.best_move = move
