"""Greedy repair of a 0-1 selection. Whole blocks are settled by one vectorised sum where they can be."""

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits, fill, total
from solvers._kernels.compile import inline, step
from solvers._kernels.order import BLOCK
from solvers._kernels.random import Stream, below
from solvers._problems.kp01.layout import Items


@step
def drop(items: Items, bits: Bits, room: int) -> int:
    """Take items out of a 0-1 selection, the lowest profit/weight first, until the rest fit.

    Args:
        items: The layout of a `Knapsack`.
        bits: The selection, which is changed in place.
        room: The capacity less the selection's weight. It is negative if the selection is too heavy.

    Returns:
        The room that is left.

    Example:
        room = kit.drop(layout, bits, layout.capacity - kit.total(layout.weights, bits))
    """
    stop = len(bits)
    while room < 0 and stop >= BLOCK:
        block = bits[stop - BLOCK : stop]
        held = total(items.weights[stop - BLOCK : stop], block)
        if room + held >= 0:
            break
        room += held
        fill(block, 0)
        stop -= BLOCK
    while room < 0:
        stop -= 1
        room += items.weights[stop] * bits[stop]
        bits[stop] = 0
    return room


@step
def drop_at_random(items: Items, bits: Bits, room: int, held: Integers, stream: Stream) -> None:
    """Take random items out of a 0-1 selection until the rest fit.

    Args:
        items: The layout of a `Knapsack`.
        bits: The selection, which is changed in place.
        room: The capacity less the selection's weight.
        held: Working space, which is an `int64` array as long as `bits`.
        stream: The result of `new_stream`.

    Example:
        kit.drop_at_random(layout, bits, room, spare, stream)
    """
    if room >= 0:
        return
    left = 0
    for item in range(len(bits)):
        held[left] = item
        left += bits[item]
    while room < 0:
        place = below(stream, left)
        item = held[place]
        left -= 1
        held[place] = held[left]
        bits[item] = 0
        room += items.weights[item]


@step
def add(items: Items, bits: Bits, room: int) -> int:
    """Add each item that still fits to a 0-1 selection, the highest profit/weight first.

    Args:
        items: The layout of a `Knapsack`.
        bits: The selection, which is changed in place.
        room: The capacity less the selection's weight.

    Returns:
        The room that is left.

    Example:
        room = kit.add(layout, bits, room)
    """
    for start in range(0, len(bits), BLOCK):
        if room < items.lightest[start]:
            break
        if room < items.block_lightest[start // BLOCK]:
            continue
        block = bits[start : start + BLOCK]
        weights = items.weights[start : start + BLOCK]
        missing = 0
        for j in range(len(block)):
            missing += 0 if block[j] else weights[j]
        if missing <= room:
            room -= missing
            fill(block, 1)
            continue
        for j in range(len(block)):
            if (weights[j] <= room) & (block[j] == 0):
                block[j] = 1
                room -= weights[j]
    return room


@step
def repair(items: Items, bits: Bits) -> int:
    """Drop, then add. Return the profit."""
    add(items, bits, drop(items, bits, items.capacity - total(items.weights, bits)))
    return total(items.profits, bits)


@step
def profit_of(items: Items, bits: Bits) -> int:
    return total(items.profits, bits) if total(items.weights, bits) <= items.capacity else -1


@inline
def profit_and_excess(items: Items, bits: Bits) -> tuple[int, int]:
    return total(items.profits, bits), max(0, total(items.weights, bits) - items.capacity)


@step
def add_then_drop(items: Items, bits: Bits) -> int:
    """Apply the repair of the BPSOG paper, which does not refill after dropping. Return the profit."""
    drop(items, bits, add(items, bits, items.capacity - total(items.weights, bits)))
    return total(items.profits, bits)


@step
def add_then_drop_at_random(items: Items, bits: Bits, held: Integers, stream: Stream) -> int:
    """Apply CROG's repair, to which the BPSOG paper's prose also points. Return the profit."""
    drop_at_random(items, bits, add(items, bits, items.capacity - total(items.weights, bits)), held, stream)
    return total(items.profits, bits)
