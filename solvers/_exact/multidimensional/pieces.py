"""Counting the sets of moves within an allowance, and cutting them into numbered pieces without listing them.

Costs are rounded down to levels. So every set within the allowance is within the top level, and in exactly one piece.
"""

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import kernel

LEVELS = 256  # The allowance is divided into so many levels.
MOST_MOVES = 900  # At most so many moves are counted, since 2^900 is still a float.


def levels_of(costs: Floats, allowance: float) -> Integers:
    return (costs * (LEVELS * (1 - 2.0**-30) / max(allowance, 1e-100))).astype(np.int64)


@kernel
def _add_up(levels: Integers, sets: Floats, size: float, totals: Floats) -> None:
    for level in range(LEVELS + 1):
        totals[0, level] = 1
    for move in range(len(levels)):
        for level in range(LEVELS + 1):
            total = totals[move, level]
            if level >= levels[move]:
                total += totals[move, level - levels[move]]
            totals[move + 1, level] = total if sets[move + 1, level] >= size else 1


def count_sets(levels: Integers) -> Floats:
    """Return, by [moves, level], how many sets of the first so many moves stay within the level."""
    sets = np.zeros((len(levels) + 1, LEVELS + 1))
    _add_up(levels, sets, 0.0, sets)
    return sets


@kernel
def _find(levels: Integers, pieces: Floats, number: int, made: Integers) -> tuple[int, int]:
    move = len(levels)
    level = LEVELS
    count = 0
    while pieces[move, level] > 1:
        move -= 1
        if number >= pieces[move, level]:
            number -= int(pieces[move, level])
            level -= levels[move]
            made[count] = move
            count += 1
    return move, count


class Pieces:
    """The sets of the moves from `first` to `stop`. A piece decides the dearest moves, and leaves the others open."""

    def __init__(self, costs: Floats, first: int, stop: int, allowance: float, wanted: float) -> None:
        """Cut the sets so that no piece has more than one in `wanted` of them. Most pieces have far fewer."""
        self._first = max(first, stop - MOST_MOVES) if wanted > 1 else stop
        self._levels = levels_of(costs[self._first : stop], allowance)
        sets = count_sets(self._levels)
        self._pieces = np.empty_like(sets)
        _add_up(self._levels, sets, sets[-1, -1] / min(wanted, 2.0**36), self._pieces)
        self.count = int(self._pieces[-1, -1])

    def piece(self, number: int) -> tuple[int, Integers]:
        """Return where the open moves of a piece end, and which of the later moves it makes."""
        made = np.empty(len(self._levels), np.int64)
        stop, count = _find(self._levels, self._pieces, number, made)
        return self._first + stop, self._first + made[:count]
