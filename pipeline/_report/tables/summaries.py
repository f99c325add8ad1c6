"""The descriptive tables."""

from typing import Any

import numpy as np
import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.data.gather import ReportData
from pipeline._report.data.objective import Objective
from pipeline._report.data.relaxations import gap_to
from pipeline._report.names import naturally
from pipeline._report.tables.table import MOST_ROWS, FrameRows, ReportTable
from solvers._common.numbers import Number, unscale

_MOST_SIZES = 12
_LONGEST_LABEL = 24  # that the ranking keeps on one line
_RESULT_COLUMNS = {
    "instance": "",
    "solver": "",
    "best": "exact",
    "worst": "exact",
    "mean": ".2f",
    "std": ".2f",
    "gap %": ".4f",
    "success %": ".1f",
    "time s": ".3g",
    "runs": "d",
    "failed": "d",
    "reference": "exact",
    "reference is": "",
}
_LP_COLUMNS = {"LP bound": ".2f", "LP gap %": ".4f"}


def in_units(scaled: Any, decimals: int) -> Number | None:
    return None if pd.isna(scaled) else unscale(scaled, int(decimals))


def ranking_table(comparison: Comparison) -> ReportTable:
    ranking = comparison.ranking.assign(hits=lambda table: 100 * table["hits"])
    evaluations = ranking.pop("evaluations")
    columns = {
        "solver": "",
        "mean rank": ".2f",
        "mean gap %": ".4f",
        "success %": ".1f",
        "time s": ".3g",
        "runs": "d",
        "failed": "d",
    }
    if comparison.mean_lp_gaps.notna().any():
        ranking["lp_gap"] = comparison.mean_lp_gaps
        columns["mean LP gap %"] = ".4f"
    ranking["evaluations"] = evaluations
    columns["evaluations"] = ",.0f"
    leading = {1: ranking["rank"].min(), 2: ranking["gap"].min(), 3: ranking["hits"].max()}
    rows = list(ranking.itertuples(name=None))
    note = f"Means over instances. Gap and success are against {comparison.reference_name}."
    wrapped = {"solver": 0.25} if max(map(len, comparison.labels)) > _LONGEST_LABEL else {}
    best = {(r, c) for r, row in enumerate(rows) for c, value in leading.items() if row[c] == value}
    return ReportTable(
        f"{comparison.kind}-ranking",
        f"{comparison.title}: ranking",
        columns,
        rows,
        note,
        best,
        wrapped,
        stacks_titles=True,
    )


def _result_rows(comparison: Comparison, rows: np.ndarray) -> pd.DataFrame:
    cells = comparison.cells.iloc[rows]
    facts = comparison.instances[["instance", "profit_decimals", "reference", "basis"]].iloc[cells.index.codes[0]]

    def exact(scaled: pd.Series) -> pd.Series:
        return pd.Series(list(map(in_units, scaled.tolist(), facts["profit_decimals"].tolist())), dtype=object)

    columns = [
        facts["instance"],
        cells.index.get_level_values("label"),
        exact(cells["best"]),
        exact(cells["worst"]),
        *(cells[name] for name in ("mean", "std", "gap")),
        100 * cells["hits"],
        cells["seconds"],
        cells["runs"],
        cells["runs"] - cells["good"],
        exact(facts["reference"]),
        facts["basis"],
    ]
    if comparison.lp_bounds.notna().any():
        bounds = comparison.lp_bounds.iloc[cells.index.codes[0]]
        columns += [bounds, pd.Series(gap_to(bounds.to_numpy(), cells["mean"].to_numpy(float)))]
    columns.append(cells["evaluations"].where(cells["evaluations"] > 0))
    return pd.DataFrame(
        {place: pd.Series(column.to_numpy(object), dtype=object) for place, column in enumerate(columns)}
    )


def results_table(comparison: Comparison, by_name: bool = True) -> ReportTable:
    """List the instances in the natural order of their names, or else in the suite's."""
    order = comparison.cell_rows[comparison.by_name] if by_name else comparison.cell_rows
    order = order[order >= 0]
    first = comparison.cells.iloc[order[:MOST_ROWS]]
    least = comparison.gaps.min(axis=1).to_numpy()[first.index.codes[0]]
    leading = np.flatnonzero((first["score"] == least) & (first["good"] > 0)).tolist()
    return ReportTable(
        f"{comparison.kind}-results",
        f"{comparison.title}: results",
        _RESULT_COLUMNS | (_LP_COLUMNS if comparison.lp_bounds.notna().any() else {}) | {"evaluations": ",.0f"},
        FrameRows(pd.DataFrame({"row": order}), lambda piece: _result_rows(comparison, piece["row"].to_numpy())),
        "Profits, gap and mean evaluations are over the runs that succeeded; success and mean time are over all. "
        "std is the sample's.",
        {(row, column) for row in leading for column in (4, 6)},
    )


def quoted_table(comparison: Comparison) -> ReportTable:
    quoted = comparison.quoted
    facts = comparison.instances.loc[quoted["instance_id"]]
    objective = Objective.in_units(facts)
    rows = quoted.drop(columns="instance_id").assign(
        reference=list(map(in_units, facts["reference"].tolist(), facts["profit_decimals"].tolist())),
        **{f"{name} gap": objective.gap(quoted[name].to_numpy(float)) for name in ("best", "mean")},
    )
    rows.insert(0, "instance", facts["instance"].to_numpy())
    columns = {"instance": "", "quoted solver": "", "best": "exact", "mean": "exact", "std": "exact", "runs": "d"}
    return ReportTable(
        f"{comparison.kind}-quoted",
        "Figures quoted from other papers",
        columns | {"reference": "exact", "best gap %": ".4f", "mean gap %": ".4f"},
        FrameRows(rows.iloc[facts["place_by_name"].to_numpy().argsort(kind="stable")]),
        f"These were not run here, and enter no ranking and no test. Gaps are to {comparison.reference_name}.",
        stacks_titles=True,
    )


def family_table(comparison: Comparison) -> ReportTable:
    sizes = comparison.instances["items"]
    binned = sizes.nunique() > _MOST_SIZES
    if binned:
        sizes = (10 ** np.ceil(np.log10(sizes.clip(lower=1)))).astype(int)
    grouped = comparison.gaps[comparison.labels].groupby([comparison.instances["family"], sizes])
    means = grouped.mean()
    means = means.loc[sorted(means.index, key=lambda key: (naturally(key[0]), key[1]))]
    rows = [
        [*key, count, *values]
        for key, count, values in zip(means.index, grouped.size()[means.index], means.to_numpy().tolist(), strict=True)
    ]
    best = {(int(r), int(c) + 3) for r, c in np.argwhere(means.eq(means.min(axis=1), axis=0).to_numpy())}
    columns = {"instance family": "", "items up to" if binned else "item count": "d", "instance count": "d"}
    columns |= {f"{label} " if label in columns else label: ".4f" for label in comparison.labels}
    return ReportTable(f"{comparison.kind}-families", "Mean gap % by family and size", columns, rows, best=best)


def failures_table(data: ReportData) -> ReportTable:
    failed = data.runs.loc[~data.runs["ok"], ["label", "status", "run_id", "error"]]
    rows = [
        [label, status, len(runs), runs["run_id"].iloc[0], runs["error"].iloc[0]]
        for (label, status), runs in failed.groupby(["label", "status"], observed=True)
    ]
    return ReportTable(
        "failures",
        "Failed runs",
        {"solver": "", "status": "", "runs": "d", "first run": "", "its error": ""},
        sorted(rows),
    )
