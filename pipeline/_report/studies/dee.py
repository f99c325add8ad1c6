"""The study of Tian, Lv and Zheng (2013)."""

from typing import Any

import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.studies.common import Published, details, labels_of, recognised, table, wide, with_rows
from pipeline._report.tables.table import ReportTable
from pipeline._store.instances import stored_problems
from solvers import Knapsack
from solvers._problems.one_capacity import dispersion

_COEFFICIENTS = ["wdc", "pdc", "rdc"]
_INVERSE = "rdc of w/p"


def _inverse_rdc(comparison: Comparison) -> pd.Series:
    """Return Formula 6 for weight/profit, where `rdc` has profit/weight.

    It is what the paper's RDC figures agree with.
    """
    found = {}
    for source in comparison.data.sources:
        for key, problem in stored_problems(source.files):
            if isinstance(problem, Knapsack):
                worthy = problem.profits > 0
                found[key] = dispersion(problem.weights[worthy] / problem.profits[worthy])
    return pd.Series(found, dtype=float)


def _results(comparison: Comparison) -> pd.DataFrame:
    facts = comparison.instances
    results = facts[["instance", *_COEFFICIENTS]].assign(DEE=wide(comparison, "best")["dee"], optimum=facts["optimum"])
    results["difference"] = results["optimum"] - results["DEE"]
    results[_INVERSE] = _inverse_rdc(comparison)
    return results


def _examples(comparison: Comparison, published: Published, results: pd.DataFrame) -> ReportTable:
    best = wide(comparison, "best")
    rows = []
    labels = [*labels_of(comparison, "dee"), *labels_of(comparison, "greedy")]
    for key, claim in recognised(comparison, published.get("examples", [])):
        theirs = ours = None
        if "row" in claim:
            theirs = ", ".join(f"{published['table1'][name][claim['row'] - 1]:.4f}" for name in _COEFFICIENTS)
            ours = ", ".join(f"{results.at[key, name]:.4f}" for name in (*_COEFFICIENTS, _INVERSE))
        rows.append([claim["name"], theirs, ours, claim["profit"], results.at[key, "optimum"], *best.loc[key, labels]])
    titles = [
        "instance",
        "coefficients published",
        f"wdc, pdc, rdc, {_INVERSE}",
        "profit published",
        "optimum",
        *labels,
    ]
    note = "The paper calls each profit the optimum. It prints only example A; the other instances are inferred."
    return table("dee-examples", "The paper's instances", pd.DataFrame(rows, columns=titles), "exact", note)


def _misses(comparison: Comparison, published: Published, results: pd.DataFrame) -> ReportTable:
    generated = results[comparison.instances["family"] != "papers"]
    inverted = generated.assign(rdc=generated[_INVERSE])
    rows = []
    for zone, inside in (("some coefficient above 1", True), ("all below 1", False)):
        row: list[Any] = [zone]
        for frame in (pd.DataFrame(published["table1"]), generated, inverted):
            members = frame[(frame[_COEFFICIENTS].max(axis=1) > 1) == inside]
            row += [len(members), int((members["difference"] > 0).sum())]
        rows.append(row)
    counts = [f"{count}{source}" for source in (" published", "", " by w/p") for count in ("instances", "misses")]
    zones = pd.DataFrame(rows, columns=["dispersion", *counts])
    note = "Ours are stand-ins, so they do not test the claim; the paper's instances are not available."
    return table("dee-misses", "DEE's misses by dispersion", zones, "exact", note)


def _effort(comparison: Comparison, published: Published) -> ReportTable:
    best = wide(comparison, "best")
    hits = wide(comparison, "hits")
    found = details(comparison, "dee")
    rows = []
    for key, claim in recognised(comparison, published.get("examples", [])):
        for label, (iterations, spaces) in claim.get("table2", {}).items():
            if label not in comparison.listed:
                continue
            scores = None
            if label == "dee" and key in found:
                scores = claim["items"] - found[key]["loaded"]
            rows.append(
                [claim["name"], label, iterations, spaces, scores, best.at[key, label], 100 * hits.at[key, label]]
            )
    titles = ["instance", "solver", "iterations published", "spaces published", "scores", "best", "success %"]
    note = "GSO runs with the published iterations and fireflies. DEE keeps at most a score for each item not loaded."
    frame = pd.DataFrame(rows, columns=titles)
    return table("dee-effort", "Iterations and storage (Table 2)", frame, "exact", note, {"success %": ".0f"})


def _rivals(comparison: Comparison) -> ReportTable:
    rivals = {"success %": 100 * wide(comparison, "hits").mean(), "time s": wide(comparison, "seconds").mean()}
    frame = pd.DataFrame(rivals).rename_axis("solver").reset_index()
    return table("dee-gso", "DEE and GSO on all instances", frame, ".3g", "The paper makes no claim about time.")


def tables(comparison: Comparison, published: Published) -> list[ReportTable]:
    results = _results(comparison)
    specs = dict.fromkeys([*_COEFFICIENTS, _INVERSE], ".4f")
    title = "Dispersion coefficients and DEE's result (Table 1)"
    return [
        *with_rows(_examples(comparison, published, results)),
        table("dee-instances", title, results, "exact", specs=specs),
        _misses(comparison, published, results),
        *with_rows(_effort(comparison, published)),
        _rivals(comparison),
    ]
