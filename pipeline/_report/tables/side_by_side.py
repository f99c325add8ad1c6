"""The table that papers print: a row for each instance, and the solvers across."""

from typing import Any

import numpy as np
import pandas as pd

from pipeline._report.data.objective import best_of
from pipeline._report.data.quoted import FIGURES
from pipeline._report.statistics.significance import Significance
from pipeline._report.tables.significance import method_on_instances
from pipeline._report.tables.summaries import in_units
from pipeline._report.tables.table import FrameRows, shown
from pipeline._report.tables.wide_table import ColumnGroup, WideCell, WideTable

_MOST_CELLS = 10_000
_MARKS = {"win": "+", "tie": "≈", "loss": "−", "untested": "?"}


def _figures(significance: Significance, places: np.ndarray) -> dict[str, pd.DataFrame]:
    """Return for each solver its cells on the instances at these places, with what the table shows of them."""
    comparison = significance.comparison
    rows = comparison.cell_rows[places]
    wanted = rows[rows >= 0]
    cells = comparison.cells.iloc[wanted].set_axis(wanted)
    cells["outcome"] = significance.against_baseline["outcome"].reindex(wanted)
    frames = {label: cells.reindex(rows[:, comparison.listed.index(label)]) for label in comparison.labels}
    frames = {label: frame.reset_index(drop=True) for label, frame in frames.items()}
    bests = pd.concat([frame["best"] for frame in frames.values()])
    direction = comparison.instances["direction"].to_numpy()[places]
    overall = best_of(bests.reset_index(drop=True), direction[bests.index], bests.index.to_numpy())
    least = comparison.gaps.min(axis=1).to_numpy()[places]
    decimals = comparison.instances["profit_decimals"].to_numpy()[places]
    for frame in frames.values():
        frame["has_best"] = (frame["best"] == overall).fillna(False)
        frame["has_best_mean"] = (frame["score"] == least) & (frame["good"] > 0)
        frame["best"] = pd.Series(list(map(in_units, frame["best"].tolist(), decimals)), dtype=object)
        frame["digits"] = decimals + np.where(frame["runs"] > 10, 2, 1)
    return frames


def _mark(cell: Any) -> str:
    mark = _MARKS.get(cell.outcome, "")
    return f"{mark}†" if cell.good < cell.runs else mark


def _columns(frame: pd.DataFrame, is_stochastic: bool) -> dict[str, list[WideCell]]:
    cells: list[Any] = list(frame.itertuples())
    if not is_stochastic:  # its one profit is set against the others' means
        return {"profit": [WideCell(shown(cell.best, "exact"), cell.has_best_mean, _mark(cell)) for cell in cells]}
    return {
        "best": [WideCell(shown(cell.best, "exact"), cell.has_best) for cell in cells],
        "mean": [WideCell(shown(cell.mean, f".{cell.digits}f"), cell.has_best_mean, _mark(cell)) for cell in cells],
        "std": [WideCell(shown(cell.std, f".{cell.digits}f")) for cell in cells],
    }


def _foot(significance: Significance, label: str) -> list[str]:
    rank = shown(significance.comparison.ranking["rank"][label], ".2f")
    if label == significance.baseline:
        return ["baseline", rank]
    wins, ties, losses, untested = significance.tallies.loc[label]
    tally = f"{wins}/{ties}/{losses}"
    return [f"{tally} ({untested} ?)" if untested else tally, rank]


def _note(significance: Significance, groups: list[ColumnGroup], count: int) -> str:
    comparison = significance.comparison
    marks = {mark for group in groups for column in group.columns.values() for entry in column for mark in entry.mark}
    parts = ["Bold: the best value, and the best mean. std is the sample's."]
    if len(comparison.labels) > 1:
        parts.append(
            f"+ a win, ≈ a tie, − a loss{', ? untested' if '?' in marks else ''}. {method_on_instances(significance)} "
            "Two deterministic solvers are compared directly."
        )
    if len(comparison.quoted):
        parts.append("Quoted figures are from other papers. They were not run here, and are never bold or tested.")
    if "*" in marks:
        parts.append("* Not proved optimal.")
    if "†" in marks:
        parts.append("† Some runs failed: the figures leave them out, while tests and bold means count them as 0.")
    if count < len(comparison.instances):
        parts.append(f"The first {count:,} of {len(comparison.instances):,} instances; the foot counts all.")
    return " ".join(parts)


def side_by_side(significance: Significance) -> WideTable:
    comparison = significance.comparison
    places = comparison.by_name[: max(1, _MOST_CELLS // len(comparison.labels))]
    facts = comparison.instances.iloc[places]
    references = list(map(in_units, facts["reference"].tolist(), facts["profit_decimals"].tolist()))
    stub = {
        "instance": [WideCell(name) for name in facts["instance"]],
        "optimum" if facts["is_optimum"].all() else "reference": [
            WideCell(shown(value, "exact"), mark="" if is_optimum else "*")
            for value, is_optimum in zip(references, facts["is_optimum"], strict=True)
        ],
    }
    has_foot = len(comparison.labels) > 1
    groups = [ColumnGroup("", stub, ["wins/ties/losses", "mean rank"] if has_foot else [])]
    flat = {"instance": facts["instance"].tolist(), "reference": references, "reference is": facts["basis"].tolist()}
    for label, frame in _figures(significance, places).items():
        foot = _foot(significance, label) if has_foot else []
        groups.append(ColumnGroup(label, _columns(frame, comparison.is_stochastic(label)), foot))
        flat |= {f"{label} {name}": frame[name].tolist() for name in ("best", "mean", "std", "outcome")}
    for solver, figures in comparison.quoted.groupby("solver", sort=False):
        figures = figures.set_index("instance_id").reindex(facts.index)
        given = [name for name in FIGURES if figures[name].notna().any()] or FIGURES[:1]
        columns = {name: [WideCell(shown(value, "exact")) for value in figures[name]] for name in given}
        groups.append(ColumnGroup(f"{solver} (quoted)", columns, ["not tested", "-"] if has_foot else []))
        flat |= {f"{solver} (quoted) {name}": figures[name].tolist() for name in FIGURES}
    return WideTable(
        f"{comparison.kind}-side-by-side",
        f"{comparison.title}: solvers side by side",
        dict.fromkeys(flat, "exact"),
        FrameRows(pd.DataFrame(flat, dtype=object)),
        _note(significance, groups, len(places)),
        groups=groups,
    )
