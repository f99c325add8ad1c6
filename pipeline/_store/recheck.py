"""The recheck of many runs at once, which turns claims into journal rows. No run is stored as `ok` without it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pipeline._common.records import INFEASIBLE, PROBLEM
from pipeline._store.corrections import PROVED_INFEASIBLE
from pipeline._store.schema import JOURNAL
from solvers._checks.recheck import find_faults
from solvers._checks.selections import Selections
from solvers._common.errors import ProblemFault
from solvers._common.numbers import Integers
from solvers._problems import Problem
from solvers._problems.answer import PER_ITEM_FIELDS, Answer

_EXACT_INTEGERS = 2**53
_EXACT_DECIMALS = 22
_COLUMNS_OF_A_FAILURE = ["run_id", "wall_seconds", "node", "finished"]


def in_units(scaled: Integers, decimals: Integers) -> NDArray[np.float64]:
    """Return the floats nearest to `scaled / 10**decimals`, as Python's division of integers gives them."""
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


def turned(runs: pa.Table, instance: NDArray[np.integer], problems: Sequence[Problem]) -> pa.Table:
    """Negate the values of problems that minimize. Solvers maximise the negated cost, and the store has the cost."""
    signs = np.array([-1 if problem.minimizes else 1 for problem in problems])[instance]
    if (signs > 0).all():
        return runs
    for name in {"profit_scaled", "bound_scaled", "trace_profit_scaled"} & set(runs.column_names):
        column = runs[name].combine_chunks()
        if pa.types.is_list(column.type):
            values = pc.multiply(column.flatten(), signs[pc.list_parent_indices(column).to_numpy()])
            column = pa.ListArray.from_arrays(pc.subtract(column.offsets, column.offsets[0]), values)
        else:
            column = pc.multiply(column, signs)
        runs = runs.set_column(runs.column_names.index(name), name, column)
    return runs


def _selections(column: pa.ChunkedArray) -> Selections:
    lists = column.combine_chunks()
    offsets = np.append(0, np.cumsum(pc.list_value_length(lists).fill_null(0).to_numpy()))
    return Selections(lists.flatten().fill_null(-1).to_numpy(), offsets)


def recheck(runs: pa.Table, instance: NDArray[np.integer], problems: Sequence[Problem]) -> Rechecked:
    """`runs` claim solutions, and `instance` indexes `problems`. It is quickest if an instance's runs are adjacent."""
    selections = _selections(runs["selected"])
    per_item = {name: _selections(runs[name]) for name in PER_ITEM_FIELDS if name in runs.column_names}
    is_given = {name: pc.is_valid(runs[name]).to_numpy() for name in per_item}
    says_more = np.logical_or.reduce(list(is_given.values()))

    def answer(row: int) -> Answer:
        fields = {name: lists[row].astype(np.int64) for name, lists in per_item.items() if is_given[name][row]}
        return Answer(selections[row], **fields)

    profits = runs["profit_scaled"].fill_null(0)
    bounds = pc.coalesce(runs["bound_scaled"], profits).to_numpy()
    profits = profits.to_numpy()

    faults: dict[int, str] = {}
    weights, profit_decimals, weight_decimals = np.zeros((3, len(runs)), np.int64)
    edges = np.flatnonzero(np.diff(instance, prepend=-1, append=-1)).tolist()
    for start, stop in pairwise(edges):
        problem = problems[instance[start]]
        rows = slice(start, stop)
        fuller = {row: answer(start + row) for row in np.flatnonzero(says_more[rows]).tolist()}
        found, weights[rows] = find_faults(
            problem, selections.between(start, stop), profits[rows], bounds[rows], fuller
        )
        faults |= {start + row: fault for row, fault in found.items()}
        profit_decimals[rows] = problem.profit_decimals
        weight_decimals[rows] = problem.weight_decimals

    is_empty = pc.or_(pc.is_null(runs["selected"]), pc.is_null(runs["profit_scaled"])).to_numpy()
    faults |= dict.fromkeys(np.flatnonzero(is_empty).tolist(), "it is marked ok but has no solution")
    return Rechecked(faults, weights, profit_decimals, weight_decimals)


def _rows(given: pa.Table, computed: dict[str, Any]) -> pa.Table:
    columns = dict(zip(given.column_names, given.columns, strict=True)) | computed
    filled = [columns[field.name] if field.name in columns else pa.nulls(len(given), field.type) for field in JOURNAL]
    return pa.table(filled, schema=JOURNAL)


def _failed(claims: pa.Table, status: Any, error: Any) -> pa.Table:
    details = pc.if_else(pc.equal(status, INFEASIBLE), PROVED_INFEASIBLE, None)
    computed = {"status": status, "error": error, "details": details, "optimal": np.zeros(len(claims), np.bool_)}
    return _rows(claims.select(_COLUMNS_OF_A_FAILURE), computed)


def _solved(claims: pa.Table, checked: Rechecked) -> pa.Table:
    decimals = checked.profit_decimals
    bounds = claims["bound_scaled"]
    steps = claims["trace_profit_scaled"].combine_chunks()
    lengths = pc.list_value_length(steps).to_numpy()
    offsets = pa.array(np.append(0, lengths.cumsum()), pa.int32())
    computed = {
        "profit": in_units(claims["profit_scaled"].to_numpy(), decimals),
        "weight": in_units(checked.weights, checked.weight_decimals),
        "weight_scaled": checked.weights,
        "bound": pa.array(in_units(bounds.fill_null(0).to_numpy(), decimals), mask=pc.is_null(bounds).to_numpy()),
        "optimal": pc.equal(bounds, claims["profit_scaled"]).fill_null(False),
        "trace_profit": pa.ListArray.from_arrays(
            offsets, in_units(steps.flatten().to_numpy(), decimals.repeat(lengths))
        ),
    }
    return _rows(claims, computed)


def journal_rows(claims: pa.Table, instance: NDArray[np.integer], problems: Sequence[Problem]) -> pa.Table:
    """Recheck claims that `stamped` has completed, and return their rows in the same order.

    `instance` gives the index of each claim's problem in `problems`.
    """
    is_ok = pc.equal(claims["status"], "ok").to_numpy()
    solved = claims if is_ok.all() else claims.filter(is_ok)
    checked = recheck(solved, instance[is_ok], problems)
    rows = _solved(turned(solved, instance[is_ok], problems), checked)
    if is_ok.all() and not checked.faults:
        return rows

    failed = claims.filter(~is_ok)
    wrong = np.array(list(checked.faults), np.intp)
    statuses = [PROBLEM if isinstance(fault, ProblemFault) else "invalid" for fault in checked.faults.values()]
    every = pa.concat_tables(
        [
            rows,
            _failed(failed, failed["status"], failed["error"]),
            _failed(solved.take(wrong), pa.array(statuses, pa.string()), list(checked.faults.values())),
        ]
    )
    order = np.empty(len(claims), np.intp)
    order[is_ok] = np.arange(len(rows))
    order[~is_ok] = len(rows) + np.arange(len(failed))
    order[np.flatnonzero(is_ok)[wrong]] = len(claims) + np.arange(len(wrong))
    return every.take(order)


def stamped(claims: pa.Table, run_ids: Any, microseconds: Any) -> pa.Table:
    """Add to each claim its `run_id` and the time at which it finished."""
    finished = pa.array(microseconds, JOURNAL.field("finished").type)
    return claims.append_column("run_id", run_ids).append_column("finished", finished)
