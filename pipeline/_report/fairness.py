"""The audit of a comparison. Its warnings go to the terminal, the page, and every table in Markdown and LaTeX."""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.names import counted
from solvers._runs.budget import Allowance
from solvers._runs.search import DEFAULT_EVALUATIONS

_ENOUGH = 0.9  # A solver that works in whole generations may leave the rest of its budget unused.
_COUNTED_ENDS = ["evaluations", "iterations"]
_PROVED_ENDS = ["optimal", "trivial"]


def _within(seconds: float | str | None) -> str:
    """Return the words for a time limit, which is text if it depends on the instance's size."""
    if not seconds:
        return ""
    return f" within {seconds} s" if isinstance(seconds, str) else f" within {seconds:g} s"


def _with_limits(comparison: Comparison, label: str) -> pd.DataFrame:
    """Return the solver's runs that ended without a proof, with their `most_evaluations` and `most_seconds`."""
    runs = comparison.runs
    is_wanted = (runs["label"] == label) & runs["ok"] & ~runs["stop_reason"].isin(_PROVED_ENDS)
    runs = runs.loc[is_wanted, ["instance_id", "stop_reason", "evaluations", "wall_seconds", "hit"]]
    allowance = Allowance(**comparison.data.solvers[label]["budget"])
    instances = comparison.instances
    codes, sizes = pd.MultiIndex.from_frame(instances[["items", "groups"]].fillna(0)).factorize()
    problems: list[Any] = [SimpleNamespace(size=items, groups=groups) for items, groups in sizes]
    limits = np.array([(each.evaluations, each.seconds) for each in map(allowance.on, problems)], float)
    if comparison.is_stochastic(label) and not (allowance.evaluations or allowance.seconds):
        limits[:, 0] = DEFAULT_EVALUATIONS
    of_runs = limits[codes[instances.index.get_indexer(pd.Index(runs["instance_id"]))]]
    return runs.assign(most_evaluations=of_runs[:, 0], most_seconds=of_runs[:, 1])


def _early_stop(runs: pd.DataFrame, total: int) -> str | None:
    """Describe the runs that gave up with budget left. If they all reached the reference, they lost nothing by that."""
    used = np.fmax(runs["evaluations"] / runs["most_evaluations"], runs["wall_seconds"] / runs["most_seconds"])
    is_uncounted = (runs["evaluations"] == 0) & runs["most_evaluations"].notna()
    early = runs[(used < _ENOUGH) & ~is_uncounted & ~runs["stop_reason"].isin(["iterations", "time"])]
    if early["hit"].all():
        return None
    means = early.mean(numeric_only=True)
    if pd.notna(means["most_evaluations"]):
        spent = f"{means['evaluations']:,.0f} of {means['most_evaluations']:,.0f} evaluations"
    else:
        spent = f"{means['wall_seconds']:.3g} of {means['most_seconds']:.3g} s"
    return f"in {len(early):,} of {counted(total, 'run')}, after a mean of {spent}"


def _unused_budgets(comparison: Comparison) -> list[str]:
    """A deterministic solver may end when it is done. Our own may count nothing, but a program must count."""
    early = []
    uncounted = []
    for label in comparison.listed:
        is_stochastic = comparison.is_stochastic(label)
        if not (is_stochastic or comparison.data.solvers[label]["origin"].get("command")):
            continue
        runs = _with_limits(comparison, label)
        total = int(comparison.ranking["runs"][label])
        if is_stochastic and (how := _early_stop(runs, total)):
            early.append(f"{label} {how}")
        if count := int(((runs["evaluations"] == 0) & runs["most_evaluations"].notna()).sum()):
            uncounted.append(f"{label} in {count:,} of {counted(total, 'run')}")
    found = []
    if early:
        found.append(f"Stopped early: {'; '.join(early)}. A solver that leaves its budget unused is at a disadvantage.")
    if uncounted:
        found.append(
            f"No count of evaluations came from {'; '.join(uncounted)}, so nothing shows that the budget was kept."
        )
    return found


def _unequal_budgets(comparison: Comparison) -> list[str]:
    """Stochastic solvers must have the same limits, and the same one of them must end their runs."""
    runs = comparison.runs
    solvers = comparison.data.solvers
    budgets = {label: solvers[label]["budget"] for label in comparison.listed if comparison.is_stochastic(label)}
    if len(budgets) < 2:
        return []

    def mean_evaluations(stop_reasons: list[str]) -> pd.DataFrame:
        is_wanted = runs["label"].isin(budgets) & runs["stop_reason"].isin(stop_reasons)
        grouped = runs.loc[is_wanted, ["instance_id", "label", "evaluations"]].groupby(
            ["instance_id", "label"], observed=True
        )
        return grouped["evaluations"].mean().unstack()

    by_count = mean_evaluations(_COUNTED_ENDS)
    by_either = mean_evaluations([*_COUNTED_ENDS, "time"]).reindex(by_count.index)
    limits = {(budget["evaluations"], budget["seconds"]) for budget in budgets.values()}
    counts_differ = (by_count.min(axis=1) < by_count.max(axis=1)).any()
    ends_differ = (by_either.min(axis=1) < _ENOUGH * by_either.max(axis=1)).any()
    if len(limits) == 1 and not counts_differ and not ends_differ:
        return []
    means = runs.groupby("label", observed=True)["evaluations"].mean()
    spent = (f"{label} {means[label]:,.0f}{_within(budget['seconds'])}" for label, budget in budgets.items())
    return [f"Budgets are unequal. Mean evaluations a run: {'; '.join(spent)}."]


def _identical_repeats(comparison: Comparison) -> list[str]:
    return [
        f"The repeats of {label} are copies of one run on each instance, so it may ignore its seed. "
        + (
            "They are not independent, so the tests on each instance overstate the evidence."
            if comparison.varies(label)
            else "The tests count them as one result."
        )
        for label in comparison.identical_repeats
    ]


def audit(comparison: Comparison) -> list[str]:
    """Return a sentence or two for each way in which the comparison is not fair."""
    found = []
    if failed := int((~comparison.runs["ok"]).sum()):
        found.append(f"{failed:,} run(s) failed. In rankings, tests and plots each counts as a gap of at least 100%.")
    if left_out := len(comparison.gaps) - len(comparison.common):
        found.append(
            f"{left_out:,} instance(s) lack results from some solver and are left out of the ranking and its tests."
        )
    return [*found, *_unequal_budgets(comparison), *_unused_budgets(comparison), *_identical_repeats(comparison)]
