"""The list of states: (weight, profit, history) triples in which weight and profit both rise."""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.workspace import Core
from solvers._kernels.compile import inline, kernel, step

_ONE, _TWO, _THREE = np.uint64(1), np.uint64(2), np.uint64(3)
_BEYOND = 2**63 - 1  # heavier than any state


class Prospects(NamedTuple):
    """What the moves outside the core can do at best."""

    gain: float  # the profit for a unit of weight added
    loss: float  # the profit lost for a unit of weight removed
    capacity: int
    heaviest: int  # no heavier state can be made to fit
    wanted: int  # the least profit of a better solution
    margin: float


@inline
def potential(weight: int, prospects: Prospects) -> float:
    """The most profit that a state of this weight can still gain."""
    room = float(prospects.capacity - weight)
    return room * (prospects.gain if weight <= prospects.capacity else prospects.loss) + prospects.margin


@inline
def _is_alive(weight: int, profit: int, prospects: Prospects) -> bool:
    return (weight <= prospects.heaviest) & (potential(weight, prospects) >= float(prospects.wanted - profit))


@inline
def _put(target: Integers, k: np.uint64, weight: int, profit: int, history: int) -> np.uint64:
    target[k], target[k + _ONE], target[k + _TWO] = weight, profit, history
    return k + _THREE


@step
def merge(
    kept: Integers, source: Integers, cost: int, gain: int, bit: int, prospects: Prospects, target: Integers
) -> tuple[np.int64, bool]:
    """Merge `kept` with `source` after a move, dropping the dominated and the hopeless.

    Return the length written to `target`, and whether the move made a new state. On a tie the old state stays.
    """
    i, j, k = np.uint64(0), np.uint64(0), np.uint64(0)
    kept_end, source_end, richest, made = np.uint64(len(kept)), np.uint64(len(source)), -1, False
    # Branches, on purpose: they are predicted well, and a branch-free merge waits on each comparison.
    while True:
        moved_weight, moved_profit = (source[j] + cost, source[j + _ONE] + gain) if j < source_end else (_BEYOND, 0)
        while i < kept_end and kept[i] <= moved_weight - (moved_profit > kept[i + _ONE]):
            weight, profit = kept[i], kept[i + _ONE]
            if profit > richest:
                richest = profit
                if _is_alive(weight, profit, prospects):
                    k = _put(target, k, weight, profit, kept[i + _TWO])
            i += _THREE
        if j == source_end:
            return np.int64(k), made
        if moved_profit > richest:
            richest = moved_profit
            if _is_alive(moved_weight, moved_profit, prospects):
                k, made = _put(target, k, moved_weight, moved_profit, source[j + _TWO] | bit), True
        j += _THREE


@kernel
def _merge_alone(states: Integers, cost: int, gain: int, bit: int, prospects: Prospects, target: Integers) -> int:
    return merge(states, states, cost, gain, bit, prospects, target)[0]


def with_move(states: Integers, cost: int, gain: int, bit: int, prospects: Prospects) -> Integers:
    """`merge` for a list outside the core, into a new array."""
    target = np.empty(2 * len(states), np.int64)
    return target[: _merge_alone(states, cost, gain, bit, prospects, target)]


@inline
def try_move(core: Core, move: int, sign: int) -> None:
    """Make a move on the heaviest state that then fits, and keep the result if it is the best solution so far."""
    at = core.registers[0]
    states, limit = core.states[at.buffer], at.capacity - sign * core.weights[move]
    place, count = np.uint64(0), np.uint64(at.states)
    while count > _ONE:
        half = count >> _ONE
        place += _THREE * half * np.uint64(states[place + _THREE * half] <= limit)
        count -= half
    profit = states[place + _ONE] + sign * core.profits[move]
    if (states[place] <= limit) & (profit > at.best):
        at.best, at.best_history, at.best_block, at.best_move = profit, states[place + _TWO], at.block, move
