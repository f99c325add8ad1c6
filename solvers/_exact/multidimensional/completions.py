"""All sets of a plane's cheapest moves, as points in a tree of bounding boxes with eight children each.

A point has a coordinate for each row, and minus its cost as the last. A set that completes a solution lies just below
the room that is left: no coordinate is above the room, and the differences, at their prices, add up to at most the
surplus. A box is skipped only if its lowest corner is above the room on some axis, or if even its highest corner leaves
too much room. No price is negative, so then the same is true of every point in it.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.simd import exceeds, larger, load, minus, plus, repeated, times
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline, kernel, step

FEWEST_MOVES = 4
_SAMPLE = 16  # So many points decide along which axis a box is halved.
_COST_EMPHASIS = 4.0
_SLICE_POINTS = 2**18


class CompletionTable(NamedTuple):
    """The tree of boxes. Node `n` has the children from `8n + 1`. Nodes from `len(boxes)` on are leaves of 8 points."""

    prices: NDArray[np.float32]  # by axis
    margin: float  # for rounding, in units of profit
    boxes: NDArray[np.float32]  # [node, axis, lowest or highest, child]
    leaves: NDArray[np.float32]  # [leaf, axis, point]
    sets: NDArray[np.int32]  # by point: a bit for each move


class _SplitSums(NamedTuple):
    """A set's coordinates are those of its low bits plus those of its high bits."""

    bits: int
    low: Integers  # [axis, set]
    high: Integers


def bytes_needed(moves: int, rows: int) -> int:
    return 2**moves * (8 + 9 * (rows + 1))


def _sums(changes: Integers) -> Integers:
    """Return the total change of every set of these moves, by [axis, set]."""
    sums = np.zeros((changes.shape[1], 2 ** len(changes)), np.int64)
    for bit, change in enumerate(changes):
        np.add(sums[:, : 2**bit], change[:, None], out=sums[:, 2**bit : 2 ** (bit + 1)])
    return sums


@inline
def _coordinate(halves: _SplitSums, axis: int, chosen: int) -> float32:
    """Return a set's coordinate. Rounding keeps the order of exact sums, so a set that fits still seems to fit."""
    low = np.uint64(chosen & (1 << halves.bits) - 1)
    high = np.uint64(chosen >> halves.bits)
    return float32(halves.low[axis, low] + halves.high[axis, high])


