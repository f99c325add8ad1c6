"""What a reader must know before trusting a verdict."""

from typing import Any

from pipeline._common.text import one_line
from pipeline._report.data.comparison import Comparison
from pipeline._report.data.gather import ReportData
from pipeline._report.data.objective import merit
from pipeline._report.data.quoted import quoted_figures, supplied_rows
from pipeline._report.fairness import audit
from pipeline._report.tables.summaries import in_units
from pipeline._report.tables.table import shown
from pipeline._store.optima import NO_SELECTION

_MOST_NAMES = 10


def cautions(comparison: Comparison) -> list[str]:
    """Return what the gaps are measured against, where that is not the optimum, and the audit's warnings."""
    found = []
    facts = comparison.instances
    if published := int(facts["is_best_known"].sum()):
        found.append(
            f"{published:,} instance(s) have no known optimum; their gaps are to a published best-known value."
        )
    if unproved := int((~facts["is_optimum"] & ~facts["is_best_known"]).sum()):
        found.append(f"{unproved:,} instance(s) have no known optimum; their gaps are to the best profit found.")
    if rounded := int(comparison.instances["rounding"].notna().sum()):
        found.append(f"{rounded:,} instance(s) had numbers rounded to fit 64 bits; optima are for the rounded numbers.")
    return found + audit(comparison)


def _finder(data: ReportData, key: str, profit: int) -> str:
    runs = data.runs[data.runs["instance_id"] == key]
    runs = runs[runs["ok"] & (runs["profit_scaled"] == profit).fillna(False)]
    if runs.empty:  # the search for the optimum, or a solver outside the part
        return "a run that these tables do not list"
    return f"{runs['label'].iloc[0]} (run {runs['run_id'].iloc[0]})"


def _new_bests(data: ReportData) -> list[str]:
    found = []
    for key, fact in data.instances[data.instances["is_new_best"]].iterrows():
        ours, theirs = (
            shown(in_units(fact[name], fact["profit_decimals"]), "exact")
            for name in ("best_found", "best_known_scaled")
        )
        side = "above" if fact["best_found"] > fact["best_known_scaled"] else "below"
        found.append(
            f"New best on {fact['instance']}: {_finder(data, str(key), fact['best_found'])} found {ours}, {side} the "
            f"best-known {theirs} ({fact['best_known_source']}). Later papers may have more."
        )
    return found


def impossible_figures(data: ReportData) -> list[str]:
    """Return a warning for each figure from another paper that is better than the instance's optimum."""
    solved = data.instances[data.instances["is_optimum"]]
    claims: list[tuple[Any, str, Any]] = [
        (row["instance_id"], f"The quoted {name} of {row['solver']}", row[name])
        for row in quoted_figures(data.sources, solved).to_dict("records")
        for name in ("best", "mean")
        if row[name] is not None
    ]
    for key, fact in solved.dropna(subset="best_known_scaled").iterrows():
        value = in_units(fact["best_known_scaled"], fact["profit_decimals"])
        claims.append((key, f"The best-known value ({fact['best_known_source']})", value))
    found = []
    for key, claim, value in claims:
        fact = solved.loc[key]
        optimum = in_units(fact["reference"], fact["profit_decimals"])
        if merit(value - optimum, int(fact["direction"])) > 0:
            found.append(
                f"{claim} on {fact['instance']} is {shown(value, 'exact')}, {'above' if value > optimum else 'below'} "
                f"the optimum {shown(optimum, 'exact')} ({fact['basis']}). It is misprinted, or from another instance."
            )
    return found


def _unknown_instances(data: ReportData) -> list[str]:
    known = {name for results in data.sources for name in results.manifest["suite"].get("instances", ())}
    found = []
    for key, what in (("quoted", "Quoted figures"), ("best_known", "Best-known values")):
        rows = supplied_rows(data.sources, key)
        unknown = {row["instance"]: None for row in rows if not row["instance_id"]}
        if names := [name for name in unknown if key == "best_known" or name not in known]:
            listed = ", ".join(names[:_MOST_NAMES]) + (", ..." if len(names) > _MOST_NAMES else "")
            found.append(f"{what} are left out for {len(names):,} unknown instance(s): {one_line(listed)}.")
    return found


def alarms(data: ReportData) -> list[str]:
    """Return the warnings that concern the whole report, and stand above its verdicts."""
    wrong = data.instances.dropna(subset="contradiction")
    found = [
        f"Contradiction on {name}: {text}."
        for name, text in zip(wrong["instance"], wrong["contradiction"], strict=True)
    ]
    found += [*impossible_figures(data), *_unknown_instances(data), *_new_bests(data)]
    sources = data.instances.set_index("instance")["optimum_source"]
    found += [f"{name} is {source}." for name, source in sources[sources.str.startswith(NO_SELECTION)].items()]
    if len(data.runs) < data.planned:
        found.append(f"Unfinished: {len(data.runs):,} of {data.planned:,} runs are stored.")
    return found
