"""Results as Arrow columns, on their way from a worker to the store. They are the solvers' word, not yet rechecked."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pipeline._common.records import INFEASIBLE, Failure
from solvers._common.numbers import SUM_LIMIT
from solvers._runs.ledger import Outcome

# Each is stored as it is, from the attribute of Outcome that has its name, and is null in files written before it.
ADDED_COLUMNS = {
    "counts": pa.list_(pa.int64()),
    "assigned": pa.list_(pa.int32()),
    "progress_steps": pa.list_(pa.int64()),
}
_CLAIMED = {
    "status": pa.string(),
    "error": pa.string(),
    "stop_reason": pa.string(),
    "selected": pa.list_(pa.int32()),
    "profit_scaled": pa.int64(),
    "bound_scaled": pa.int64(),
    "evaluations": pa.int64(),
    "wall_seconds": pa.float64(),
    "cpu_seconds": pa.float64(),
    "node": pa.string(),
    "details": pa.string(),
    "trace_evaluations": pa.list_(pa.int64()),
    "trace_seconds": pa.list_(pa.float64()),
    "trace_profit_scaled": pa.list_(pa.int64()),
    **ADDED_COLUMNS,
}
CLAIMS = pa.schema(_CLAIMED)
# Any other status is a failure, which is counted as one and which --retry-failed does again.
_ANSWERS = ["ok", INFEASIBLE]


def have_failed(statuses: pa.ChunkedArray) -> NDArray[np.bool_]:
    """Return which of these statuses are failures."""
    import pyarrow.compute as pc  # workers have no use for it

    return ~pc.is_in(statuses, pa.array(_ANSWERS)).to_numpy()


class Sink(Protocol):
    """A sink receives finished runs. A place is the number of a run's row in the plan."""

    def add(self, place: int, result: Outcome | Failure, node: str) -> None: ...

    def add_claims(self, places: NDArray[np.integer], claims: pa.RecordBatch) -> None: ...


def _offsets(values: Sequence[Any]) -> pa.Buffer:
    return pa.py_buffer(np.cumsum([0, *map(len, values)], dtype=np.int32))


def _numbers(values: Any, kind: pa.DataType) -> NDArray[Any]:
    if pa.types.is_floating(kind):
        return np.asarray(values, f"f{kind.byte_width}")
    return np.asarray(values, f"i{kind.byte_width}")


def _array(values: list[Any], kind: pa.DataType) -> pa.Array:
    """Build an array as `pa.array` does. That function would import pandas into every worker."""
    valid = pa.py_buffer(np.packbits([value is not None for value in values], bitorder="little"))
    if pa.types.is_string(kind):
        texts = [(value or "").encode(errors="replace") for value in values]
        return pa.Array.from_buffers(kind, len(values), [valid, _offsets(texts), pa.py_buffer(b"".join(texts))])
    if pa.types.is_list(kind):
        lists = [() if value is None else value for value in values]
        flat = np.concatenate([_numbers(each, kind.value_type) for each in ((), *filter(len, lists))])
        inner = pa.Array.from_buffers(kind.value_type, len(flat), [None, pa.py_buffer(flat)])
        return pa.Array.from_buffers(kind, len(values), [valid, _offsets(lists)], children=[inner])
    if pa.types.is_boolean(kind):
        bits = np.packbits([bool(value) for value in values], bitorder="little")
        return pa.Array.from_buffers(kind, len(values), [valid, pa.py_buffer(bits)])
    numbers = _numbers([value or 0 for value in values], kind)
    return pa.Array.from_buffers(kind, len(values), [valid, pa.py_buffer(numbers)])


def _finite(value: Any) -> Any:
    """Return the value with infinities and NaNs as text, since JSON has no such numbers."""
    if isinstance(value, list):
        return list(map(_finite, value))
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _as_json(details: dict[str, Any]) -> str | None:
    return json.dumps({name: _finite(value) for name, value in details.items()}) if details else None


def _claim(result: Outcome | Failure, node: str) -> dict[str, Any]:
    if isinstance(result, Failure):
        return {"status": result.status, "error": result.error, "wall_seconds": result.seconds, "node": node}
    evaluations, seconds, profits = zip(*result.trace, strict=True) if result.trace else ((), (), ())
    if not all(abs(number) < 2**63 for number in (result.profit, result.evaluations, *evaluations, *profits)):
        cause = "it states a profit or a number of evaluations beyond 64 bits"
        return _claim(Failure("invalid", cause, result.seconds), node)
    if result.bound is not None and abs(result.bound) > SUM_LIMIT:
        result = replace(result, bound=max(-SUM_LIMIT, min(result.bound, SUM_LIMIT)))
    return {
        "status": "ok",
        "stop_reason": result.stop_reason,
        "selected": result.selected,
        "profit_scaled": result.profit,
        "bound_scaled": result.bound,
        "evaluations": result.evaluations,
        "wall_seconds": result.seconds,
        "cpu_seconds": result.cpu_seconds,
        "node": node,
        "details": _as_json(result.details),
        "trace_evaluations": evaluations,
        "trace_seconds": seconds,
        "trace_profit_scaled": profits,
        **{name: getattr(result, name) for name in ADDED_COLUMNS},
    }


def claims_of(results: Sequence[Outcome | Failure], nodes: Sequence[str]) -> pa.RecordBatch:
    rows = [_claim(result, node) for result, node in zip(results, nodes, strict=True)]
    columns = [_array([row.get(name) for row in rows], kind) for name, kind in _CLAIMED.items()]
    return pa.RecordBatch.from_arrays(columns, schema=CLAIMS)
