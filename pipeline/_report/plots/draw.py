"""The plots of final results, and the list of all plots."""

import matplotlib as mpl
import numpy as np

from pipeline._report.data.comparison import Comparison
from pipeline._report.data.curves import Curves
from pipeline._report.data.objective import performance_ratios
from pipeline._report.data.traces import AXES
from pipeline._report.plots.canvas import (
    STYLE,
    Plot,
    add_legend,
    finish,
    fit,
    label_width,
    new_axes,
    rows_height,
    wrapped,
)
from pipeline._report.plots.convergence import convergence, line_axes, profit_convergence, targets
from pipeline._report.plots.series import series_plots
from pipeline._report.plots.styles import styles
from pipeline._report.statistics.rank_tests import ALPHA
from pipeline._report.statistics.significance import Significance

_MOST_STEPS = 500
_WIDEST_LABEL = 1.45  # inches; a longer one takes several lines


def cliques(significance: Significance) -> list[tuple[int, int]]:
    """Return the longest stretches of the ranking in which no two solvers differ significantly."""
    labels = significance.comparison.labels
    tests = significance.pairwise
    apart = set(tests.loc[tests["significant"], ["label", "other"]].itertuples(index=False, name=None))
    found = [(0, 0)]
    for first in range(len(labels)):
        last = first
        while last + 1 < len(labels) and apart.isdisjoint((label, labels[last + 1]) for label in labels[first:]):
            last += 1
        if last > max(first, found[-1][1]):
            found.append((first, last))
    return found[1:]


def critical_difference(significance: Significance) -> Plot:
    comparison = significance.comparison
    bars = cliques(significance)
    labels = comparison.labels
    ranks = comparison.ranking["rank"].to_numpy()
    looks = styles(comparison.data.solvers)
    texts = [wrapped(f"{label} ({rank:.2f})", _WIDEST_LABEL) for label, rank in zip(labels, ranks, strict=True)]
    margin = 0.03 + label_width(texts)
    half = (len(labels) + 1) // 2
    top = 0.4 * len(bars) + 1
    axes = new_axes(margin, 1 - margin, content=1.3 * rows_height(texts) / len(texts) * (top + half))
    for place, (label, rank) in enumerate(zip(labels, ranks, strict=True)):
        if place < half:
            edge = 0.8
            height = top + place
            side = "right"
        else:
            edge = len(labels) + 0.2
            height = top + len(labels) - 1 - place
            side = "left"
        axes.plot([rank, rank, edge], [0, height, height], markevery=[1], **looks[label].line)
        offset = (-4 if side == "right" else 4, 0)
        axes.annotate(texts[place], (edge, height), offset, textcoords="offset points", ha=side, va="center")
    for place, (first, last) in enumerate(bars):
        axes.plot([ranks[first] - 0.03, ranks[last] + 0.03], [0.4 * (place + 1)] * 2, "k", linewidth=3)
    axes.set(xlabel="mean rank", xlim=(0.8, len(labels) + 0.2), ylim=(0, top + half - 0.5), yticks=[])
    axes.locator_params("x", integer=True, nbins="auto")
    axes.grid(False)
    axes.spines["left"].set_visible(False)
    caption = (
        "Critical-difference diagram of the mean ranks: a bar joins solvers that the Holm-corrected "
        f"signed-rank tests do not separate at {ALPHA}."
    )
    if significance.has_chosen_baseline:
        caption += f" The pairs with the baseline {significance.baseline} are corrected among themselves."
    if significance.pairwise["needed"].notna().all():
        caption += " The instances are too few for any outcome to be significant."
    return finish(axes, f"{comparison.kind}-critical-difference", caption)


def _distributions(comparison: Comparison) -> Plot:
    labels = comparison.labels
    looks = styles(comparison.data.solvers)
    gaps = comparison.runs["gap"]
    owners = comparison.runs["label"]
    summaries = [np.percentile(gaps[owners == label], [0, 25, 50, 75, 100]) for label in labels]
    texts = [wrapped(label, _WIDEST_LABEL) for label in labels]
    axes = new_axes(left=0.04 + label_width(texts), content=rows_height(texts))
    for row, (label, (least, low, median, high, most)) in enumerate(zip(labels, summaries, strict=True)):
        look = looks[label]
        axes.plot([least, most], [row, row], **look.stroke)
        axes.plot([low, high], [row, row], color=look.colour, alpha=0.35, linewidth=11, solid_capstyle="butt")
        axes.plot([median], [row], **look.point | {"markersize": 7})
    fit(axes, "x", summaries)
    axes.set_yticks(range(len(labels)), texts)
    axes.set(xlabel="gap %: range, quartiles and median", ylim=(len(labels) - 0.5, -0.5))
    return finish(
        axes, f"{comparison.kind}-gaps", "Gaps of all runs: the range, the quartiles and, marked, the median."
    )


def _quality_against_time(comparison: Comparison) -> Plot:
    ranking = comparison.ranking
    looks = styles(comparison.data.solvers)
    points = {label: looks[label].point | {"markersize": 7, "linestyle": ""} for label in comparison.labels}
    axes = new_axes()
    for label, look in points.items():
        axes.plot(ranking["seconds"][label], ranking["gap"][label], **look)
    fit(axes, "x", [ranking["seconds"].to_numpy()])
    fit(axes, "y", [ranking["gap"].to_numpy()])
    axes.set(xlabel="mean seconds a run", ylabel="mean gap %")
    add_legend(axes, points)
    return finish(axes, f"{comparison.kind}-quality-time", "Mean gap against mean time; lower left is better.")


def _profiles(comparison: Comparison) -> Plot:
    direction = comparison.instances.loc[comparison.common.index, "direction"].to_numpy()
    excess = 100 * (performance_ratios(comparison.common, direction) - 1)
    values = excess.to_numpy()
    steps = np.unique(values[np.isfinite(values)])
    if len(steps) > _MOST_STEPS:
        steps = np.quantile(steps, np.linspace(0, 1, _MOST_STEPS), method="nearest")
    lines = {
        label: (steps, np.searchsorted(np.sort(excess[label]), steps, side="right") / len(excess))
        for label in comparison.labels
    }
    axes = line_axes(comparison, lines, drawstyle="steps-post")
    axes.set(
        xlabel="best solver's mean profit over this one's, % above 1", ylabel="share of instances", ylim=(-0.04, 1.04)
    )
    return finish(axes, f"{comparison.kind}-profiles", "Performance profiles (Dolan and Moré) of the mean profit.")


def draw(significance: Significance, curves: Curves) -> list[Plot]:
    """Return all plots. The first is the one that the page leads with."""
    comparison = significance.comparison
    with mpl.rc_context(STYLE):
        plots = [convergence(comparison, curves, axis) for axis in AXES]
        counting = curves.solvers["evaluations"]
        if comparison.labels[0] not in counting or all(len(each.at) == 1 for each in counting.values()):
            plots.reverse()
        if significance.has_one_instance:
            plots += [profit_convergence(comparison, curves, key, axis) for key in curves.instances for axis in AXES]
        plots += [_distributions(comparison), _quality_against_time(comparison), targets(comparison, curves)]
        if len(comparison.labels) > 1 and len(comparison.common) > 1:
            plots += [_profiles(comparison), critical_difference(significance)]
        plots += series_plots(comparison)
    return plots
