"""The reduction of items with quantities under one capacity to a 0-1 problem, in one kernel.

It gives exactly what `rules.reducing` gives by way of `rules.windows` and `rules.bundles`, which have the reasons. The
selections are therefore the same. Those modules remain for runs, and for commands that must not wait for Numba.
"""

from solvers._common.numbers import Integers
from solvers._kernels.compile import inline, kernel, step
from solvers._kernels.wide import product_less

# These are the rows of `items`. The caller fills in the first three.
PROFITS, WEIGHTS, MOST, LEAST, _GREEDY = range(5)
ITEM_ROWS = 5
# These are the rows of `bundles`. The first two are as in `items`.
OWNERS, SIZES = 2, 3
BUNDLE_ROWS = 4


@inline
def _is_better(items: Integers, a: int, b: int) -> bool:
    """Return whether item a has more profit for its weight than item b."""
    return product_less(items[PROFITS, b], items[WEIGHTS, a], items[PROFITS, a], items[WEIGHTS, b])


@step
def _at_the_break(items: Integers, room: int) -> int:
    """Return an item with the critical ratio, by quickselect. Not all copies may fit."""
    candidates = items[_GREEDY]
    count = 0
    for item in range(items.shape[1]):
        candidates[count] = item
        count += items[MOST, item] > 0
    while True:
        pivot = candidates[(count * 2654435761 >> 7) % count]
        better = 0
        not_worse = 0
        for item in candidates[:count]:
            load = items[WEIGHTS, item] * items[MOST, item]
            better += load * _is_better(items, item, pivot)
            not_worse += load * (not _is_better(items, pivot, item))
        if better <= room < not_worse:
            return pivot
        kept = 0
        for item in candidates[:count]:
            candidates[kept] = item
            kept += _is_better(items, item, pivot) if better > room else _is_better(items, pivot, item)
        count = kept
        room -= 0 if better > room else not_worse


@step
def _fill_greedily(items: Integers, room: int) -> tuple[int, int]:
    """Write the greedy counts, with ties in the order given. Return the critical item and the room that is left."""
    pivot = _at_the_break(items, room)
    for item in range(items.shape[1]):
        items[_GREEDY, item] = items[MOST, item] * _is_better(items, item, pivot)
        room -= items[_GREEDY, item] * items[WEIGHTS, item]
    for item in range(items.shape[1]):
        if items[MOST, item] > items[_GREEDY, item] and not _is_better(items, pivot, item):
            items[_GREEDY, item] = min(items[MOST, item], room // items[WEIGHTS, item])
            room -= items[_GREEDY, item] * items[WEIGHTS, item]
            if items[_GREEDY, item] < items[MOST, item]:
                return item, room
    return pivot, room


@inline
def _is_in_doubt(items: Integers, item: int, copies: int, critical: int, room: int, addition: int) -> bool:
    """Return whether so many more copies (or fewer, if negative) cost the LP bound no more than its lead."""
    return not product_less(
        room - copies * items[WEIGHTS, item],
        items[PROFITS, critical],
        addition - copies * items[PROFITS, item],
        items[WEIGHTS, critical],
    )


@step
def _narrow(items: Integers, capacity: int) -> None:
    """Set LEAST and MOST as `windows` does."""
    critical, room = _fill_greedily(items, capacity)
    addition = 0
    for item in range(items.shape[1]):
        if items[WEIGHTS, item] <= room:
            copies = min(items[MOST, item] - items[_GREEDY, item], room // items[WEIGHTS, item])
            addition = max(addition, copies * items[PROFITS, item])
    farthest = 0
    for item in range(items.shape[1]):
        sign = -1 if _is_better(items, item, critical) else 1
        if items[MOST, item] and _is_in_doubt(items, item, sign, critical, room, addition):
            farthest = max(farthest, 2 * items[WEIGHTS, item])

    removable = 0
    addable = 0
    for item in range(items.shape[1]):
        if item != critical:
            greedy = items[_GREEDY, item]
            sign = -1 if greedy else 1  # Every other item has all its copies taken, or none.
            reach = 0
            limit = min(items[MOST, item], farthest)
            while reach < limit:
                middle = limit - (limit - reach) // 2 if reach else 1
                if _is_in_doubt(items, item, sign * middle, critical, room, addition):
                    reach = middle
                else:
                    limit = middle - 1
            items[LEAST, item] = greedy - reach if greedy else 0
            items[MOST, item] = greedy if greedy else reach
            removable += reach * items[WEIGHTS, item] if greedy else 0
            addable += 0 if greedy else reach * items[WEIGHTS, item]
    greedy = items[_GREEDY, critical]
    weight = items[WEIGHTS, critical]
    items[LEAST, critical] = greedy - min(farthest, greedy, max(0, -((room - addable) // weight)))
    items[MOST, critical] = greedy + min(farthest, items[MOST, critical] - greedy, (room + removable) // weight)


@kernel
def split_copies(items: Integers, capacity: int, bundles: Integers) -> tuple[int, int, int]:
    """Write the copies that are surely taken to LEAST, and the rest that are in doubt to `bundles`.

    Every weight must be positive. Return the number of bundles, the capacity that is left for them, and the profit of
    the sure copies. An item makes at most as many bundles as the capacity has bits.
    """
    load = 0
    largest = 0
    for item in range(items.shape[1]):
        most = min(items[MOST, item], capacity // items[WEIGHTS, item]) if items[PROFITS, item] > 0 else 0
        items[LEAST, item] = 0
        items[MOST, item] = most
        load += most * items[WEIGHTS, item]
        largest = max(largest, most)
    if largest > 1 and load > capacity:
        _narrow(items, capacity)

    count = 0
    profit = 0
    for item in range(items.shape[1]):
        capacity -= items[LEAST, item] * items[WEIGHTS, item]
        profit += items[LEAST, item] * items[PROFITS, item]
        left = items[MOST, item] - items[LEAST, item]
        size = 1
        while left > 0:
            size = min(size, left)
            bundles[PROFITS, count] = size * items[PROFITS, item]
            bundles[WEIGHTS, count] = size * items[WEIGHTS, item]
            bundles[OWNERS, count] = item
            bundles[SIZES, count] = size
            count += 1
            left -= size
            size *= 2
    return count, capacity, profit
