"""Finding the solvers that are declared stochastic, but whose repeats are copies of one run."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pipeline._report.data.gather import ReportData
from pipeline._report.data.traces import Trace, traced_cells

_MOST_INSTANCES = 20
_MOST_REPEATS = 30
_TELLING_IMPROVEMENTS = 3  # Independent runs hardly ever share this many improvements and all their moments.


def _improvements(trace: Trace, until: float) -> tuple[tuple[float, float], ...]:
    counts = trace.at["evaluations"]
    return tuple(zip(counts[counts <= until].tolist(), trace.profits[counts <= until].tolist(), strict=True))


def _are_copies(traces: list[Trace], answers: Iterable[object]) -> bool:
    """Under a time budget copies end at different points, so they are compared up to the end of the shortest."""
    has_one_answer = len(set(answers)) == 1
    ends = [trace.ends["evaluations"] for trace in traces]
    if min(ends) < max(ends) and all(len(trace.profits) == 1 for trace in traces):  # They report only at the end.
        return has_one_answer
    course, *others = {_improvements(trace, min(ends)) for trace in traces}
    return not others and (has_one_answer or (min(ends) < max(ends) and len(course) >= _TELLING_IMPROVEMENTS))


def _is_telling(trace: Trace, shortfall: int) -> bool:
    """Return whether independent runs would hardly all be like this one, which did not reach a known optimum.

    They may well all find the best value that is known, or all fail to improve on a fixed first selection.
    """
    counts = trace.at["evaluations"]
    never_improves = trace.ends["evaluations"] > 1 and not (counts > 1).any()
    return len(counts) >= _TELLING_IMPROVEMENTS or (shortfall > 0 and not never_improves)


def _has_identical_repeats(data: ReportData, runs: pd.DataFrame) -> bool:
    """Return whether no instance shows a difference between repeats, although one of them should have."""
    by_instance = runs.groupby("instance_id", observed=True)
    cells = by_instance.agg(
        runs=("ok", "size"), least=("shortfall", "min"), most=("shortfall", "max"), ends=("evaluations", "nunique")
    )
    cells = cells[cells["runs"] > 1]
    is_solved = data.instances["is_optimum"][cells.index] & (cells["most"] == 0)
    if is_solved.all() or ((cells["least"] < cells["most"]) & (cells["ends"] == 1)).any():
        return False

    keys = cells.index[np.argsort(is_solved.to_numpy(), kind="stable")[:_MOST_INSTANCES]]
    runs = runs[runs["instance_id"].isin(keys) & (by_instance.cumcount() < _MOST_REPEATS)]
    selected = data.stored_column(runs, "selected").map(lambda items: tuple(items or ()))
    has_evidence = False
    for cell in traced_cells(data, runs):
        is_here = runs["instance_id"] == cell.instance_id
        if not _are_copies(cell.traces, zip(runs.loc[is_here, "shortfall"], selected[is_here], strict=True)):
            return False
        if not is_solved[cell.instance_id] and selected[is_here].iloc[0]:  # To find nothing is no evidence either.
            has_evidence |= _is_telling(cell.traces[0], cells["most"][cell.instance_id])
    return has_evidence


def with_identical_repeats(data: ReportData, runs: pd.DataFrame) -> list[str]:
    """Return the labels of those solvers among these rows of `data.runs`."""
    columns = ["instance_id", "label", "source", "repeat", "run_id", "ok", "shortfall", "evaluations", "wall_seconds"]
    return [
        str(label)
        for label, own in runs.loc[runs["ok"], columns].groupby("label", observed=True)
        if data.solvers[str(label)]["stochastic"] and _has_identical_repeats(data, own)
    ]
