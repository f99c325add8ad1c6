"""Crossover and mutation of bit strings."""

import math

import numpy as np

from solvers._kernels.arrays import Bits, copy
from solvers._kernels.compile import inline, step
from solvers._kernels.random import Stream, below, hashed, next_word, uniform


@step
def cross_at_points(stream: Stream, first: Bits, second: Bits, points: int) -> None:
    """Cut two selections at distinct random points, and exchange every other segment, in place.

    Args:
        stream: The result of `new_stream`.
        first: One parent, which becomes a child.
        second: The other parent, which becomes the other child.
        points: The number of cuts.

    Example:
        kit.cross_at_points(stream, children[0], children[1], 2)
    """
    length = len(first)
    points = min(points, length - 1)
    cut = 0
    for made in range(points):
        # The least of the k remaining sorted draws, leaving a place for each of the others.
        remaining = points - made
        places = length - cut - remaining
        share = uniform(stream) if remaining == 1 else 1 - (1 - uniform(stream)) ** (1 / remaining)
        previous = cut
        cut = cut + 1 + min(int(share * places), places - 1)
        if made % 2:
            _swap(first[previous:cut], second[previous:cut])
    if points % 2:
        _swap(first[cut:], second[cut:])


@inline
def _swap(first: Bits, second: Bits) -> None:
    for j in range(len(first)):
        first[j], second[j] = second[j], first[j]


@step
def cross_uniformly(stream: Stream, first: Bits, second: Bits) -> None:
    """Exchange each bit of two selections with probability one half, in place.

    Args:
        stream: The result of `new_stream`.
        first: One parent, which becomes a child.
        second: The other parent, which becomes the other child.

    Example:
        kit.cross_uniformly(stream, children[0], children[1])
    """
    key = next_word(stream)
    for j in range(len(first)):
        change = (first[j] ^ second[j]) & np.uint8(hashed(key, j) >> np.uint32(31))
        first[j] ^= change
        second[j] ^= change


@step
def mutate(stream: Stream, bits: Bits, probability: float) -> None:
    """Flip bits at random, in place. It jumps from flip to flip, so few flips take little time.

    Args:
        stream: The result of `new_stream`.
        bits: The selection.
        probability: The probability that each bit is flipped.

    Example:
        kit.mutate(stream, child, 1 / len(child))
    """
    if probability <= 0:
        return
    scale = 1 / math.log1p(-probability) if probability < 1 else 0.0
    position = -1.0
    while True:
        position += 1 + np.floor(math.log(1 - uniform(stream)) * scale)
        if not position < len(bits):
            return
        bits[int(position)] ^= 1


@inline
def flip_one(stream: Stream, source: Bits, target: Bits) -> None:
    copy(source, target)
    target[below(stream, len(target))] ^= 1


@inline
def another(stream: Stream, count: int, taken: int) -> int:
    """Return a draw from 0 to `count - 1` that is not `taken`."""
    drawn = below(stream, count - 1)
    return drawn + (drawn >= taken)
