"""Chu and Beasley's repair: DROP by rising pseudo-utility until all capacities hold, then ADD by falling."""

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits, total
from solvers._kernels.compile import inline, step
from solvers._problems.mkp.layout import Resources


@inline
def measure_room(layout: Resources, bits: Bits) -> None:
    """Set `layout.room` to what the selection leaves of each capacity."""
    for row in range(len(layout.room)):
        layout.room[row] = layout.capacities[row] - total(layout.weights[row], bits)


@inline
def fits(weights: Integers, room: Integers) -> bool:
    short = 0  # its sign says whether any difference is negative, and the loop needs no branch
    for row in range(len(room)):
        short |= room[row] - weights[row]
    return short >= 0


@inline
def take(weights: Integers, room: Integers) -> None:
    for row in range(len(room)):
        room[row] -= weights[row]


@inline
def _is_overfull(room: Integers) -> bool:
    short = 0
    for row in range(len(room)):
        short |= room[row]
    return short < 0


@step
def _drop(layout: Resources, bits: Bits) -> None:
    room = layout.room
    item = len(bits)
    overfull = _is_overfull(room)
    while overfull:
        item -= 1
        if bits[item]:
            bits[item] = 0
            weights = layout.item_weights[item]
            for row in range(len(room)):
                room[row] += weights[row]
            overfull = _is_overfull(room)


@step
def _add(layout: Resources, bits: Bits) -> None:
    room = layout.room
    for item in range(len(bits)):
        if not bits[item] and fits(layout.item_weights[item], room):
            bits[item] = 1
            take(layout.item_weights[item], room)
            if not fits(layout.lightest[item], room):
                return


@step
def repair(layout: Resources, bits: Bits) -> int:
    """Drop, then add. Return the profit."""
    measure_room(layout, bits)
    _drop(layout, bits)
    _add(layout, bits)
    return total(layout.profits, bits)


@step
def profit_of(layout: Resources, bits: Bits) -> int:
    measure_room(layout, bits)
    return -1 if _is_overfull(layout.room) else total(layout.profits, bits)
