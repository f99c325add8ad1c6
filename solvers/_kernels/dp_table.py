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

Cells = NDArray[np.signedinteger[Any]]

ROWS_HELD = 3
MOST_SELECTIONS = 2**21  # for `solve_sparse`
_SLICE_CELLS = 2**25
_WHOLE_TABLE_CELLS = 2**18


class OutOfTimeError(Exception):
    pass


def cell_type(total_value: int) -> type[np.signedinteger[Any]]:
    """Narrow cells are twice as fast. Half of the type's range is kept for marking unreachable cells."""
    return np.int32 if total_value < 2**30 else np.int64


def unreachable(row: Cells) -> int:
    return int(np.iinfo(row.dtype).min) // 2


@step
def _relax_one(target: Cells, stay: Cells, source: Cells, values: Cells) -> None:
    value = values[0]
    for j in range(len(target)):
        target[j] = max(stay[j], target.dtype.type(source[j] + value))


@step
def _relax_three(target: Cells, stay: Cells, first: Cells, second: Cells, third: Cells, values: Cells) -> None:
    a = values[0]
    b = values[1]
    c = values[2]
    cell = target.dtype.type
    for j in range(len(target)):
        target[j] = max(max(stay[j], cell(first[j] + a)), max(cell(second[j] + b), cell(third[j] + c)))


@step
def _next_row(old: Cells, new: Cells, sizes: Integers, values: Cells) -> None:
    """Apply Eq. 5 and Eq. 7 of the DKP paper. Shifted slices keep the inner loops free of index checks."""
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
        first = old[edge - sizes[0] :]
        second = old[edge - sizes[1] :]
        third = old[edge - sizes[2] :]
        _relax_three(new[edge:], old[edge:], first, second, third, values)


@kernel
def _advance(old: Cells, new: Cells, sizes: Integers, values: Cells, lengths: Integers) -> None:
    """Add the groups in turn, with the two rows changing roles each time."""
    for g in range(len(sizes)):
        _next_row(old[: lengths[g]], new[: lengths[g]], sizes[g], values[g])
        old, new = new, old


@kernel
def _solve_whole(table: Cells, nothing: int, sizes: Integers, values: Cells, choices: Integers) -> None:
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
                    choices[g] = k
                    j = j - sizes[g, k]
                    break


@kernel
def _best_split(left: Cells, right: Cells, target: int) -> int:
    """Return the size of the left part of the best selection of size `target`."""
    start = max(0, target - len(right) + 1)
    best = start
    value = np.int64(left[start]) + right[target - start]
    for j in range(start, min(len(left), target + 1)):
        if np.int64(left[j]) + right[target - j] > value:
            best = j
            value = np.int64(left[j]) + right[target - j]
    return best


@dataclass
class DpTable:
    """`sizes` and `values` have a row for each group. With `trim`, cells that nothing can reach are skipped."""

    sizes: Integers
    values: Cells
    trim: bool
    search: Search

    def last_row(self, start: int, stop: int, limit: int) -> Cells:
        """Return the cells up to `limit` after the groups from `start` to `stop`."""
        sizes = self.sizes[start:stop]
        values = self.values[start:stop]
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

    def solve(self, limit: int, join: Callable[[Cells, Cells], tuple[int, int]]) -> Integers:
        """Return each group's item, or -1. `join` picks the sizes of the two halves from their last rows."""
        groups = len(self.sizes)
        half = len(self.sizes) // 2
        left, right = join(self.last_row(0, half, limit), self.last_row(half, groups, limit))
        choices = np.full(groups, -1)
        self._recover(0, half, left, choices)
        self._recover(half, groups, right, choices)
        return choices

    def _recover(self, start: int, stop: int, target: int, choices: Integers) -> None:
        groups = stop - start
        if groups <= 1 or groups * (target + 1) <= _WHOLE_TABLE_CELLS:
            table = np.empty((groups + 1, target + 1), self.values.dtype)
            part = slice(start, stop)
            _solve_whole(table, unreachable(table), self.sizes[part], self.values[part], choices[part])
            return
        middle = start + groups // 2
        left = _best_split(self.last_row(start, middle, target), self.last_row(middle, stop, target), target)
        self._recover(start, middle, left, choices)
        self._recover(middle, stop, target - left, choices)


def solve_sparse(profits: Integers, weights: Integers, capacity: int) -> Integers:
    """Return each group's item in an optimal selection, or -1. The arrays have a row for each group.

    This is the same recurrence, but it keeps only the cells where a row's value rises. A selection is dropped only if
    another of the same groups is no heavier and at least as profitable, so an optimal one survives. It suits few items
    with large numbers, such as decimals, where nearly all of a full row would repeat itself.
    """
    profit, weight = np.zeros((2, 1), np.int64)
    history = []
    for group_profits, group_weights in zip(profits, weights, strict=True):
        before = len(profit)
        profit = (np.append(0, group_profits)[:, None] + profit).ravel()
        weight = (np.append(0, group_weights)[:, None] + weight).ravel()
        order = np.lexsort((-profit, weight))
        order = order[weight[order] <= capacity]
        order = order[profit[order] > np.append(-1, np.maximum.accumulate(profit[order])[:-1])]
        profit = profit[order]
        weight = weight[order]
        history.append((order, before))

    choices = np.empty(len(profits), np.int64)
    cell = len(profit) - 1
    for group, (order, before) in reversed(list(enumerate(history))):
        option, cell = divmod(int(order[cell]), before)
        choices[group] = option - 1
    return choices
