"""The study of Chu and Beasley (1998), whose figure of merit is the gap to the LP bound."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.data.relaxations import gap_to
from pipeline._report.studies.common import Published, table, wide, with_rows
from pipeline._report.tables.table import ReportTable

_CLASS = ["constraints", "items", "tightness"]
_GENERATED = re.compile(r"chu-beasley\(n=(?P<items>\d+), m=(?P<constraints>\d+), tightness=(?P<tightness>[\d.]+),")
_GA = "GA published"


def _papers_instances(published: Published) -> pd.DataFrame:
    """Return by content hash the class, the GA's profit, and its gap to the published LP bound."""
    rows = {
        key: {**{name: group[name] for name in _CLASS}, "profit": profit, "gap": 100 * (1 - profit / bound)}
        for group in published["classes"]
        for key, (profit, bound) in group["instances"].items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def _by_class(comparison: Comparison, paper: pd.DataFrame) -> Iterator[tuple[list[Any], pd.Index, float]]:
    """Yield each row's heading, its instances, and the published gap that goes with them."""
    theirs = paper[paper.index.isin(comparison.instances.index)]
    for place, group in theirs.groupby(_CLASS):
        yield ["the paper's", *place], group.index, group["gap"].mean()
    if theirs.groupby(_CLASS).ngroups > 1:
        yield ["the paper's, all", None, None, None], theirs.index, theirs["gap"].mean()

    class_gaps = paper.groupby(_CLASS)["gap"].mean().to_dict()
    drawn = comparison.instances["source"].str.extract(_GENERATED).dropna().astype(float)
    for place, group in drawn.groupby(_CLASS):
        yield ["generated", *place], group.index, class_gaps.get(place, np.nan)


def _classes(comparison: Comparison, paper: pd.DataFrame) -> ReportTable:
    means = wide(comparison, "mean")
    values = gap_to(comparison.lp_bounds.to_numpy()[:, None], means.to_numpy())
    gaps = pd.DataFrame(values, means.index, [f"{label} gap" for label in means])
    rows = [
        [*heading, len(keys), published, *gaps.loc[keys].mean(skipna=False)]
        for heading, keys, published in _by_class(comparison, paper)
    ]
    frame = pd.DataFrame(rows, columns=["instances", *_CLASS, "count", f"{_GA} gap", *gaps])
    note = (
        "The published GA made 1,000,000 children. Its gap is on the same instances, or beside generated ones "
        "on the paper's ten of that class."
    )
    specs = {"constraints": ".0f", "items": ".0f", "tightness": ".2f", "count": "d"}
    return table("chu-beasley-classes", "Mean gap % to the LP bound, by class", frame, ".3f", note, specs)


def _instances(comparison: Comparison, paper: pd.DataFrame) -> ReportTable:
    facts = comparison.instances.join(paper["profit"].rename(_GA), how="inner")
    frame = facts[["instance", _GA]].assign(reference=facts["reference"], **{"reference is": facts["basis"]})
    frame = frame.join(wide(comparison, "mean").add_suffix(" mean"))
    return table(
        "chu-beasley-profits", "Profits beside the published GA's", frame, ".1f", "", {_GA: "d", "reference": "d"}
    )


def _tallies(comparison: Comparison, paper: pd.DataFrame) -> ReportTable:
    leads = wide(comparison, "mean").div(paper["profit"], axis=0) - 1
    rows = [
        [label, int((lead > 0).sum()), int((lead == 0).sum()), int((lead < 0).sum()), 100 * lead.mean()]
        for label, lead in leads.items()
        if lead.notna().any()
    ]
    frame = pd.DataFrame(rows, columns=["solver", "above", "equal", "below", "mean lead %"])
    title = "Instances on which the mean profit is above or below the published GA's"
    return table("chu-beasley-tallies", title, frame, "d", specs={"mean lead %": ".4f"})


def tables(comparison: Comparison, published: Published) -> list[ReportTable]:
    paper = _papers_instances(published)
    return with_rows(_instances(comparison, paper), _classes(comparison, paper), _tallies(comparison, paper))
