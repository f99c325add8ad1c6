"""Runs' traces, an instance and solver at a time, in bounded memory."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from pipeline._report.data.gather import ReportData

AXES = {"evaluations": "evaluations", "seconds": "wall_seconds"}  # each with the column of runs where it ends
_ROWS_AT_ONCE = 1_000_000
_FIRST_RUNS = 1000


@dataclass(frozen=True)
class Trace:
    at: dict[str, np.ndarray]  # by axis
    profits: np.ndarray
    ends: dict[str, float]

    def reached(self, axis: str, points: np.ndarray, before: float) -> np.ndarray:
        """Return the best profit by each point, and `before` for the points before the first selection."""
        return np.append(before, self.profits)[np.searchsorted(self.at[axis], points, side="right")]


@dataclass(frozen=True)
class TracedCell:
    instance_id: str
    label: str
    traces: list[Trace]  # by repeat
    failed: int  # these runs have no trace


def _read(data: ReportData, runs: pd.DataFrame) -> dict[int, Trace]:
    """Return the traces by the index of `runs`."""
    found = {}
    for number, results in enumerate(data.sources):
        mine = runs[runs["ok"] & (runs["source"] == number)]
        if mine.empty:
            continue
        frame = results.trace_frame(mine["run_id"].tolist())
        columns = {name: frame[name].to_numpy() for name in (*AXES, "profit")}
        rows = frame.groupby("run_id").indices
        for index, run_id, *ends in mine[["run_id", *AXES.values()]].itertuples(name=None):
            own = rows.get(run_id, [])
            at = {axis: columns[axis][own] for axis in AXES}
            found[index] = Trace(at, columns["profit"][own], dict(zip(AXES, ends, strict=True)))
    return found


def traced_cells(data: ReportData, runs: pd.DataFrame) -> Iterator[TracedCell]:
    """Yield the traces for each instance and solver of `runs`, which are rows of `data.runs`."""
    columns = ["instance_id", "label", "source", "repeat", "run_id", "ok", *AXES.values()]
    runs = runs[columns].sort_values(columns[:4], ignore_index=True)
    ends = runs.groupby(["instance_id", "label"], observed=True).size().cumsum().to_numpy()
    start = 0
    count = _FIRST_RUNS
    while start < len(runs):
        stop = ends[min(np.searchsorted(ends, start + count), len(ends) - 1)]  # whole cells
        batch = runs.iloc[start:stop]
        traces = _read(data, batch)
        pa.default_memory_pool().release_unused()
        for (key, label), rows in batch.groupby(["instance_id", "label"], observed=True).indices.items():
            good = [traces[index] for index in (start + rows).tolist() if index in traces]
            yield TracedCell(key, label, good, len(rows) - len(good))
        weight = sum(len(trace.profits) for trace in traces.values()) + 10 * len(batch)
        start = stop
        count = max(1, _ROWS_AT_ONCE * len(batch) // weight)
