"""Subset sums, with one bit for each weight that can be reached.

If all residual items have the same ratio, the heaviest selection that fits is also the most profitable one.
"""

import math
from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.hard.residual import ResidualProblem
from solvers._kernels.compile import inline, kernel

Words = NDArray[np.uint64]

_BITS_PER_MERGE = 256  # So many bits are shifted, reconstruction included, in the time that the core merges a state.
_BLOCK = 2048


@kernel
def _add(sums: Words, weight: int, copied: Words) -> None:
    """Add the weight to each sum. Blocks are copied first, so that the loop can be vectorised."""
    words = weight >> 6
    up = np.uint64(weight & 63)
    down = np.uint64(63 - (weight & 63))
    for stop in range(len(sums), words, -_BLOCK):
        start = max(words, stop - _BLOCK)
        target = sums[start:stop]
        source = sums[start - words : stop - words]
        copied[0] = sums[start - words - 1] if start > words else 0
        for i in range(len(target)):
            copied[i + 1] = source[i]
        for i in range(len(target)):
            target[i] |= copied[i + 1] << up | copied[i] >> down >> np.uint64(1)


@inline
def _has(sums: Words, total: int) -> bool:
    return sums[total >> 6] >> np.uint64(total & 63) & np.uint64(1) != 0


@kernel
def _largest(sums: Words, most: int) -> int:
    while not _has(sums, most):
        most -= 1 if sums[most >> 6] else (most & 63) + 1
    return most


@kernel
def _share(first: Words, second: Words, total: int) -> int:
    """Return a sum of the first set that a sum of the second set brings up to the total. One must exist."""
    share = total
    while not (_has(first, share) and _has(second, total - share)):
        share -= 1 if first[share >> 6] else (share & 63) + 1
    return share


def _sums(weights: Integers, most: int) -> Generator[None, None, Words]:
    """Return the bit set of the sums up to `most`. It stops adding weights as soon as `most` itself is reached."""
    sums = np.zeros(most // 64 + 1, np.uint64)
    copied = np.empty(_BLOCK + 1, np.uint64)
    sums[0] = 1
    reach = 0
    for weight in weights.tolist():
        reach += weight
        _add(sums[: reach // 64 + 1], weight, copied)
        if int(sums[-1]) >> (most & 63) & 1:
            break
        yield
    return sums


def _subset(weights: Integers, items: Integers, total: int) -> Generator[None, None, list[int]]:
    """Return items that add up to the total. Halving them needs no record of how a sum was reached (Hirschberg)."""
    if total == 0 or len(items) == 1:
        return items.tolist() if total else []
    first = items[::2]
    second = items[1::2]
    share = _share((yield from _sums(weights[first], total)), (yield from _sums(weights[second], total)), total)
    return (yield from _subset(weights, first, share)) + (yield from _subset(weights, second, total - share))


def _has_one_ratio(rest: ResidualProblem) -> bool:
    divisors = np.gcd(rest.profits, rest.weights)
    return np.ptp(rest.profits // divisors) == 0 and np.ptp(rest.weights // divisors) == 0


class SubsetSum:
    def round(self, rest: ResidualProblem, work: float, memory: int) -> Generator[None, None, float]:
        if not _has_one_ratio(rest):
            return 4 * work  # A better solution may yet fix the other items.
        divisor = int(np.gcd.reduce(rest.weights))
        weights = rest.weights // divisor
        capacity = min(rest.capacity // divisor, int(weights.sum()))
        if capacity // 4 > memory:
            return math.inf
        if (cost := rest.size * capacity / _BITS_PER_MERGE) > work:
            return cost
        order = np.argsort(weights, kind="stable")
        total = _largest((yield from _sums(weights[order], capacity)), capacity)
        items = np.array((yield from _subset(weights, order, total)), np.int64)
        rest.offer(items)
        rest.limit(int(rest.profits[items].sum()))
        return math.inf
