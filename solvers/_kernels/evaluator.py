"""The repair and the evaluation for solvers in Python, whose selections are in the problem's own order."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits
from solvers._kernels.compile import inline, kernel
from solvers._kernels.operators import profit_of, repair
from solvers._problems.problem import Layout

Bools = NDArray[np.bool_]
Order = NDArray[np.uint32]  # rows: each laid-out item's position in the problem, and the reverse


@inline
def _gather(source: Bools | Bits, places: Order, target: Bools | Bits) -> None:
    for j in range(len(target)):
        target[j] = source[places[j]]


@kernel
def _repair_rows(layout: Layout, order: Order, bits: Bits, rows: Bools, repaired: Bools, profits: Integers) -> None:
    for row in range(len(rows)):
        _gather(rows[row], order[0], bits)
        profits[row] = repair(layout, bits)
        _gather(bits, order[1], repaired[row])


@kernel
def _repair_one(layout: Layout, order: Order, bits: Bits, selection: Bools, repaired: Bools) -> int:
    _gather(selection, order[0], bits)
    profit = repair(layout, bits)
    _gather(bits, order[1], repaired)
    return profit


@kernel
def _evaluate_rows(layout: Layout, order: Order, bits: Bits, rows: Bools, profits: Integers) -> None:
    for row in range(len(rows)):
        _gather(rows[row], order[0], bits)
        profits[row] = profit_of(layout, bits)


@kernel
def _evaluate_one(layout: Layout, order: Order, bits: Bits, selection: Bools) -> int:
    _gather(selection, order[0], bits)
    return profit_of(layout, bits)


_ANY_SELECTION = numba.types.Array(numba.boolean, 1, "A", readonly=True)
_NEW_SELECTION = numba.types.Array(numba.boolean, 1, "C")
_entries: dict[tuple[Any, ...], Callable[..., int]] = {}


class Evaluator:
    def __init__(self, layout: Layout) -> None:
        size = len(layout.origins)
        self._layout = layout
        self._order = np.empty((2, size), np.uint32)
        self._order[0] = layout.origins
        self._order[1, layout.origins] = np.arange(size)
        self._bits = np.empty(size, np.uint8)
        self._last_repaired = b""
        self._last_profit = 0

    def _entry(self, function: Any, *selections: Any) -> Callable[..., int]:
        """Return the compiled code itself.

        Numba takes longer to find it, by the types of a layout, than it takes to run.
        """
        if not hasattr(function, "compile"):  # under NUMBA_DISABLE_JIT
            return function
        # The code does not check what it is given, so all that its types depend on is in the key.
        fields: Any = self._layout
        key = function, type(fields), *((each.dtype, each.ndim) for each in map(np.asarray, fields))
        if key not in _entries:
            with clock.paused():
                shared = map(numba.typeof, (self._layout, self._order, self._bits))
                _entries[key] = function.compile((*shared, *selections))
        return _entries[key]

    @cached_property
    def _repair_entry(self) -> Callable[..., int]:
        return self._entry(_repair_one, _ANY_SELECTION, _NEW_SELECTION)

    @cached_property
    def _evaluation_entry(self) -> Callable[..., int]:
        return self._entry(_evaluate_one, _ANY_SELECTION)

    def repair(self, selection: Bools) -> Bools:
        repaired = np.empty(len(selection), np.bool_)
        self._last_profit = self._repair_entry(self._layout, self._order, self._bits, selection, repaired)
        self._last_repaired = repaired.tobytes()
        return repaired

    def profit(self, selection: Bools) -> int:
        if selection.tobytes() == self._last_repaired:  # as it mostly is
            return self._last_profit
        return self._evaluation_entry(self._layout, self._order, self._bits, selection)

    def repair_rows(self, rows: Bools) -> tuple[Bools, Integers]:
        repaired = np.empty(rows.shape, np.bool_)
        profits = np.empty(len(rows), np.int64)
        _repair_rows(self._layout, self._order, self._bits, np.ascontiguousarray(rows), repaired, profits)
        return repaired, profits

    def profits(self, rows: Bools) -> Integers:
        profits = np.empty(len(rows), np.int64)
        _evaluate_rows(self._layout, self._order, self._bits, np.ascontiguousarray(rows), profits)
        return profits
