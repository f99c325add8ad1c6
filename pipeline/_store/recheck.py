"""The recheck of many runs at once, and the numbers that follow from a selection."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from solvers._checks.recheck import find_faults
from solvers._checks.selections import Selections
from solvers._common.numbers import Integers
from solvers._problems import Problem

_EXACT_INTEGERS = 2**53
_EXACT_DECIMALS = 22


def in_units(scaled: Integers, decimals: Integers) -> NDArray[np.float64]:
    """The floats nearest to `scaled / 10**decimals`, as Python's division of integers gives them."""
    powers = np.array([float(10**power) for power in range(_EXACT_DECIMALS + 1)])
    floats = scaled / powers[decimals.clip(0, _EXACT_DECIMALS)]
    inexact = np.flatnonzero((abs(scaled) > _EXACT_INTEGERS) | (decimals < 0) | (decimals > _EXACT_DECIMALS))
    pairs = zip(scaled[inexact].tolist(), decimals[inexact].tolist(), strict=True)
    floats[inexact] = [value / 10**power for value, power in pairs]
    return floats


@dataclass(frozen=True)
class Rechecked:
    faults: dict[int, str]  # by row
    weights: Integers  # scaled; of no meaning for a row with a fault
    profit_decimals: Integers
    weight_decimals: Integers


def _selections(column: pa.ChunkedArray) -> Selections:
    lists = column.combine_chunks()
    offsets = np.append(0, np.cumsum(pc.list_value_length(lists).fill_null(0).to_numpy()))
    return Selections(lists.flatten().fill_null(-1).to_numpy(), offsets)


def recheck(runs: pa.Table, instance: NDArray[np.integer], problems: Sequence[Problem]) -> Rechecked:
    """`runs` claim solutions, and `instance` indexes `problems`. It is quickest if an instance's runs are adjacent."""
    selections, counts = _selections(runs["selected"]), _selections(runs["counts"])
    profits = runs["profit_scaled"].fill_null(0)
    bounds = pc.coalesce(runs["bound_scaled"], profits).to_numpy()
    profits = profits.to_numpy()
    is_counted = pc.is_valid(runs["counts"]).to_numpy()

    faults: dict[int, str] = {}
    weights, profit_decimals, weight_decimals = np.zeros((3, len(runs)), np.int64)
    edges = np.flatnonzero(np.diff(instance, prepend=-1, append=-1)).tolist()
    for start, stop in pairwise(edges):
        problem = problems[instance[start]]
        rows = slice(start, stop)
        counted = {row: counts[start + row].astype(np.int64) for row in np.flatnonzero(is_counted[rows]).tolist()}
        found, weights[rows] = find_faults(
            problem, selections.between(start, stop), profits[rows], bounds[rows], counted
        )
        faults |= {start + row: fault for row, fault in found.items()}
        profit_decimals[rows] = problem.profit_decimals
        weight_decimals[rows] = problem.weight_decimals

    is_empty = pc.or_(pc.is_null(runs["selected"]), pc.is_null(runs["profit_scaled"])).to_numpy()
    faults |= dict.fromkeys(np.flatnonzero(is_empty).tolist(), "it is marked ok but has no solution")
    return Rechecked(faults, weights, profit_decimals, weight_decimals)
