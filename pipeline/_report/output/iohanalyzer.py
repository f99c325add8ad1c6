"""Traces in the custom CSV format of IOHanalyzer, with the columns in the order that its upload form presets.

Its reader sets the runs of a solver on an instance side by side by evaluation count, and stops following a run at
the first count that the run lacks. So every run gets a row at each count where any of them improved or ended.
"""

import csv
import io
from typing import IO

import numpy as np

from pipeline._common.text import inert
from pipeline._report.data.gather import ReportData
from pipeline._report.data.objective import Objective
from pipeline._report.data.traces import TracedCell, traced_cells
from pipeline._report.tables.table import shown

COLUMNS = ["evaluations", "profit", "instance", "solver", "items", "run"]


def _counts(cell: TracedCell) -> np.ndarray:
    each = [np.append(trace.at["evaluations"], trace.ends["evaluations"]) for trace in cell.traces]
    counts = np.unique(np.concatenate(each).clip(min=1)).astype(np.int64)  # IOHanalyzer counts from 1
    if len(counts) == 1:  # and needs two rows to make a matrix
        return np.append(counts, counts + 1)
    return counts


def _quoted(*fields: object) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(fields)
    return text.getvalue()


def export_traces(data: ReportData, file: IO[bytes]) -> None:
    """Write the traces as CSV. Failed runs have no trace, and are left out."""
    names, sizes = (data.instances[column].to_dict() for column in ("instance", "items"))
    values = Objective.in_units(data.instances).value_at(data.instances["failure_gap"].to_numpy())
    nothing = dict(zip(data.instances.index, values, strict=True))
    file.write(f"{_quoted(*COLUMNS)}\n".encode())
    for cell in traced_cells(data, data.runs):
        if not cell.traces:
            continue
        counts = _counts(cell)
        shared = _quoted(inert(names[cell.instance_id]), inert(cell.label), sizes[cell.instance_id])
        for run, trace in enumerate(cell.traces, 1):
            profits = trace.reached("evaluations", counts, nothing[cell.instance_id])
            rows = zip(counts.tolist(), profits.tolist(), strict=True)
            file.write("".join(f"{count},{shown(profit, 'exact')},{shared},{run}\n" for count, profit in rows).encode())
