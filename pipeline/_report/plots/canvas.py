"""The look that all plots share. Fixed layouts and plain tick labels keep each plot near a tenth of a second."""

import io
import math
import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any
from unittest.mock import patch

import numpy as np
from fontTools import subset
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "pdf.fonttype": 42,
    "legend.frameon": False,
}
_WIDTH = 7.0  # inches
_LONGEST_LABEL = 32
_LAYOUT_TABLES = ("GDEF", "GPOS", "GSUB", "MATH", "kern")
_MOST_TICKS = 8
_MOST_DECADES = 7
_MARGIN = 0.04


def _tick(value: float, _: object) -> str:
    if value >= 10**7 and math.log10(value).is_integer():
        return f"1e{math.log10(value):.0f}"
    return f"{value:,.12g}".replace("e-0", "e-")


def _round_numbers(low: float, high: float) -> list[float]:
    """Powers of ten, with 2 and 5 times them where the range is short."""
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    factors = (1, 2, 5) if high / low < 100 else (1,)
    stride = math.ceil((last - first + 1) / _MOST_TICKS)
    return [factor * 10.0**power for power in range(first, last + 1, stride) for factor in factors]


def fit(axes: Axes, side: str, series: Iterable[np.ndarray], logarithmic: bool = True) -> None:
    """Logarithmic if the values span a factor of ten, with a linear stretch at the bottom if some are zero."""
    values = np.concatenate([np.empty(0), *map(np.ravel, series)])
    values = values[np.isfinite(values)]
    positive = values[values > 0]
    axis, set_scale, set_limits = (getattr(axes, name.format(side)) for name in ("{}axis", "set_{}scale", "set_{}lim"))
    if not values.any():
        set_limits(-_MARGIN, 1)
    elif not logarithmic or values.min() < 0 or positive.max() < 10 * positive.min():
        margin = _MARGIN * (np.ptp(values) or abs(values.max()))
        set_limits(values.min() - margin, values.max() + margin)
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    else:
        low, high = positive.min(), positive.max()
        if len(positive) == len(values):
            set_scale("log")
            ticks = _round_numbers(low, high)
        else:
            low = 10.0 ** math.floor(math.log10(max(low, high / 10**_MOST_DECADES)))
            set_scale("symlog", linthresh=low, linscale=0.6)
            ticks = [0, *_round_numbers(low, high)]
        transform = axis.get_transform()
        ends = transform.transform(np.array([values.min(), high]))
        set_limits(*transform.inverted().transform(ends + _MARGIN * np.ptp(ends) * np.array([-1, 1])))
        axis.set_major_locator(FixedLocator(ticks))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(_tick))


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    png: bytes
    pdf: bytes


def short(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[:15]}…{label[-16:]}"


def label_width(labels: list[str]) -> float:
    """That of the widest, as a share of the figure."""
    font = FontProperties(size=STYLE["font.size"])
    with warnings.catch_warnings(action="ignore"):  # glyphs that the font lacks
        points = max(text_to_path.get_text_width_height_descent(short(label), font, False)[0] for label in labels)
    return points / 72 / _WIDTH


def new_axes(labels: list[str], left: float = 0.11, right: float | None = None) -> Axes:
    """With no `right`, there is room for a legend."""
    height = max(3.4, 0.8 + 0.19 * len(labels))
    right = 0.89 - label_width(labels) if right is None else right
    return Figure((_WIDTH, height)).add_axes((left, 0.5 / height, right - left, 1 - 0.65 / height))


def add_legend(axes: Axes, looks: dict[str, dict[str, Any]]) -> None:
    handles = [Line2D([], [], **look) for look in looks.values()]
    axes.legend(handles, list(map(short, looks)), loc="upper left", bbox_to_anchor=(1, 1), handlelength=3.6)


def marked_points(count: int, place: int) -> list[int]:
    """A few of a curve's points and its last, staggered so that equal curves do not hide each other's markers."""
    step = max(6, count // 6)
    return [*range(place * 5 % step, count - step // 2, step), count - 1]


def _without_layout_tables() -> AbstractContextManager[Any]:
    """A PDF places each glyph itself, and cutting these tables down to its glyphs takes longer than drawing it."""
    dropped = getattr(subset.Options, "_drop_tables_default", None)
    if not isinstance(dropped, list):
        return nullcontext()
    return patch.object(subset.Options, "_drop_tables_default", [*dropped, *_LAYOUT_TABLES])


def finish(axes: Axes, name: str, caption: str) -> Plot:
    figure = axes.get_figure(root=True)
    png, pdf = io.BytesIO(), io.BytesIO()
    assert figure is not None
    with warnings.catch_warnings(action="ignore"):  # glyphs that the font lacks
        figure.savefig(png, format="png", dpi=140, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
        with _without_layout_tables():
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Plot(name, caption, png.getvalue(), pdf.getvalue())
