"""The plots of the series that solvers keep with `search.record`."""

import json
import re
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.names import counted
from pipeline._report.plots.canvas import Plot, finish, fit
from pipeline._report.plots.convergence import line_axes
from pipeline._report.plots.styles import styles

_MOST_RUNS = 200  # of each solver
_MOST_POINTS = 500
_MOST_PLOTS = 12
_NOT_FINITE = (None, "nan", "inf", "-inf")  # as they are stored


def _as_series(value: Any) -> np.ndarray | None:
    """Return a list of several numbers as an array, with NaN for those that are not finite."""
    if not isinstance(value, list) or len(value) < 2:
        return None
    entries = [np.nan if entry in _NOT_FINITE else entry for entry in value]
    if not all(isinstance(entry, int | float) and not abs(entry) > 1e300 for entry in entries):
        return None
    return np.array(entries, float)


def _recorded(comparison: Comparison) -> dict[str, dict[str, list[np.ndarray]]]:
    """Return by name and solver the series of runs that are spread evenly over the solver's."""
    runs = comparison.runs.loc[comparison.runs["ok"], ["label", "run_id", "source"]]
    by_label = runs.groupby("label", observed=True)
    runs = runs[by_label.cumcount() % np.ceil(by_label["label"].transform("size") / _MOST_RUNS) == 0]
    found: dict[str, dict[str, list[np.ndarray]]] = defaultdict(lambda: defaultdict(list))
    for label, details in zip(runs["label"], comparison.data.stored_column(runs, "details"), strict=True):
        for name, value in json.loads(details or "{}").items():
            if (series := _as_series(value)) is not None:
                found[name][label].append(series)
    return found


def _quartiles(runs: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Return positions from 1 and the quartiles there, as far as half of the series reach."""
    length = sorted(map(len, runs))[len(runs) // 2]
    places = np.unique(np.linspace(0, length - 1, _MOST_POINTS).round().astype(int))
    values = pd.DataFrame([series[places[places < len(series)]] for series in runs])
    return places + 1, values.quantile([0.25, 0.5, 0.75]).to_numpy()


def _plot(comparison: Comparison, name: str, by_label: dict[str, list[np.ndarray]], file: str) -> Plot:
    curves = {label: _quartiles(by_label[label]) for label in comparison.labels if label in by_label}
    lines = {label: (places, median) for label, (places, (_, median, _)) in curves.items()}
    axes = line_axes(comparison, lines, left=0.13, logarithmic=False)
    looks = styles(comparison.data.solvers)
    for label, (places, (low, _, high)) in curves.items():
        axes.fill_between(places, low, high, color=looks[label].colour, alpha=0.13, linewidth=0)
    fit(axes, "y", [quartiles for _, quartiles in curves.values()], logarithmic=False)
    axes.set(xlabel="position in the series", ylabel=f"median {name}")
    count = counted(sum(map(len, by_label.values())), "run")
    caption = (
        f"The series that the solvers recorded as {name}: the median and quartiles over {count}. "
        "A curve ends where half of the solver's series have ended."
    )
    return finish(axes, file, caption)


def series_plots(comparison: Comparison) -> list[Plot]:
    plots: dict[str, Plot] = {}
    for name, by_label in list(_recorded(comparison).items())[:_MOST_PLOTS]:
        file = f"{comparison.kind}-series-{re.sub(r'[^a-z0-9_]+', '-', name.lower())[:60]}"
        file = f"{file}-{len(plots) + 1}" if file in plots else file
        plots[file] = _plot(comparison, name, by_label, file)
    return list(plots.values())
