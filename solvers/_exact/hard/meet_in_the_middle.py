"""Two lists of states that meet in the middle (Horowitz and Sahni 1974).

Two lists of k states stand for k^2 selections. That proves up to about 48 items whatever their numbers, and among more
items it finds the exact fill that a subset sum of large numbers needs.

A state is pruned by the LP bound at the critical ratio. No move has a negative reduced cost, so no move of the other
list can raise that bound. A round gives an upper bound only if every residual item is in one of the two lists.
"""

import math
from collections.abc import Generator

import numpy as np

from solvers._common.numbers import SUM_LIMIT, Integers
from solvers._exact.core.states import CompletionBound, with_move
from solvers._exact.core.workspace import ROUNDING
from solvers._exact.hard.residual import ResidualProblem
from solvers._kernels.compile import kernel

_FIRST_STATES = 2**12
_BYTES_PER_STATE = 4 * 24  # This covers one list, and the other one while it doubles.
_MOST_MOVES = 62  # A list has at most so many moves, since its histories are plain masks.
_SELDOM = 8  # Where this search is unlikely to finish the proof, the core gets so many times its work.


@kernel
def _meet(first: Integers, second: Integers, capacity: int) -> tuple[int, int, int]:
    """Return the most profit of two states that fit together, or -1, and the histories of those states."""
    best = -1
    first_history = 0
    second_history = 0
    j = len(second) - 3
    for i in range(0, len(first), 3):
        while j >= 0 and first[i] + second[j] > capacity:
            j -= 3
        if j >= 0 and first[i + 1] + second[j + 1] > best:
            best = first[i + 1] + second[j + 1]
            first_history = first[i + 2]
            second_history = second[j + 2]
    return best, first_history, second_history


class _Half:
    """A list of states, each of which is the base with some of `items` changed."""

    def __init__(self, weight: int, profit: int) -> None:
        self.states = np.array([weight, profit, 0])
        self.items: list[int] = []

    def take_in(self, rest: ResidualProblem, item: int, completion: CompletionBound) -> None:
        sign = -1 if rest.base[item] else 1
        cost = sign * rest.weights[item]
        gain = sign * rest.profits[item]
        self.states = with_move(self.states, cost, gain, 1 << len(self.items), completion)
        self.items.append(item)

    def changed(self, history: int) -> list[int]:
        return [item for bit, item in enumerate(self.items) if history >> bit & 1]


def _cheapest_first(rest: ResidualProblem, seed: int) -> list[int]:
    """Return items to remove and to add by turns, each by rising loss. Near ties fall differently for each seed."""
    order = np.argsort((rest.losses + 1) * np.random.default_rng(seed).uniform(1, 2, rest.size))
    is_taken = rest.base[order]
    turns = np.where(is_taken, np.cumsum(is_taken), np.cumsum(~is_taken))
    return order[np.argsort(turns, kind="stable")[: 2 * _MOST_MOVES]].tolist()


class MeetInTheMiddle:
    def __init__(self, repeats: bool) -> None:
        self._repeats = repeats  # If true, other items are tried for ever once the lists fill the memory.
        self._states = _FIRST_STATES
        self._rounds = 0
        self._due = 0.0

    def round(self, rest: ResidualProblem, work: float, memory: int) -> Generator[None, None, float]:
        weight = int(rest.weights.dot(rest.base))
        profit = int(rest.profits.dot(rest.base))
        margin = ROUNDING * (int(rest.profits.sum()) + rest.critical * int(rest.weights.sum()))
        completion = CompletionBound(rest.critical, rest.critical, rest.capacity, SUM_LIMIT, rest.wanted, margin)
        most = max(2, min(self._states, memory // _BYTES_PER_STATE))
        halves = [_Half(weight, profit), _Half(weight, profit)]
        spent = 0
        for item in _cheapest_first(rest, self._rounds):
            half = min((half for half in halves if len(half.items) < _MOST_MOVES), key=lambda half: len(half.states))
            if len(half.states) // 3 >= most:
                break
            half.take_in(rest, item, completion)
            spent += len(half.states) // 3
            yield

        first, second = halves
        best, first_history, second_history = _meet(first.states, second.states, rest.capacity + weight)
        if best - profit >= rest.wanted:
            taken = rest.base.copy()
            taken[first.changed(first_history) + second.changed(second_history)] ^= True
            rest.offer(np.flatnonzero(taken))
        moves = len(first.items) + len(second.items)
        if moves == rest.size:
            rest.limit(best - profit)
        if most < self._states and not self._repeats:
            return math.inf
        self._states = 4 * most
        self._rounds = self._rounds + 1
        is_likely = rest.size <= 2 * moves or np.count_nonzero(rest.losses < 1) >= moves
        self._due += 4 * max(spent, most) * (1 if is_likely else _SELDOM)
        return self._due
