"""The study of He, Wang, He, Zhao and Li (2016)."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.studies.common import Published, given, labels_of, table, wide, with_rows
from pipeline._report.tables.table import ReportTable


def _kinds(comparison: Comparison, published: Published) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """Yield each kind of instance that the paper has too: its name, our instances, and the paper's table."""
    for family, members in comparison.instances.groupby("family", sort=False, observed=True):
        if family in published:
            yield str(family), members, pd.DataFrame(published[str(family)])


def _results(comparison: Comparison) -> list[ReportTable]:
    facts = comparison.instances
    figures = {name: wide(comparison, name) for name in ("best", "worst", "mean", "std", "seconds")}
    exact = {*labels_of(comparison, "oe-dkp"), *labels_of(comparison, "ne-dkp")}
    columns = {
        "instance": facts["instance"],
        "optimum": facts["optimum"],
        "C": facts["capacity"],
        "S": facts["total_profit"],
    }
    for label in comparison.listed:
        if comparison.is_stochastic(label):
            for name in ("best", "worst", "mean", "std"):
                columns[f"{label} {name}"] = figures[name][label].round(1)
        elif label not in exact:
            columns[f"{label} profit"] = figures["mean"][label].round(1)
        columns[f"{label} s"] = figures["seconds"][label].round(4)
    families = pd.DataFrame(columns).groupby(facts["family"], sort=False, observed=True)
    return [table(f"dkp-{family}", f"{family} (as Tables 1-4)", frame, "exact") for family, frame in families]


def _generators(comparison: Comparison, published: Published) -> ReportTable:
    rows = []
    for kind, members, paper in _kinds(comparison, published):
        their_groups = 100 * (paper.index + 1).to_numpy().sum()
        our_groups = members["items"].sum() / 3
        row: list[Any] = [kind]
        for theirs, ours in (("S", "total_profit"), ("C", "capacity")):
            row += [paper[theirs].sum() / their_groups, members[ours].sum() / our_groups]
        rows.append(row)
    frame = pd.DataFrame(rows, columns=["kind", "S published", "S", "C published", "C"])
    note = "The text that we have gives only udkp's generator in full; the other three are inferred."
    return table("dkp-generators", "S and C for each group", frame, ".0f", note)


def _ratios(comparison: Comparison, published: Published) -> ReportTable:
    mean = wide(comparison, "mean")
    rows = []
    swarms = [label for label in comparison.listed if comparison.is_stochastic(label)]
    for kind, members, paper in _kinds(comparison, published):
        for label in ("poly-dkp", "app2-dkp", *swarms):
            theirs = paper["optimum"] / paper["pso-mean" if label in swarms else label]
            ours = (members["optimum"] / mean[label]).dropna()
            rows.append([kind, label, theirs.mean(), ours.mean(), theirs.max(), ours.max()])
    frame = pd.DataFrame(rows, columns=["kind", "solver", "mean published", "mean", "worst published", "worst"])
    note = "Ours are other instances, and but for udkp their generators are inferred."
    return table("dkp-ratios", "Approximation ratios, optimum over profit (Fig. 2)", frame, ".6f", note)


def _timed_pairs(comparison: Comparison) -> dict[str, list[str]]:
    """Return the two dynamic programs as the suite first lists them, and as they are with every cell filled."""
    pairs = {"measured": ["oe-dkp", "ne-dkp"]}
    full = [
        [label for label in labels_of(comparison, name) if not given(comparison, label, "trim", True)]
        for name in ("oe-dkp", "ne-dkp")
    ]
    if all(full):
        pairs["measured, full tables"] = [labels[0] for labels in full]
    return pairs


def _times(comparison: Comparison, published: Published) -> ReportTable:
    seconds = wide(comparison, "seconds")
    rows = []
    for kind, members, paper in _kinds(comparison, published):
        sources = {"published": (paper["oe-seconds"] / paper["ne-seconds"], paper["C"] / paper["S"])}
        for source, (old, new) in _timed_pairs(comparison).items():
            time = (seconds[old] / seconds[new])[members.index]
            sources[source] = time, members["capacity"] / members["total_profit"]
        for source, (time, size) in sources.items():
            agree = int(((time > 1) == (size > 1)).sum())
            rows.append([kind, source, size.mean(), time.mean(), (time / size).min(), (time / size).max(), agree])
    titles = ["kind", "source", "mean C/S", "mean time ratio", "least quotient", "greatest quotient", "agree"]
    return table(
        "dkp-times",
        "OE-DKP's time over NE-DKP's, against C/S (Theorem 1)",
        pd.DataFrame(rows, columns=titles),
        ".2f",
        "The quotient is the time ratio over C/S. `agree` counts the instances where C/S tells which is faster.",
        {"agree": "d"},
    )


def tables(comparison: Comparison, published: Published) -> list[ReportTable]:
    return [
        *_results(comparison),
        *with_rows(_generators(comparison, published)),
        _ratios(comparison, published),
        _times(comparison, published),
    ]