@step
def _halve(keys: NDArray[np.float32], sets: NDArray[np.int32]) -> None:
    """Put the smaller half of the keys first."""
    first = np.int64(0)
    stop = np.int64(len(keys))
    middle = len(keys) // 2
    while stop - first > 1:
        a = keys[first]
        b = keys[(first + stop) // 2]
        c = keys[stop - 1]
        pivot = max(min(a, b), min(max(a, b), c))
        cut = np.uint64(first)
        for limit in (pivot, np.nextafter(pivot, float32(np.inf))):  # The second limit takes out ties at the bottom.
            for place in range(np.uint64(first), np.uint64(stop)):
                key = keys[place]
                chosen = sets[place]
                keys[place] = keys[cut]
                sets[place] = sets[cut]
                keys[cut] = key
                sets[cut] = chosen
                cut += np.uint64(key < limit)
            if np.int64(cut) > first:
                break
        if np.int64(cut) <= middle:
            first = np.int64(cut)
        elif limit > pivot:
            return
        else:
            stop = np.int64(cut)
        if first == middle:
            return


@kernel
def _halve_boxes(halves: _SplitSums, emphasis: Floats, sets: NDArray[np.int32], keys: Floats, size: int) -> None:
    """Halve each run of `size` points along its widest axis. The next widest breaks ties."""
    samples = min(_SAMPLE, size // 2)
    for first in range(0, len(sets), size):
        box = sets[first : first + size]
        widest = 0
        second = 0
        widest_spread = -1.0
        second_spread = -1.0
        for axis in range(len(emphasis)):
            spread = 0.0
            for k in range(samples):
                place = k * (size // 2 // samples) + (k * 40503 & size // 2 // samples - 1)
                spread += abs(_coordinate(halves, axis, box[place]) - _coordinate(halves, axis, box[size - 1 - place]))
            spread *= emphasis[axis]
            if spread > widest_spread:
                second = widest
                second_spread = widest_spread
                widest = axis
                widest_spread = spread
            elif spread > second_spread:
                second = axis
                second_spread = spread
        share = float32(2.0**-10 * emphasis[second] / emphasis[widest])
        for place in range(size):
            keys[place] = _coordinate(halves, widest, box[place]) + share * _coordinate(halves, second, box[place])
        _halve(keys[:size], box)


@kernel
def _fill(halves: _SplitSums, table: CompletionTable, first: int, stop: int) -> None:
    """Write these leaves, and widen the boxes above them."""
    for leaf in range(first, stop):
        for axis in range(len(table.prices)):
            lowest = float32(np.inf)
            highest = float32(-np.inf)
            for point in range(8):
                value = _coordinate(halves, axis, table.sets[8 * leaf + point])
                table.leaves[leaf, axis, point] = value
                lowest = min(lowest, value)
                highest = max(highest, value)
            node = len(table.boxes) + leaf
            while node:
                box = table.boxes[(node - 1) >> 3, axis]
                child = (node - 1) & 7
                if box[0, child] <= lowest and box[1, child] >= highest:
                    break
                box[0, child] = min(box[0, child], lowest)
                box[1, child] = max(box[1, child], highest)
                node = (node - 1) >> 3


def _aligned(*shape: int) -> NDArray[np.float32]:
    """Return an empty array that starts on a cache line."""
    size = math.prod(shape)
    space = np.empty(size + 16, float32)
    return space[-space.ctypes.data % 64 // 4 :][:size].reshape(shape)


def build_table(changes: Integers, costs: Floats, prices: Floats) -> Generator[None, None, CompletionTable]:
    """Build the table in slices. `changes` has a row for each move. Costs are rounded down to whole units."""
    moves = len(changes)
    axes = len(prices) + 1
    cost_unit = max(costs.max(), 1e-9) * 2.0**-20
    changes = np.column_stack([changes, -(costs / cost_unit).astype(np.int64)])
    halves = _SplitSums(moves // 2, _sums(changes[: moves // 2]), _sums(changes[moves // 2 :]))
    prices = np.append(prices, cost_unit)
    extents = np.abs(changes).sum(axis=0) + 1.0
    emphasis = _emphasis(prices, extents)

    sets = np.arange(2**moves, dtype=np.int32)
    keys = np.empty(2**moves, float32)
    for size in (2**bits for bits in range(moves, 3, -1)):
        length = max(size, _SLICE_POINTS)
        for first in range(0, len(sets), length):
            _halve_boxes(halves, emphasis, sets[first : first + length], keys, size)
            if len(sets) >= _SLICE_POINTS // 8:
                yield None

    leaves = len(sets) // 8
    levels = (moves - 1) // 3
    boxes = _aligned((8**levels - 1) // 7, axes, 2, 8)
    boxes[:, :, 0] = np.inf
    boxes[:, :, 1] = -(2.0**64)
    margin = 2.0**-21 * float((prices * extents).sum())
    table = CompletionTable(prices.astype(float32), margin, boxes, _aligned(leaves, axes, 8), sets)
    for first in range(0, leaves, _SLICE_POINTS // 32):
        _fill(halves, table, first, min(leaves, first + _SLICE_POINTS // 32))
        yield None
    return table


def _emphasis(prices: Floats, extents: Floats) -> Floats:
    """Return how much a unit of each axis counts in halving. A row without a price can still be exceeded."""
    typical = max(float((prices * extents)[:-2].mean()), 1e-9)
    emphasis = np.maximum(prices, 0.5 * typical / extents)
    emphasis[-2] = min(emphasis[-2], 8 * typical / extents[-2])
    emphasis[-1] = _COST_EMPHASIS * prices[-1]
    return emphasis


@inline
def within_reach(
    corners: NDArray[np.float32], position: int, apart: int, prices: Floats, room: Floats, surplus: float32
) -> int:
    """Return a mask of the eight boxes or points from `position` that may complete a solution.

    The highest coordinates stand `apart` places from the lowest, which is 8 for boxes and 0 for points.
    """
    zero = repeated(float32(0))
    overload = zero
    loss = zero
    for axis in range(len(prices)):
        left = repeated(room[axis])
        overload = larger(overload, minus(load(corners, position), left))
        unused = larger(minus(left, load(corners, position + apart)), zero)
        loss = plus(loss, times(unused, repeated(prices[axis])))
        position += 8 + apart
    return 255 & ~(exceeds(overload, zero) | exceeds(loss, repeated(surplus)))
