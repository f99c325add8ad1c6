"""The study of Zheng, Gu, Chen and Wu (2019)."""

from fractions import Fraction

import numpy as np
import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.studies.common import Published, given, labels_of, table, wide, with_rows
from pipeline._report.tables.table import ReportTable


def _example(published: Published) -> ReportTable:
    """Compute Eq. 4 for the first member of Eq. 2's population, straight from the definitions of P and Q."""
    rows = []
    if example := published.get("example"):
        items = np.array(example["population"])  # [item, member]
        agreeing = items == items[:, :1]
        for j, theirs in enumerate(example["chances"]):
            others = [members for i, members in enumerate(agreeing) if i != j]
            chances = [Fraction(int((items[j, members] == 0).sum()), int(members.sum())) for members in others]
            rows.append([j + 1, theirs, str(sum(chances) / len(chances))])
    frame = pd.DataFrame(rows, columns=["item", "published", "by Eq. 4"])
    return table("vrea-example", "The worked example's chances of a zero", frame, "d")


def _comparators(comparison: Comparison) -> list[str]:
    """Return the paper's GAs, which have no mutation and otherwise the defaults.

    If there is none, return every rival.
    """
    papers = [
        label
        for label in labels_of(comparison, "ga")
        if given(comparison, label, "flips", None) == 0
        and given(comparison, label, "bit_order", "ratio") == "ratio"
        and given(comparison, label, "survivors", "best") == "best"
    ]
    return papers or [label for label in comparison.listed if label not in labels_of(comparison, "vrea")]


def _means(comparison: Comparison, published: Published) -> ReportTable:
    facts = comparison.instances
    mean = wide(comparison, "mean")
    paper = pd.DataFrame(published["table1"])
    paper["serial"] = paper.groupby("items").cumcount()
    ours = facts[["instance", "items", "optimum"]].join(mean).assign(serial=facts.groupby("items").cumcount())
    both = ours.merge(paper, "left", on=["items", "serial"]).drop(columns="serial")
    rivals = _comparators(comparison)
    both["lead %"] = 100 * (both["vrea"] / both[rivals].max(axis=1) - 1)
    both["lead % published"] = 100 * (both["vrea published"] / both["ga published"] - 1)
    note = f"The lead is VREA's over the best of {', '.join(rivals)}. Ours are other instances of the same sizes."
    specs = {"items": "d", "optimum": "exact", "lead %": ".4f", "lead % published": ".4f"}
    return table("vrea-means", "Mean best profit (Table I)", both, ".2f", note, specs)


def _leads(comparison: Comparison, published: Published) -> ReportTable:
    mean = wide(comparison, "mean")
    sizes = comparison.instances["items"]
    paper = pd.DataFrame(published["table1"])
    pairs = [("published", "published", paper["vrea published"] / paper["ga published"], paper["items"])]
    for vrea in labels_of(comparison, "vrea"):
        for ga in labels_of(comparison, "ga"):
            if given(comparison, vrea, "survivors", "best") == given(comparison, ga, "survivors", "best"):
                pairs.append((vrea, ga, mean[vrea] / mean[ga], sizes))
    rows = []
    for vrea, ga, quotients, items in pairs:
        leads = 100 * (quotients.dropna() - 1)
        row = {"solver": vrea, "against": ga, "ahead on": f"{(leads > 0).sum()} of {len(leads)}"}
        row |= {"least": leads.min(), "greatest": leads.max()}
        rows.append(row | {f"mean at {size}": lead for size, lead in leads.groupby(items).mean().items()})
    note = "Each reading of VREA stands against the GAs that choose survivors as it does."
    return table("vrea-leads", "VREA's lead in mean profit, %", pd.DataFrame(rows), ".3f", note)


def tables(comparison: Comparison, published: Published) -> list[ReportTable]:
    return [*with_rows(_example(published)), _means(comparison, published), _leads(comparison, published)]
