"""What a reader must know before trusting a verdict."""

from pipeline._report.data.comparison import Comparison
from pipeline._report.data.gather import ReportData
from pipeline._report.tables.summaries import in_units
from pipeline._report.tables.table import shown
from pipeline._store.optima import NO_SELECTION


def _within(seconds: float | str | None) -> str:
    if not seconds:
        return ""
    if isinstance(seconds, str):  # it depends on the instance's size
        return f" within {seconds} s"
    return f" within {seconds:g} s"


def _unequal_budgets(comparison: Comparison) -> list[str]:
    """What each stochastic solver spent, unless all had the same."""
    runs, solvers = comparison.runs, comparison.data.solvers
    budgets = {label: solvers[label]["budget"] for label in comparison.listed if comparison.is_stochastic(label)}
    is_spent = runs["label"].isin(budgets) & runs["stop_reason"].isin(["evaluations", "iterations"])
    spent = runs.loc[is_spent, ["instance_id", "evaluations"]].groupby("instance_id", observed=True)["evaluations"]
    limits = {(budget["evaluations"], budget["seconds"]) for budget in budgets.values()}
    if len(limits) <= 1 and not (spent.min() < spent.max()).any():
        return []
    means = runs.groupby("label", observed=True)["evaluations"].mean()
    return [f"{label} {means[label]:,.0f}{_within(budget['seconds'])}" for label, budget in budgets.items()]


def cautions(comparison: Comparison) -> list[str]:
    found = []
    facts = comparison.instances
    if published := int(facts["is_best_known"].sum()):
        found.append(
            f"{published:,} instance(s) have no known optimum; their gaps are to a published best-known value."
        )
    if unproved := int((~facts["is_optimum"] & ~facts["is_best_known"]).sum()):
        found.append(f"{unproved:,} instance(s) have no known optimum; their gaps are to the best profit found.")
    if failed := int((~comparison.runs["ok"]).sum()):
        found.append(f"{failed:,} run(s) failed. In rankings, tests and plots each counts as a profit of 0.")
    if left_out := len(comparison.gaps) - len(comparison.common):
        found.append(f"{left_out:,} instance(s) lack results from some solver and are left out of the ranking.")
    if rounded := int(comparison.instances["rounding"].notna().sum()):
        found.append(f"{rounded:,} instance(s) had numbers rounded to fit 64 bits; optima are for the rounded numbers.")
    if budgets := _unequal_budgets(comparison):
        found.append(f"Budgets are unequal. Mean evaluations a run: {'; '.join(budgets)}.")
    return found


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
        found.append(
            f"New best on {fact['instance']}: {_finder(data, str(key), fact['best_found'])} found {ours}, above the "
            f"best-known {theirs} ({fact['best_known_source']}). Later papers may have more."
        )
    return found


def alarms(data: ReportData) -> list[str]:
    wrong = data.instances.dropna(subset="contradiction")
    found = [
        f"Contradiction on {name}: {text}."
        for name, text in zip(wrong["instance"], wrong["contradiction"], strict=True)
    ]
    found += _new_bests(data)
    sources = data.instances.set_index("instance")["optimum_source"]
    found += [f"{name} is {source}." for name, source in sources[sources.str.startswith(NO_SELECTION)].items()]
    if len(data.runs) < data.planned:
        found.append(f"Unfinished: {len(data.runs):,} of {data.planned:,} runs are stored.")
    return found
