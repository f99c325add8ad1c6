"""The plots of progress along the way."""

import numpy as np
from matplotlib.axes import Axes

from pipeline._report.data.comparison import Comparison
from pipeline._report.data.curves import TARGETS, Curves, SolverCurves
from pipeline._report.plots.canvas import Plot, add_legend, finish, fit, marked_points, new_axes
from pipeline._report.plots.styles import styles

Lines = dict[str, tuple[np.ndarray, np.ndarray]]  # x and y, by solver
_ENDS = "A curve ends where the solver's last run ended."


def line_axes(
    comparison: Comparison, lines: Lines, left: float = 0.11, drawstyle: str = "default", logarithmic: bool = True
) -> Axes:
    looks = styles(comparison.data.solvers)
    axes = new_axes(left)
    for place, (label, (x, y)) in enumerate(lines.items()):
        axes.plot(x, y, drawstyle=drawstyle, markevery=marked_points(len(x), place), **looks[label].line)
    fit(axes, "x", [x for x, _ in lines.values()], logarithmic)
    add_legend(axes, {label: looks[label].line for label in lines})
    return axes


def _from_first(at: np.ndarray, values: np.ndarray, has_begun: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    first = int(np.argmax(has_begun))
    return at[first:], values[first:]


def _has_begun(progress: SolverCurves) -> np.ndarray:
    """Return for each point whether most runs on most instances have a profit."""
    return np.mean(np.array(progress.median_gaps) < 100, axis=0) > 0.5


def _left_out(comparison: Comparison, curves: Curves, axis: str) -> str:
    absent = [label for label in comparison.labels if label not in curves.solvers[axis]]
    return f" Left out, with no {axis} counted: {', '.join(absent)}." if absent else ""


def convergence(comparison: Comparison, curves: Curves, axis: str) -> Plot:
    """Plot means by evaluations, which end at the ranking's figures.

    By time, plot medians, which one run that a busy machine delayed cannot move.
    """
    solvers = curves.solvers[axis]
    if axis == "evaluations":
        statistic = "mean"
        meaning = "the mean gap over runs and instances"
        gaps = {label: np.mean(each.mean_gaps, axis=0) for label, each in solvers.items()}
    else:
        statistic = "median"
        meaning = "the median over instances of the median gap over runs"
        gaps = {label: np.median(each.median_gaps, axis=0) for label, each in solvers.items()}
    lines = {label: _from_first(each.at, gaps[label], _has_begun(each)) for label, each in solvers.items()}
    axes = line_axes(comparison, lines)
    fit(axes, "y", [values for _, values in lines.values()])
    axes.set(xlabel=axis, ylabel=f"{statistic} gap %")
    caption = f"Convergence by {axis}: {meaning}. {_ENDS}{_left_out(comparison, curves, axis)}{curves.note}"
    return finish(axes, f"{comparison.kind}-convergence-{axis}", caption)


def profit_convergence(comparison: Comparison, curves: Curves, key: str, axis: str) -> Plot:
    found = curves.instances[key][axis]
    cells = {label: found[label] for label in comparison.labels if label in found}
    medians = {label: (cell.at, cell.median) for label, cell in cells.items()}
    axes = line_axes(comparison, medians, left=0.15, drawstyle="steps-post")
    looks = styles(comparison.data.solvers)
    for label, cell in cells.items():
        axes.fill_between(cell.at, cell.low, cell.high, step="post", color=looks[label].colour, alpha=0.13, linewidth=0)
    reference = curves.references[key]
    fact = comparison.instances.loc[key]
    axes.axhline(reference, color="0.45", linewidth=0.7, zorder=1)
    fit(
        axes,
        "y",
        [np.array([reference]), *(end for cell in cells.values() for end in (cell.low, cell.high))],
        logarithmic=False,
    )
    axes.set(xlabel=axis, ylabel="median profit")
    caption = (
        f"Profit on {fact['instance']} by {axis}: the median and quartiles over runs. "
        f"The thin line is the reference ({fact['basis']}). {_ENDS}"
    )
    return finish(axes, f"{comparison.kind}-profit-{axis}", caption + _left_out(comparison, curves, axis) + curves.note)


def targets(comparison: Comparison, curves: Curves) -> Plot:
    solvers = curves.solvers["seconds"]
    shares = {label: np.mean(each.targets, axis=0) for label, each in solvers.items()}
    axes = line_axes(comparison, {label: _from_first(solvers[label].at, y, y > 0) for label, y in shares.items()})
    axes.set(xlabel="seconds", ylabel="mean share of targets reached", ylim=(-0.04, 1.04))
    gaps = ", ".join(f"{target:g}" for target in TARGETS)
    caption = f"ECDF of the targets reached, which are gaps of {gaps}%: the mean over runs and instances. {_ENDS}"
    return finish(axes, f"{comparison.kind}-ecdf", caption + curves.note)
