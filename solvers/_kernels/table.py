"""The dynamic program behind `dp`, `oe-dkp`, `ne-dkp` and `poly-dkp`.

Cell j of a row is the greatest value of a selection from the groups so far whose sizes add up to exactly j. Only two
rows exist at a time: the selection is recovered by halving the groups (Hirschberg's method).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._kernels.arrays import copy, fill
from solvers._kernels.compile import kernel, step
from solvers._runs.search import Search

Row = NDArray[np.signedinteger[Any]]

ROWS_HELD = 3
_SLICE_CELLS = 2**25
_WHOLE_TABLE_CELLS = 2**18


class OutOfTimeError(Exception):
    pass


def cell_type(total_value: int) -> type[np.signedinteger[Any]]:
    """Narrow cells are twice as fast. Half of the type's range is kept for marking unreachable cells."""
    return np.int32 if total_value < 2**30 else np.int64


def unreachable(row: Row) -> int:
    return int(np.iinfo(row.dtype).min) // 2


@step
def _relax_one(target: Row, stay: Row, source: Row, values: Row) -> None:
    value = values[0]
    for j in range(len(target)):
        target[j] = max(stay[j], target.dtype.type(source[j] + value))


@step
def _relax_three(target: Row, stay: Row, first: Row, second: Row, third: Row, values: Row) -> None:
    a, b, c, cell = values[0], values[1], values[2], target.dtype.type
    for j in range(len(target)):
        target[j] = max(max(stay[j], cell(first[j] + a)), max(cell(second[j] + b), cell(third[j] + c)))


@step
def _next_row(old: Row, new: Row, sizes: Integers, values: Row) -> None:
    """Eq. 5 and Eq. 7 of the DKP paper. Shifted slices keep the inner loops free of index checks."""
    largest = 0
    for size in sizes:
        largest = max(largest, size)
    edge = min(largest, len(new))
    copy(old[:edge], new)
    for k in range(len(sizes)):
        if sizes[k] < edge:
            for j in range(edge - sizes[k]):
                new[np.uint64(j + sizes[k])] = max(new[np.uint64(j + sizes[k])], new.dtype.type(old[j] + values[k]))
    if len(sizes) == 1:
        _relax_one(new[edge:], old[edge:], old, values)
    elif edge < len(new):
        first, second, third = old[edge - sizes[0] :], old[edge - sizes[1] :], old[edge - sizes[2] :]
        _relax_three(new[edge:], old[edge:], first, second, third, values)


@kernel
def _advance(old: Row, new: Row, sizes: Integers, values: Row, lengths: Integers) -> None:
    """Add the groups in turn, with the two rows changing roles each time."""
    for g in range(len(sizes)):
        _next_row(old[: lengths[g]], new[: lengths[g]], sizes[g], values[g])
        old, new = new, old


@kernel
def _solve_whole(table: Row, nothing: int, sizes: Integers, values: Row, choices: Integers) -> None:
    """Fill a small table and trace its last cell back."""
    fill(table[0], nothing)
    table[0, 0] = 0
    for g in range(len(sizes)):
        _next_row(table[g], table[g + 1], sizes[g], values[g])
    j = table.shape[1] - 1
    for g in range(len(sizes) - 1, -1, -1):
        if table[g + 1, j] != table[g, j]:
            for k in range(sizes.shape[1]):
                if sizes[g, k] <= j and table[g + 1, j] == table[g, j - sizes[g, k]] + values[g, k]:
                    choices[g], j = k, j - sizes[g, k]
                    break


@kernel
def _best_split(left: Row, right: Row, target: int) -> int:
    """The size of the left part of the best selection of size `target`."""
    start = max(0, target - len(right) + 1)
    best, value = start, np.int64(left[start]) + right[target - start]
    for j in range(start, min(len(left), target + 1)):
        if np.int64(left[j]) + right[target - j] > value:
            best, value = j, np.int64(left[j]) + right[target - j]
    return best


@dataclass
class Table:
    """`sizes` and `values` have a row for each group. With `trim`, cells that nothing can reach are skipped."""

    sizes: Integers
    values: Row
    trim: bool
    search: Search

    def last_row(self, start: int, stop: int, limit: int) -> Row:
        """The cells up to `limit` after the groups from `start` to `stop`."""
        sizes, values = self.sizes[start:stop], self.values[start:stop]
        reach = np.cumsum(sizes.max(axis=1)) if self.trim else np.full(len(sizes), limit)
        lengths = np.minimum(reach, limit) + 1
        old = np.full(lengths.max(initial=1), unreachable(values), values.dtype)
        old[0] = 0
        new = old.copy()
        stride = max(1, _SLICE_CELLS // len(old))
        for first in range(0, len(sizes), stride):
            if self.search.seconds_left <= 0:
                raise OutOfTimeError
            part = slice(first, first + stride)
            _advance(old, new, sizes[part], values[part], lengths[part])
            if len(sizes[part]) % 2:
                old, new = new, old
        return old

    def solve(self, limit: int, join: Callable[[Row, Row], tuple[int, int]]) -> Integers:
        """Each group's item, or -1. `join` picks the sizes of the two halves from their last rows."""
        groups, half = len(self.sizes), len(self.sizes) // 2
        left, right = join(self.last_row(0, half, limit), self.last_row(half, groups, limit))
        choices = np.full(groups, -1)
        self._recover(0, half, left, choices)
        self._recover(half, groups, right, choices)
        return choices

    def _recover(self, start: int, stop: int, target: int, choices: Integers) -> None:
        groups = stop - start
        if groups <= 1 or groups * (target + 1) <= _WHOLE_TABLE_CELLS:
            table, part = np.empty((groups + 1, target + 1), self.values.dtype), slice(start, stop)
            _solve_whole(table, unreachable(table), self.sizes[part], self.values[part], choices[part])
            return
        middle = start + groups // 2
        left = _best_split(self.last_row(start, middle, target), self.last_row(middle, stop, target), target)
        self._recover(start, middle, left, choices)
        self._recover(middle, stop, target - left, choices)
