"""Figures that a suite quotes from other papers. They are shown beside ours, and enter no ranking and no test."""

from decimal import Decimal
from typing import Any

import pandas as pd

from pipeline._store.stored import Stored

FIGURES = ["best", "mean", "std"]


def supplied_rows(sources: list[Stored], key: str) -> list[dict[str, Any]]:
    """Return the rows of the folders' `quoted` or `best_known` files. An unknown instance has no `instance_id`."""
    return [row for results in sources for row in results.manifest["suite"]["report"].get(key) or []]


def quoted_figures(sources: list[Stored], instances: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each quoted solver on each of these instances. The figures are Decimals, as printed."""
    ids = dict(zip(instances["instance"], instances.index, strict=True))
    rows = {}
    for row in supplied_rows(sources, "quoted"):
        key = row["instance_id"] or ids.get(row["instance"])  # Another of the folders may have the instance.
        if key in instances.index:
            figures = (None if row[name] is None else Decimal(row[name]) for name in FIGURES)
            rows[key, row["solver"]] = [key, row["solver"], *figures, row["runs"]]
    return pd.DataFrame(list(rows.values()), columns=["instance_id", "solver", *FIGURES, "runs"], dtype=object)
