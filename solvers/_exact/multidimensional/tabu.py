"""Tabu search among a plane's cheapest moves (after Vasquez and Hao 2001, and Lai, Hao, Glover, Lü 2018).

Each step makes the best swap that leads to a solution not seen before. A swap's score is its merit, minus the squares
of how far each row goes past a margin before its capacity. Scores are 16-bit numbers, 32 at a time, and any swap that
may give a better solution is checked exactly. The search only finds solutions, and rules nothing out.

Each run draws its own settings, since runs with the same settings keep finding the same solutions.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy import int16
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.model import MkpModel
from solvers._exact.multidimensional.planes import Plane
from solvers._exact.multidimensional.simd import exceeds, lane, larger, load, lowest_bit, minus, plus, repeated, times
from solvers._exact.multidimensional.tree import SLICE_WORK
from solvers._kernels.arrays import Floats, copy
from solvers._kernels.compile import inline, kernel, step

LARGEST = 16000  # Coarse numbers are at most this, so that the difference of two still has 16 bits.

SCALARS = np.dtype(
    [
        ("profit", np.int64),
        ("best", np.int64),
        ("hash", np.int64),
        ("plausible", np.int64),  # A swap with a higher penalty is taken not to fit.
        ("scale", np.float64),  # the factor from profits to coarse profits
    ]
)

_CORES = (95, 95, 127)  # Runs take turns with these numbers of moves.
_WEIGHT = 3000  # what a row's mean weight is scaled to
_PROFITS = (3000, 4800)  # the range for a typical profit; the higher, the fuller the rows
_MARGIN = 0.7  # in mean weights, for every row
_PRICED_MARGIN = 0.25  # A row of the mean price gets this much more.
_STEEPNESS = (0, 0.5)  # the share of a row's penalty that goes by its price
_COST_EMPHASIS = (-0.3, 0.4)  # how much the moves' costs count beside the profit
_SEEN_BITS = 23


class Tabu(NamedTuple):
    """The arrays of one run. A lot is the copies of an item that one move concerns.

    Lot 0 is empty, and stays first in both lists, so that a swap with it only adds or only drops.
    """

    scalars: NDArray[np.void]  # one record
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
    excess: NDArray[np.int16]  # how far each row is past its margin
    without: NDArray[np.int16]  # the same without one lot
    seen: NDArray[np.uint8]  # a bit for each hash


@inline
def _coarse(value: float) -> int16:
    return int16(max(-LARGEST, min(LARGEST, value)))


@inline
def _keep_if_better(tabu: Tabu, dropped: int, added: int) -> None:
    scalars = tabu.scalars[0]
    profit = scalars.profit - tabu.profits[dropped] + tabu.profits[added]
    if profit <= scalars.best:
        return
    for row in range(len(tabu.room)):
        if tabu.weights[added, row] - tabu.weights[dropped, row] > tabu.room[row]:
            return
    scalars.best = profit
    for side in range(2):
        for lot in tabu.lists[side, : tabu.sizes[side]]:
            tabu.best[lot] = 1 - side
    tabu.best[dropped] = 0
    tabu.best[added] = 1


@inline
def _best_swap(tabu: Tabu) -> tuple[int, int]:
    """Return the places of the best swap in the two lists. Both are 0 if every swap leads to a solution seen before."""
    scalars = tabu.scalars[0]
    rows = len(tabu.room)
    width = tabu.offers.shape[1]
    for row in range(rows):
        tabu.excess[row] = _coarse(tabu.margins[row] - tabu.room[row] * tabu.scales[row])
    zero = repeated(int16(0))
    plausible = repeated(int16(scalars.plausible))
    highest = -32768
    chosen = (0, 0)
    for held in range(tabu.sizes[0]):
        dropped = tabu.lists[0, held]
        merit = repeated(tabu.coarse[dropped, rows])
        missing = repeated(_coarse((scalars.best - scalars.profit + tabu.profits[dropped]) * scalars.scale - 1))
        for row in range(rows):
            tabu.without[row] = tabu.excess[row] - tabu.coarse[dropped, row]
        for first in range(0, tabu.sizes[1], 32):
            low = zero
            high = zero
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
                    key = scalars.hash ^ tabu.hashes[dropped] ^ tabu.hashes[tabu.lists[1, start + place]]
                    if lane(scores, place) > highest and not tabu.seen[key >> 3] >> (key & 7) & 1:
                        highest = lane(scores, place)
                        chosen = (held, start + place)
    return chosen


@step
def _transfer(tabu: Tabu, side: int, place: int) -> None:
    """Move a lot to the end of the other list."""
    scalars = tabu.scalars[0]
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
    scalars.profit += sign * tabu.profits[lot]
    scalars.hash ^= tabu.hashes[lot]


@kernel
def swap(tabu: Tabu, steps: int) -> bool:
    """Make up to `steps` swaps, and return whether another one is possible."""
    scalars = tabu.scalars[0]
    for _ in range(steps):
        tabu.seen[scalars.hash >> 3] |= 1 << (scalars.hash & 7)
        places = _best_swap(tabu)
        if places[0] == 0 and places[1] == 0:
            return False
        for side in range(2):
            if places[side]:
                _transfer(tabu, side, places[side])
    return True


def search_near(model: MkpModel, planes: list[Plane], work: int, seed: int) -> Iterator[Integers | None]:
    """Yield ever better solutions, and None after each slice of work."""
    rng = np.random.default_rng(seed)
    plane = planes[seed % min(2, len(planes))]
    core = _CORES[seed % len(_CORES)]
    items = np.append(0, plane.items[:core])
    steps = np.append(0, plane.steps[:core])
    if len(items) == 1:
        yield None
        return
    lots = np.abs(steps)
    rest = plane.base.copy()
    np.add.at(rest, items, np.minimum(steps, 0))
    tabu = _new_tabu(model, plane, rest, items, lots, rng)

    step_work = 300 + len(items) ** 2 * (len(tabu.room) + 10) // 110
    reported = -1
    for _ in range(1 + work // SLICE_WORK):
        goes_on = swap(tabu, 1 + SLICE_WORK // step_work)
        if (best := tabu.scalars[0]["best"]) > reported:
            reported = best
            amounts = rest.copy()
            np.add.at(amounts, items, lots * tabu.best)
            yield amounts
        else:
            yield None
        if not goes_on:
            return


def _rounded(shares: Floats, lots: Integers, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Return the LP's solution, rounded with some noise to its number of items."""
    order = np.argsort(0.8 * rng.random(len(lots)) - shares, kind="stable")
    held = np.empty(len(lots), np.bool_)
    held[order] = lots[order].cumsum() <= (shares * lots).sum() + 0.5
    held[0] = False
    return held


