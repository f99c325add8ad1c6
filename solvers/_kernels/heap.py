"""A binary heap of items whose top has the lowest score and, among equals, the latest position."""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline


class Heap(NamedTuple):
    scores: Floats
    items: Integers


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity), np.empty(capacity, np.int64))


@inline
def _before(score: float, item: int, other_score: float, other_item: int) -> bool:
    return (score < other_score) | ((score == other_score) & (item > other_item))


@inline
def push(heap: Heap, size: int, score: float, item: int) -> None:
    """Add to a heap of `size` entries."""
    place = np.uint64(size)
    while place > 0:
        parent = (place - np.uint64(1)) >> np.uint64(1)
        if not _before(score, item, heap.scores[parent], heap.items[parent]):
            break
        heap.scores[place] = heap.scores[parent]
        heap.items[place] = heap.items[parent]
        place = parent
    heap.scores[place] = score
    heap.items[place] = item


@inline
def pop(heap: Heap, size: int) -> int:
    """Take the top from a heap of `size` entries."""
    scores = heap.scores
    items = heap.items
    one = np.uint64(1)
    top = items[0]
    last = np.uint64(size - 1)
    place = np.uint64(0)
    while place + place + one < last:
        child = place + place + one
        child += np.uint64(_before(scores[child + one], items[child + one], scores[child], items[child]))
        if not _before(scores[child], items[child], scores[last], items[last]):
            break
        scores[place] = scores[child]
        items[place] = items[child]
        place = child
    scores[place] = scores[last]
    items[place] = items[last]
    return top
