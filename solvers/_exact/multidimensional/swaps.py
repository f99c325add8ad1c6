"""The steps of tabu search: each makes the best swap that leads to a solution not seen before.

A swap's score is its merit, less the squares of how far each row goes past a margin before its capacity. Scores are
16-bit numbers, 32 at a time, and any swap that may give a better solution is checked exactly.
"""

from typing import NamedTuple

import numpy as np
from numpy import int16
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.lanes import exceeds, lane, larger, load, lowest_bit, minus, plus, repeated, times
from solvers._kernels.arrays import Floats, copy
from solvers._kernels.compile import inline, kernel, step

LARGEST = 16000  # of the coarse numbers, so that the difference of two is still 16 bits

REGISTERS = np.dtype(
    [
        ("profit", np.int64),
        ("best", np.int64),
        ("hash", np.int64),
        ("plausible", np.int64),  # a swap with a higher penalty is taken not to fit
        ("scale", np.float64),  # of profits
    ]
)


class Tabu(NamedTuple):
    """A lot is the copies of an item that one move concerns.

    Lot 0 is empty, and stays first in both lists: a swap with it only adds or only drops.
    """

    registers: NDArray[np.void]  # one record
    profits: Integers  # by lot
    weights: Integers  # [lot, row]
    coarse: NDArray[np.int16]  # the scaled weights, and then the merit and the profit
    hashes: Integers
    best: Integers  # 1 if the best solution holds it
    lists: Integers  # the lots held, and the others
    sizes: Integers
    offers: NDArray[np.int16]  # `coarse` for the others, as [row, place]
    scales: Floats  # by row
    margins: Floats
    room: Integers
    excess: NDArray[np.int16]  # past the margin
    without: NDArray[np.int16]  # the same without one lot
    seen: NDArray[np.uint8]  # a bit for each hash


@inline
def _coarse(value: float) -> int16:
    return int16(max(-LARGEST, min(LARGEST, value)))


@inline
def _keep_if_better(tabu: Tabu, dropped: int, added: int) -> None:
    at = tabu.registers[0]
    profit = at.profit - tabu.profits[dropped] + tabu.profits[added]
    if profit <= at.best:
        return
    for row in range(len(tabu.room)):
        if tabu.weights[added, row] - tabu.weights[dropped, row] > tabu.room[row]:
            return
    at.best = profit
    for side in range(2):
        for lot in tabu.lists[side, : tabu.sizes[side]]:
            tabu.best[lot] = 1 - side
    tabu.best[dropped], tabu.best[added] = 0, 1


@inline
def _best_swap(tabu: Tabu) -> tuple[int, int]:
    """Its places in the two lists. They are both 0 if every swap leads back."""
    at = tabu.registers[0]
    rows = len(tabu.room)
    width = tabu.offers.shape[1]
    for row in range(rows):
        tabu.excess[row] = _coarse(tabu.margins[row] - tabu.room[row] * tabu.scales[row])
    zero, plausible = repeated(int16(0)), repeated(int16(at.plausible))
    highest, chosen = -32768, (0, 0)
    for held in range(tabu.sizes[0]):
        dropped = tabu.lists[0, held]
        merit = repeated(tabu.coarse[dropped, rows])
        missing = repeated(_coarse((at.best - at.profit + tabu.profits[dropped]) * at.scale - 1))
        for row in range(rows):
            tabu.without[row] = tabu.excess[row] - tabu.coarse[dropped, row]
        for first in range(0, tabu.sizes[1], 32):
            low, high = zero, zero
            for row in range(rows):
                excess = repeated(tabu.without[row])
                over = larger(plus(load(tabu.offers, row * width + first), excess), zero)
                low = plus(low, times(over, over))
                over = larger(plus(load(tabu.offers, row * width + first + 16), excess), zero)
                high = plus(high, times(over, over))
            for start, penalty in ((first, low), (first + 16, high)):
                real = (1 << max(0, min(16, tabu.sizes[1] - start))) - 1
                is_better = exceeds(load(tabu.offers, (rows + 1) * width + start), missing)
                mask = real & is_better & exceeds(plausible, penalty)
                while mask:
                    _keep_if_better(tabu, dropped, tabu.lists[1, start + lowest_bit(mask)])
                    mask &= mask - 1
                scores = minus(minus(load(tabu.offers, rows * width + start), merit), penalty)
                mask = real & exceeds(scores, repeated(int16(highest)))
                while mask:
                    place = lowest_bit(mask)
                    mask &= mask - 1
                    key = at.hash ^ tabu.hashes[dropped] ^ tabu.hashes[tabu.lists[1, start + place]]
                    if lane(scores, place) > highest and not tabu.seen[key >> 3] >> (key & 7) & 1:
                        highest, chosen = lane(scores, place), (held, start + place)
    return chosen


@step
def _transfer(tabu: Tabu, side: int, place: int) -> None:
    """Move a lot to the end of the other list."""
    at = tabu.registers[0]
    lists = tabu.lists
    sizes = tabu.sizes
    lot = lists[side, place]
    sign = 2 * side - 1
    sizes[side] -= 1
    lists[side, place] = lists[side, sizes[side]]
    lists[1 - side, sizes[1 - side]] = lot
    changed = place if side else sizes[1]
    sizes[1 - side] += 1
    copy(tabu.coarse[lists[1, changed]], tabu.offers[:, changed])
    for row in range(len(tabu.room)):
        tabu.room[row] -= sign * tabu.weights[lot, row]
    at.profit += sign * tabu.profits[lot]
    at.hash ^= tabu.hashes[lot]


@kernel
def swap(tabu: Tabu, steps: int) -> bool:
    """Return whether there is anywhere left to go."""
    at = tabu.registers[0]
    for _ in range(steps):
        tabu.seen[at.hash >> 3] |= 1 << (at.hash & 7)
        places = _best_swap(tabu)
        if places[0] == 0 and places[1] == 0:
            return False
        for side in range(2):
            if places[side]:
                _transfer(tabu, side, places[side])
    return True