def _scales_and_margins(weights: Integers, prices: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    scales = _WEIGHT * np.count_nonzero(weights, axis=0) / (weights.sum(axis=0) + 1.0)
    worths = prices.clip(min=0) * weights.sum(axis=0) + 1e-9
    worths /= worths.mean()
    margins = _WEIGHT * (_MARGIN + _PRICED_MARGIN * worths.clip(max=4))
    return scales * np.sqrt(1 + rng.uniform(*_STEEPNESS) * (worths - 1)), margins


def _new_tabu(
    model: MkpModel, plane: Plane, rest: Integers, items: Integers, lots: Integers, rng: np.random.Generator
) -> Tabu:
    """Set up one run. `rest` holds the amounts that are not searched."""
    rows = len(model.capacities) - 1
    relaxed = plane.relaxed
    profits = model.profits[items] * lots
    weights = model.weights[items, :rows] * lots[:, None]
    scales, margins = _scales_and_margins(weights, relaxed.prices[:rows], rng)
    scale = rng.uniform(*_PROFITS) / float(np.median(profits[1:]))
    merits = profits + rng.uniform(*_COST_EMPHASIS) * relaxed.reduced[items] * lots
    coarse = np.column_stack([weights * scales, merits * scale, profits * scale])
    coarse = coarse.round().clip(-LARGEST, LARGEST).astype(int16)

    held = _rounded(relaxed.amounts[items] / model.copies[items], lots, rng)
    lists = np.zeros((2, 32 * (len(items) // 32 + 1)), np.int64)
    sizes = np.array([1 + held.sum(), (~held).sum()], np.int64)
    lists[0, 1 : sizes[0]] = np.flatnonzero(held)
    lists[1, : sizes[1]] = np.flatnonzero(~held)
    # Among many rows it is rare for most to be nearly full.
    plausible = min(1.02, 0.2 + 2 / np.sqrt(rows)) * (margins**2).sum() / 2**16
    scalars = np.zeros(1, SCALARS)
    scalars[0] = rest.dot(model.profits) + profits[held].sum(), -1, 0, min(plausible, 2 * LARGEST), scale
    return Tabu(
        scalars=scalars,
        profits=profits,
        weights=weights,
        coarse=coarse,
        hashes=np.append(0, rng.integers(1, 2**_SEEN_BITS, len(items) - 1)),
        best=np.zeros(len(items), np.int64),
        lists=lists,
        sizes=sizes,
        offers=coarse[lists[1]].T.copy(),
        scales=scales,
        margins=margins,
        room=(model.capacities - rest.dot(model.weights))[:rows] - weights[held].sum(axis=0),
        excess=np.zeros(rows, int16),
        without=np.zeros(rows, int16),
        seen=np.zeros(2**_SEEN_BITS // 8, np.uint8),
    )
