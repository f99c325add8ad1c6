"""The study of Nguyen, Wang and Truong (2016)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.studies.common import Published, recognised, table, wide, with_rows
from pipeline._report.tables.table import ReportTable

_FIGURES = ("best", "worst", "mean", "std")


def _large(comparison: Comparison, published: Published) -> Iterator[tuple[str, Published]]:
    """Yield each generated instance of a size in Table 3, with that part of the table."""
    for key, fact in comparison.instances.iterrows():
        if fact["family"] == "bpsog" and str(fact["items"]) in published["table3"]:
            yield str(key), published["table3"][str(fact["items"])]


def _optima(comparison: Comparison, published: Published) -> ReportTable:
    facts = comparison.instances
    hits = wide(comparison, "hits")["bpsog"]
    rows = [
        [claim["name"], claim["optimum"], facts.at[key, "optimum"], 100 * hits[key]]
        for key, claim in recognised(comparison, published.get("table2", []))
    ]
    frame = pd.DataFrame(rows, columns=["instance", "optimum published", "optimum", "bpsog success %"])
    return table("bpsog-optima", "The small instances (Table 2)", frame, "exact", specs={"bpsog success %": ".0f"})


def _results(comparison: Comparison, published: Published) -> ReportTable:
    figures = [wide(comparison, name) for name in _FIGURES]
    papers = dict(_large(comparison, published))
    rows = []
    for key, fact in comparison.instances.iterrows():
        for label in comparison.listed:
            ours = [round(figure.at[key, label], 2) for figure in figures]
            theirs = papers.get(str(key), {}).get(label, [np.nan] * len(_FIGURES))
            rows.append([fact["instance"], label, fact["optimum"], *ours, *theirs])
    titles = ["instance", "solver", "optimum", *_FIGURES, *(f"{name} published" for name in _FIGURES)]
    note = "The published profits cannot come from the paper's generator, so only their order can be compared."
    return table("bpsog-results", "Profits (Tables 2 and 3)", pd.DataFrame(rows, columns=titles), "exact", note)


def _order_of(means: pd.Series) -> str:
    means = means.dropna().sort_values(ascending=False, kind="stable")
    return " > ".join(" = ".join(tied.index) for _, tied in means.groupby(means, sort=False))


def _order(comparison: Comparison, published: Published) -> ReportTable:
    mean = wide(comparison, "mean")
    rows = []
    for key, paper in _large(comparison, published):
        theirs = pd.Series({label: figures[_FIGURES.index("mean")] for label, figures in paper.items()})
        ours = mean.loc[key].reindex(theirs.index)
        rows.append([comparison.instances.at[key, "instance"], _order_of(theirs), _order_of(ours)])
    frame = pd.DataFrame(rows, columns=["instance", "published", "measured"])
    return table(
        "bpsog-order", "Order by mean profit", frame, "", "This is one reading; the next table has the others."
    )


def _readings(comparison: Comparison, published: Published) -> ReportTable:
    keys = [key for key, _ in _large(comparison, published)]
    facts = comparison.instances.loc[keys]
    means = pd.concat([facts["optimum"], wide(comparison, "mean").loc[keys]], axis=1).set_index(facts["instance"])
    frame = means.astype(float).T.dropna(how="all").rename_axis("solver").reset_index()
    return table("bpsog-readings", "Mean profit under each reading", frame, ".1f")


def tables(comparison: Comparison, published: Published) -> list[ReportTable]:
    return [
        *with_rows(_optima(comparison, published)),
        _results(comparison, published),
        _order(comparison, published),
        *with_rows(_readings(comparison, published)),
    ]
