"""Selection and sorting of (key, id) pairs by falling key. The partitioning has no branches."""

import math

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline, step

_SHORT = 12
_LONG = 160  # From so many keys on, the pivot is chosen by a sample.
MOST_CUTS = 128


@inline
def _partition(keys: Floats, ids: Integers, pivot: float) -> np.int64:
    """Put the keys above the pivot first, and return how many they are."""
    front = np.uint64(0)
    for i in range(len(keys)):
        key = keys[i]
        which = ids[i]
        keys[i] = keys[front]
        ids[i] = ids[front]
        keys[front] = key
        ids[front] = which
        front += np.uint64(key > pivot)
    return np.int64(front)


@inline
def _three_of(keys: Floats) -> tuple[float, float, float]:
    """Return three keys from scattered places, so that neither sorted nor periodic input is a bad case."""
    size = len(keys)
    scatter = size * 2654435761
    return keys[(scatter & 0xFFFFFF) * size >> 24], keys[size >> 1], keys[(scatter >> 9 & 0xFFFFFF) * size >> 24]


@inline
def _median_of_three(keys: Floats) -> float:
    a, b, c = _three_of(keys)
    return max(min(a, b), min(max(a, b), c))


@step
def _split(keys: Floats, ids: Integers, pivot: float) -> int:
    """Partition at one of the keys into two non-empty parts and return the first's length; 0 if all keys are equal."""
    if keys[0] == keys[-1] == pivot:
        others = 0
        for i in range(len(keys)):
            others += keys[i] != pivot
        if others == 0:
            return 0
    above = _partition(keys, ids, pivot)
    return above if above else _partition(keys, ids, np.nextafter(pivot, -np.inf))


@inline
def split_early(keys: Floats, ids: Integers) -> int:
    """Partition as `_split` does, with about a quarter of the keys in the first part."""
    return _split(keys, ids, max(_three_of(keys)))


@step
def _insertion_sort(keys: Floats, ids: Integers) -> None:
    for i in range(1, len(keys)):
        key = keys[i]
        which = ids[i]
        place = i
        while place > 0 and keys[place - 1] < key:
            keys[place] = keys[place - 1]
            ids[place] = ids[place - 1]
            place -= 1
        keys[place] = key
        ids[place] = which


@step
def sort(keys: Floats, ids: Integers, stack: Integers) -> None:
    """Sort by quicksort. The longer part waits on the stack, so MOST_CUTS places are enough."""
    start = 0
    stop = len(keys)
    depth = 0
    while True:
        part = keys[start:stop]
        above = _split(part, ids[start:stop], _median_of_three(part)) if len(part) > _SHORT else 0
        if above == 0:
            _insertion_sort(keys[start:stop], ids[start:stop])
            if depth == 0:
                return
            depth -= 2
            start = stack[depth]
            stop = stack[depth + 1]
        elif 2 * above < stop - start:
            stack[depth] = start + above
            stack[depth + 1] = stop
            stop = start + above
            depth = depth + 2
        else:
            stack[depth] = start
            stack[depth + 1] = start + above
            start = start + above
            depth = depth + 2


@step
def _past_the_break(keys: Floats, ids: Integers, weights: Integers, room: int) -> float:
    """Return a pivot that, judged by a sample, leaves the break in the smaller part and near its end."""
    size = len(keys)
    count = min(int(0.6 * math.sqrt(size)), 96)
    gap = size // count
    weight = 0
    for k in range(count):
        other = k * gap + (k * 2654435761 >> 7) % gap
        keys[k], keys[other] = keys[other], keys[k]
        ids[k], ids[other] = ids[other], ids[k]
    _insertion_sort(keys[:count], ids[:count])
    place = 0
    while place < count and (weight := weight + weights[ids[place]]) <= room / size * count:
        place += 1
    leeway = 1 + int(math.sqrt(place * (count - place) / count))
    return keys[place + leeway if 2 * place < count else max(place - leeway, 1) - 1]


@inline
def _note(cuts: Integers, position: int) -> None:
    if cuts[0] < len(cuts) - 1:
        cuts[0] += 1
        cuts[cuts[0]] = position


@step
def find_break(keys: Floats, ids: Integers, weights: Integers, room: int, cuts: Integers) -> tuple[int, int]:
    """Arrange the pairs so that those that fit, by falling key, come first. Return their number and the room left.

    `cuts` gets two stacks, each with its height first, of the positions left and right of the break across which
    the keys are known to be in order. The nearest is on top.
    """
    start = 0
    stop = len(keys)
    cuts[0, 0] = 0
    cuts[1, 0] = 0
    _note(cuts[0], start)
    _note(cuts[1], stop)
    while stop - start > _SHORT:
        part = keys[start:stop]
        part_ids = ids[start:stop]
        pivot = _past_the_break(part, part_ids, weights, room) if len(part) >= _LONG else _median_of_three(part)
        middle = start + _split(part, part_ids, pivot)
        if middle == start:  # All keys are equal, so they are in order.
            break
        weight = 0
        for which in ids[start:middle]:
            weight += weights[np.uint64(which)]
        if weight > room:
            stop = middle
            _note(cuts[1], stop)
        else:
            start = middle
            room = room - weight
            _note(cuts[0], start)
    if stop - start <= _SHORT:
        _insertion_sort(keys[start:stop], ids[start:stop])
    while start < stop and weights[ids[start]] <= room:
        start, room = start + 1, room - weights[ids[start]]
    return start, room
