"""What the studies share: a comparison's figures as frames, and a frame as a table."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.tables.table import ReportTable

Published = dict[str, Any]


def table(
    name: str, title: str, frame: pd.DataFrame, spec: str, note: str = "", specs: Mapping[str, str] | None = None
) -> ReportTable:
    """Numbers are formatted by `spec`, or by their column's entry in `specs`."""
    columns = dict.fromkeys(map(str, frame), "")
    for column in frame.select_dtypes("number"):
        columns[str(column)] = (specs or {}).get(column, spec)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return ReportTable(f"paper-{name}", title, columns, rows, note)


def with_rows(*tables: ReportTable) -> list[ReportTable]:
    return [each for each in tables if each.rows]


def wide(comparison: Comparison, figure: str) -> pd.DataFrame:
    """Return one figure of `cells`, instance by solver, in the user's units."""
    frame = comparison.cells[figure].astype(float).unstack()
    frame = frame.reindex(index=comparison.instances.index, columns=comparison.listed)
    if figure in ("best", "worst"):
        return frame.div(10.0 ** comparison.instances["profit_decimals"], axis=0)
    return frame


def labels_of(comparison: Comparison, solver: str) -> list[str]:
    """Return the entries that run this solver, whatever their parameters."""
    return [label for label in comparison.listed if comparison.data.solvers[label]["origin"]["name"] == solver]


def given(comparison: Comparison, label: str, parameter: str, default: Any) -> Any:
    """Return a parameter as the suite gave it to an entry."""
    return comparison.data.solvers[label]["params"].get(parameter, default)


def details(comparison: Comparison, label: str) -> dict[str, dict[str, Any]]:
    """Return by instance what a deterministic solver recorded, with its `profit` and `stop_reason`."""
    runs = comparison.runs
    runs = runs[(runs["label"] == label) & runs["ok"]]
    found = {}
    for run, text in zip(runs.itertuples(), comparison.data.stored_column(runs, "details"), strict=True):
        if figures := json.loads(text or "{}"):  # none where the answer was plain and no algorithm ran
            found[run.instance_id] = figures | {"profit": run.profit, "stop_reason": run.stop_reason}
    return found


def recognised(comparison: Comparison, claims: list[Published]) -> Iterator[tuple[str, Published]]:
    """Yield the id of each claim's instance that was run, known by its size, capacity and total profit, and the
    claim.
    """
    facts = comparison.instances
    for claim in claims:
        same = (facts["items"] == claim["items"]) & (facts["capacity"] == claim["capacity"])
        if "total_profit" in claim:
            same &= facts["total_profit"] == claim["total_profit"]
        for key in facts.index[same]:
            yield key, claim
