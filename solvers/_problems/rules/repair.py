"""Drop the items that break a row, then add those that a row needs, then those that fit. A row may stay broken."""

from solvers._kernels.arrays import Bits, fill, total
from solvers._kernels.compile import inline, step
from solvers._problems.rules.layout import Ruled


@inline
def _change(layout: Ruled, item: int, sign: int) -> None:
    for entry in range(layout.starts[item], layout.starts[item + 1]):
        layout.used[layout.rows[entry]] += sign * layout.amounts[entry]


@inline
def _is_beyond(layout: Ruled, item: int, copies: int, direction: int) -> bool:
    """Return whether, with so many more copies, a row is past the end that the item moves it toward.

    With a `direction` of -1, it is the end that the item moves the row away from.
    """
    is_beyond = False
    for entry in range(layout.starts[item], layout.starts[item + 1]):
        row = layout.rows[entry]
        used = layout.used[row] + copies * layout.amounts[entry]
        is_beyond |= used > layout.high[row] if direction * layout.amounts[entry] > 0 else used < layout.low[row]
    return is_beyond


@step
def profit_of(layout: Ruled, bits: Bits) -> int:
    fill(layout.used, 0)
    for item in range(len(bits)):
        if bits[item]:
            _change(layout, item, 1)
    for row in range(len(layout.used)):
        if not layout.low[row] <= layout.used[row] <= layout.high[row]:
            return -1
    return total(layout.profits, bits)


@step
def repair(layout: Ruled, bits: Bits) -> int:
    """Return the profit, or -1 if a row is still broken."""
    profit_of(layout, bits)
    for item in range(len(bits) - 1, -1, -1):
        if bits[item] and _is_beyond(layout, item, 0, 1):
            bits[item] = 0
            _change(layout, item, -1)
    for only_needed in (True, False):
        for item in range(len(bits)):
            fits = not bits[item] and not _is_beyond(layout, item, 1, 1)
            if fits and (not only_needed or _is_beyond(layout, item, 0, -1)):
                bits[item] = 1
                _change(layout, item, 1)
    return profit_of(layout, bits)
