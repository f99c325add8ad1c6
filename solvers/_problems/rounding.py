"""Items that cannot be taken must not cost the other items their last decimals.

A column is rounded only if its total would not fit in 64 bits. One huge or finely stated number can cause that, even if
its item is in no feasible selection. Such an item's number is then replaced by one that has the same effect.
"""

import operator
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
from functools import reduce
from itertools import starmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import SUM_LIMIT, Number, Scaled, exact, scale, scale_one, smallest


def _as_array(values: Any) -> NDArray[Any]:
    return np.asarray(values).ravel() if hasattr(values, "__array__") else np.array(list(values), object).ravel()


def too_heavy(values: Any, column: Scaled, limit: Number) -> NDArray[np.bool_]:
    """Return which items exceed the limit in every selection, by their `values` before they were scaled to `column`."""
    if smallest(column.values) < 0:
        return np.zeros(len(column.values), np.bool_)
    is_over = column.values > max(-1, min(scale_one(limit, column.decimals, ROUND_FLOOR), SUM_LIMIT))
    if column.rounded and is_over.any() and not isinstance(values, Scaled):
        is_over[is_over] = [exact(value, "a weight") > limit for value in _as_array(values)[is_over]]
    return is_over


def rescaled(
    values: Any, column: Scaled, rounding: str, is_out: NDArray[np.bool_], limit: Number | None = None
) -> Scaled:
    """Return the column with the decimals that the items that are not out allow, if that rounds less.

    An item that is out gets a profit of 0, or an amount that is at most one unit above the `limit`.
    """
    if not column.rounded or not np.count_nonzero(is_out) or isinstance(values, Scaled):
        return column
    numbers = _as_array(values)
    kept = scale(numbers[~is_out], "number", rounding, signed=True)
    if kept.rounded and kept.decimals <= column.decimals:
        return column
    ceiling = 0 if limit is None else abs(scale_one(limit, kept.decimals, ROUND_FLOOR)) + 1
    others = [scale_one(exact(value, "a number", signed=True), kept.decimals, rounding) for value in numbers[is_out]]
    others = [max(-ceiling, min(value, ceiling)) for value in others]
    if sum(map(abs, others)) + int(abs(kept.values).sum()) > SUM_LIMIT:
        return column
    scaled = np.empty_like(column.values)
    scaled[~is_out] = kept.values
    scaled[is_out] = others
    return Scaled(scaled, kept.decimals, kept.rounded)


def repeatable(values: Any) -> Any:
    """Return a column in a form that can be read twice."""
    return list(values) if isinstance(values, Iterator) else values


def for_possible_items(
    profits: Any, profit: Scaled, rows: Sequence[tuple[Any, Scaled, Number]]
) -> tuple[Scaled, list[Scaled], bool]:
    """Rescale the profits, and each row of weights with its capacity, for the items that fit.

    Each column comes as it was given and as it was scaled. Also return whether any number was replaced.
    """
    weights = [column for _, column, _ in rows]
    if not any(column.rounded for column in (profit, *weights)):
        return profit, weights, False
    is_out = reduce(operator.or_, starmap(too_heavy, rows))
    finer = [rescaled(values, column, ROUND_CEILING, is_out, capacity) for values, column, capacity in rows]
    finer_profit = rescaled(profits, profit, ROUND_HALF_EVEN, is_out)
    return finer_profit, finer, any(map(operator.is_not, (finer_profit, *finer), (profit, *weights)))
