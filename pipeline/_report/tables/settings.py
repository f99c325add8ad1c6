"""The table of each solver's parameters and budget, for a paper's section on its experiments."""

import json
import shlex
from collections import defaultdict
from pathlib import PurePath
from typing import Any

from pipeline._report.data.comparison import Comparison
from pipeline._report.tables.table import ReportTable
from solvers._runs.budget import format_bytes


def _text(value: Any) -> str:
    if value is None:
        return "none"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _resolved_parameters(comparison: Comparison) -> dict[str, dict[str, list[Any]]]:
    """Return by label and parameter the values that the runs had, the defaults included."""
    found: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for results, labels in zip(comparison.data.sources, comparison.data.labels, strict=True):
        settings = results.plan.select(["label", "problem", "params"]).unify_dictionaries()
        for row in settings.group_by(settings.column_names, use_threads=False).aggregate([]).to_pylist():
            if row["label"] and row["problem"] == comparison.kind:
                for name, value in json.loads(row["params"] or "{}").items():
                    found[labels[row["label"]]][name].append(value)
    return found


def _parameters(solver: dict[str, Any], resolved: dict[str, list[Any]]) -> str:
    if command := solver["origin"].get("command"):
        return shlex.join(PurePath(word).name if PurePath(word).is_absolute() else word for word in command)
    texts = {}
    for name, values in resolved.items():
        if name in solver["params"]:  # A size such as "2*items" says more than the numbers that it became.
            texts[name] = _text(solver["params"][name])
        elif all(value == values[0] for value in values):
            texts[name] = _text(values[0])
        else:
            texts[name] = f"{min(values)} to {max(values)} by size"
    return ", ".join(f"{name}={text}" for name, text in texts.items()) or "none"


def _budget(budget: dict[str, Any]) -> str:
    limits = []
    if evaluations := budget["evaluations"]:
        limits.append(f"{evaluations if isinstance(evaluations, str) else format(evaluations, ',')} evaluations")
    if seconds := budget["seconds"]:
        limits.append(f"{seconds} of time" if isinstance(seconds, str) else f"{seconds:g} s")
    if budget["memory"]:
        limits.append(format_bytes(budget["memory"]))
    return ", ".join(limits) or "none"


def settings_table(comparison: Comparison) -> ReportTable:
    resolved = _resolved_parameters(comparison)
    repeats = comparison.cells["runs"].groupby("label").max()
    rows = []
    for label in comparison.listed:
        solver = comparison.data.solvers[label]
        parameters = _parameters(solver, resolved[label])
        rows.append([label, solver["origin"]["name"], parameters, _budget(solver["budget"]), int(repeats[label])])
    return ReportTable(
        f"{comparison.kind}-settings",
        f"{comparison.title}: settings",
        {"solver": "", "algorithm": "", "parameters": "", "budget": "", "repeats": "d"},
        rows,
        "The parameters include the defaults. The budget is for each run.",
        wrapped={"solver": 0.18, "algorithm": 0.12, "parameters": 0.3, "budget": 0.16},
    )
