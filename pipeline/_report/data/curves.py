"""Progress along the way, from a bounded sample of the traces. A curve ends where its solver's last run ended."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.data.objective import Objective
from pipeline._report.data.traces import AXES, TracedCell, traced_cells
from pipeline._report.names import counted

TARGETS = np.array([10, 3, 1, 0.3, 0.1, 0.03, 0.01, 0])
_MOST_RUNS = 30_000
_MOST_CELLS = 3000
_EARLIEST = {"evaluations": 1, "seconds": 1e-6}
_POINTS = 96
_POINTS_PER_CELL = 40


@dataclass
class SolverCurves:
    """One solver's curves, one for each instance. A run keeps its last profit after its end."""

    at: np.ndarray
    mean_gaps: list[np.ndarray] = field(default_factory=list)
    median_gaps: list[np.ndarray] = field(default_factory=list)
    targets: list[np.ndarray] = field(default_factory=list)  # the share that is reached

    def add(self, gaps: np.ndarray) -> None:
        self.mean_gaps.append(gaps.mean(axis=0))
        self.median_gaps.append(np.median(gaps, axis=0))
        self.targets.append((gaps[..., None] <= TARGETS + 1e-12).mean(axis=(0, 2)))


@dataclass(frozen=True)
class Quartiles:
    """The quartiles of one solver's profit on one instance."""

    at: np.ndarray
    low: np.ndarray
    median: np.ndarray
    high: np.ndarray


@dataclass(frozen=True)
class Curves:
    solvers: dict[str, dict[str, SolverCurves]]  # by axis and solver, the best first
    instances: dict[str, dict[str, dict[str, Quartiles]]]  # by instance, axis and solver
    references: dict[str, float]  # by instance, in the user's units
    note: str


def _sample(comparison: Comparison) -> tuple[pd.DataFrame, str]:
    runs = comparison.runs
    keys = comparison.instances.index
    if len(runs) <= _MOST_RUNS and len(comparison.cells) <= _MOST_CELLS:
        return runs, ""
    count = min(len(keys), max(1, _MOST_CELLS // len(comparison.listed)))
    keys = keys[np.linspace(0, len(keys) - 1, count).round().astype(int)]
    repeats = _MOST_RUNS // (count * len(comparison.listed))
    runs = runs[runs["instance_id"].isin(keys) & (runs["repeat"] < repeats)]
    spread = counted(count, "instance" if count == len(comparison.instances) else "evenly spaced instance")
    return runs, f" From a sample of {len(runs):,} runs: up to {repeats:,} repeats on {spread}."


def _grid(axis: str, start: float, end: float, points: int) -> np.ndarray:
    start = max(start, _EARLIEST[axis])
    grid = np.geomspace(start, max(start, end), points)
    return np.unique(grid.round() if axis == "evaluations" else grid)


def _profits(cell: TracedCell, axis: str, grid: np.ndarray, nothing: float) -> np.ndarray:
    """Return the profits, run by point, with `nothing` where a run has no selection or has failed.

    The last point has the runs' results, whatever the clock's rounding.
    """
    points = np.append(grid[:-1], np.inf)
    failed = np.full((cell.failed, len(grid)), nothing)
    return np.vstack([*(trace.reached(axis, points, nothing) for trace in cell.traces), failed])


def _quartiles(cell: TracedCell, axis: str, nothing: float) -> Quartiles:
    """Return the quartiles from the point at which every run that finds a profit has one."""
    firsts = [found[0] for trace in cell.traces if len(found := trace.at[axis][trace.profits != nothing])]
    grid = _grid(axis, max(firsts, default=0), max(trace.ends[axis] for trace in cell.traces), _POINTS_PER_CELL)
    return Quartiles(grid, *np.percentile(_profits(cell, axis, grid, nothing), [25, 50, 75], axis=0))


def sample_curves(comparison: Comparison) -> Curves:
    runs, note = _sample(comparison)
    solvers: dict[str, dict[str, SolverCurves]] = {axis: {} for axis in AXES}
    for axis, column in AXES.items():
        ends = runs[column].where(runs["ok"]).groupby(runs["label"], observed=True).max()
        for label in comparison.labels:
            if ends.get(label, 0) > 0:  # a solver that counts no evaluations has no place on their axis
                grid = _grid(axis, 0, ends[label], _POINTS)
                solvers[axis][label] = SolverCurves(grid)

    facts = comparison.instances[comparison.instances.index.isin(runs["instance_id"].unique())]
    objectives = {key: Objective.in_units(fact) for key, fact in facts.to_dict("index").items()}
    references = {str(key): float(objective.reference) for key, objective in objectives.items()}
    instances: dict[str, dict[str, dict[str, Quartiles]]] = defaultdict(lambda: {axis: {} for axis in AXES})
    for cell in traced_cells(comparison.data, runs):
        objective = objectives[cell.instance_id]
        failure_gap = facts["failure_gap"][cell.instance_id]
        for axis in AXES:
            if progress := solvers[axis].get(cell.label):
                gaps = objective.gap(_profits(cell, axis, progress.at, np.nan)).clip(min=0)
                progress.add(np.nan_to_num(gaps, nan=failure_gap))
            if any(trace.ends[axis] > 0 for trace in cell.traces):
                instances[cell.instance_id][axis][cell.label] = _quartiles(cell, axis, objective.value_at(failure_gap))
    return Curves(solvers, dict(instances), references, note)
