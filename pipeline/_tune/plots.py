"""The gap against each parameter, and against the number of trials."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from pipeline._common.text import one_line
from pipeline._report.plots.canvas import STYLE, Plot, add_legend, finish, fit, new_axes
from pipeline._report.plots.styles import Style
from pipeline._tune.space import Choices, Range, written
from pipeline._tune.study import Study

_MOST_LEVEL_LETTERS = 60  # of the choices under an axis
_LONGEST_CHOICE = 32


def _scatter(study: Study, places: list[float | None], style: Style) -> tuple[Axes, dict[str, dict[str, Any]]]:
    """Plot each trial's gap at its place, if it has one. Return the axes, and the looks for the legend."""
    ring = {"linestyle": "", "marker": "o", "markersize": 13, "markerfacecolor": "none", "color": "black"}
    looks = {
        "trial": style.point | {"linestyle": "", "markersize": 4.5, "alpha": 0.7},
        "untuned": ring | {"marker": "s", "markersize": 11},
        "chosen": ring,
    }
    axes = new_axes()
    for look, trials in zip(looks.values(), (study.trials, study.trials[:1], [study.best]), strict=True):
        points = [(place, trial.gap) for trial in trials if (place := places[trial.number - 1]) is not None]
        axes.plot([x for x, _ in points], [y for _, y in points], clip_on=False, **look)
    if places[0] is None:
        looks["untuned"] = {"color": "black", "linewidth": 1, "linestyle": ":"}
        axes.axhline(study.trials[0].gap, **looks["untuned"])
    fit(axes, "y", [np.array([trial.gap for trial in study.trials])])
    axes.set_ylabel("mean gap %")
    return axes, looks


def _mark_range(axes: Axes, axis: Range) -> None:
    if axis.log:
        axes.set_xscale("log")
        axes.xaxis.set_minor_formatter(NullFormatter())
        if axis.high < 3 * axis.low:
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=axis.is_whole))
        elif axis.high <= 100 * axis.low:
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=axis.is_whole, steps=[1, 2, 5, 10]))
    axes.set_xlim(axis.at_share(-0.04), axis.at_share(1.04))


def _shortened(choice: str) -> str:
    return choice if len(choice) <= _LONGEST_CHOICE else f"{choice[:15]}…{choice[-16:]}"


def _mark_choices(axes: Axes, axis: Choices) -> None:
    titles = [_shortened(one_line(written(value))) for value in axis.values]
    axes.set_xticks(range(axis.count), titles)
    if sum(map(len, titles)) > _MOST_LEVEL_LETTERS:
        axes.tick_params("x", labelsize=6, labelrotation=15)
    axes.set_xlim(-0.5, axis.count - 0.5)


def _dependence(study: Study, parameter: str, style: Style, name: str) -> Plot:
    axis = study.space[parameter]
    axes, looks = _scatter(study, [axis.to_optuna(trial.setting[parameter]) for trial in study.trials], style)
    if isinstance(axis, Range):
        _mark_range(axes, axis)
    else:
        _mark_choices(axes, axis)
    axes.set_xlabel(parameter)
    add_legend(axes, looks)
    return finish(axes, name, f"Each trial's mean gap against its {parameter}.")


def _progress(study: Study, style: Style, name: str) -> Plot:
    numbers = [trial.number for trial in study.trials]
    axes, looks = _scatter(study, list(numbers), style)
    least = np.minimum.accumulate([trial.gap for trial in study.trials])
    axes.plot(numbers, least, drawstyle="steps-post", **style.stroke)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlabel("trial")
    add_legend(axes, looks | {"best so far": style.stroke})
    return finish(
        axes, name, "Each trial's mean gap, in order. A line that still falls at the end asks for more trials."
    )


def draw(study: Study, style: Style, prefix: str) -> list[Plot]:
    with mpl.rc_context(STYLE):
        plots = [_dependence(study, parameter, style, f"{prefix}-by-{parameter}") for parameter in study.space]
        return [*plots, _progress(study, style, f"{prefix}-progress")]
