"""The study of Lv, Wang, Huang, Cheng and Li (2016)."""

from typing import Any

import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.studies.common import Published, details, given, labels_of, recognised, table, wide, with_rows
from pipeline._report.tables.table import ReportTable

_INFERRED = "The text states m only for KP2; the others are inferred from its account of Figs. 4-8."


def _readings(comparison: Comparison) -> list[str]:
    """Return GDEE's entries, without those that stop at Eq. 3."""
    return [label for label in labels_of(comparison, "gdee") if given(comparison, label, "model", None) != "ratio"]


def _has_worst(run: dict[str, Any]) -> bool:
    """Return whether a run recorded the worst of all its passes, and not of those that a budget left it."""
    return "worst" in run and run["stop_reason"] == "finished"


def _examples(comparison: Comparison, published: Published) -> ReportTable:
    rows = []
    for key, claim in recognised(comparison, published.get("examples", [])):
        for label in labels_of(comparison, "gdee"):
            found = details(comparison, label).get(key)
            if not found or given(comparison, label, "model", "expectation") != claim["model"]:
                continue
            found["optimum"] = comparison.instances.at[key, "optimum"]
            theirs = ", ".join(f"{name} {value}" for name, value in claim["figures"].items())
            others = [f"{name} {found[name]:g}" for name, value in claim["figures"].items() if found[name] != value]
            rows.append([claim["name"], label, theirs, ", ".join(others) or "none"])
    frame = pd.DataFrame(rows, columns=["instance", "solver", "published", "measured differences"])
    return table("gdee-examples", "The worked examples", frame, "exact")


def _steps(comparison: Comparison, published: Published) -> ReportTable:
    rows = []
    found = details(comparison, "gdee")
    for key, claim in recognised(comparison, published["instances"]):
        if run := found.get(key):
            optimum = comparison.instances.at[key, "optimum"]
            rows.append([claim["name"], claim.get("m"), run["m"], claim["N"], run["N"], optimum, run["profit"]])
    frame = pd.DataFrame(rows, columns=["instance", "m published", "m", "N published", "N", "optimum", "profit"])
    note = f"The paper claims the optimum on each. {_INFERRED}"
    return table("gdee-steps", "GDEE's greedy degree m and updates N", frame, "exact", note)


def _by_reading(comparison: Comparison, published: Published) -> ReportTable:
    facts = comparison.instances
    claims = dict(recognised(comparison, published["instances"]))
    rows = []
    for label in _readings(comparison):
        found = details(comparison, label)
        row: list[Any] = [label]
        for figure in ("m", "N", "profit"):
            row.append(", ".join(f"{found[key][figure]:g}" if key in found else "-" for key in claims))
        below = sum(run["profit"] < run["Goptp"] for run in found.values())
        beyond = sum(facts.at[key, "optimum"] >= run["Uoptp"] for key, run in found.items())
        rows.append([*row, len(found), below, beyond])
    titles = ["solver", "m", "N", "profit", "instances", "profit below Goptp", "optimum at or above Uoptp"]
    names = ", ".join(claim["name"] for claim in claims.values())
    note = f"m, N and the profit are those on {names or 'no instance'}. The last two columns test Theorem 1."
    return table("gdee-readings", "GDEE under each reading", pd.DataFrame(rows, columns=titles), "d", note)


def _storage(comparison: Comparison) -> ReportTable:
    worst: dict[str, float] = {}
    for label in _readings(comparison):
        if comparison.data.solvers[label]["params"] == comparison.data.solvers["gdee"]["params"] | {"worst": True}:
            worst = {key: run["worst"] for key, run in details(comparison, label).items() if _has_worst(run)}
    rows = []
    found = details(comparison, "gdee")
    for key, fact in comparison.instances.iterrows():
        if run := found.get(str(key)):
            stored = run["N"] * (fact["items"] - run["m"])
            rows.append(
                [fact["instance"], fact["items"], run["m"], run["N"], run["profit"], worst.get(str(key)), stored]
            )
    frame = pd.DataFrame(rows, columns=["instance", "items", "m", "N", "best", "worst pass", "storage"])
    note = "Storage is Theorem 6's N(n - m) scores. The worst pass is missing where a budget cut the passes short."
    return table("gdee-storage", "GDEE's updates, profits and storage (Table 2)", frame, "exact", note)


def _spread(comparison: Comparison, published: Published) -> ReportTable:
    best = wide(comparison, "best")
    worst = wide(comparison, "worst")
    rows = []
    for key, claim in recognised(comparison, published["instances"]):
        for label in comparison.listed:
            if comparison.is_stochastic(label):
                rows.append([claim["name"], label, "runs", best.at[key, label], worst.at[key, label]])
            elif _has_worst(run := details(comparison, label).get(key, {})):
                rows.append([claim["name"], label, "passes", run["profit"], run["worst"]])
    frame = pd.DataFrame(rows, columns=["instance", "solver", "over", "best", "worst"])
    frame["difference"] = frame["best"] - frame["worst"]
    note = "The paper does not define the worst profit. Over runs GDEE's difference is 0, since it is deterministic."
    return table("gdee-spread", "Best and worst profit (Table 3)", frame, "exact", note)


def _hits(comparison: Comparison, published: Published) -> ReportTable:
    solved = (wide(comparison, "hits") > 0).groupby(comparison.instances["family"], observed=True)
    rates = (100 * solved.mean()).assign(published=float(published["hit_rate"]), instances=solved.size())
    note = "The published rate is claimed for all three solvers. Generated instances are stand-ins for the paper's."
    return table(
        "gdee-hits", "Instances solved to optimality by some run, % (Table 4)", rates.reset_index(), ".0f", note
    )


def _success(comparison: Comparison) -> ReportTable:
    rates = 100 * wide(comparison, "hits").groupby(comparison.instances["family"], observed=True).mean()
    note = "Unlike the table above, this does not depend on the number of runs."
    return table("gdee-success", "Runs that reach the optimum, %", rates.reset_index(), ".0f", note)


def _times(comparison: Comparison) -> ReportTable:
    times = wide(comparison, "seconds").groupby(comparison.instances["family"], observed=True).mean()
    note = "The comparators' times follow their budgets, which the paper does not state."
    return table("gdee-times", "Mean seconds a run (Table 4)", times.reset_index(), ".3g", note)


def tables(comparison: Comparison, published: Published) -> list[ReportTable]:
    return [
        *with_rows(_examples(comparison, published)),
        _steps(comparison, published),
        *with_rows(_by_reading(comparison, published), _storage(comparison), _spread(comparison, published)),
        _hits(comparison, published),
        _success(comparison),
        _times(comparison),
    ]
