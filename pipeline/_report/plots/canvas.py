"""The look that all plots share. Fixed layouts and plain tick labels keep each plot near a tenth of a second."""

import io
import math
import re
import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import lru_cache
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
_HEIGHT = 3.4
_LINE_HEIGHT = 0.16
_MARGINS = 0.65  # above and below the axes
_HANDLE_WIDTH = 0.77  # of a legend's entry, without its text
_WIDEST_BESIDE = 1.1  # A legend with a wider label goes below the axes.
_MOST_LINES = 6  # of a label
_LAYOUT_TABLES = ("GDEF", "GPOS", "GSUB", "MATH", "kern")
_MOST_TICKS = 8
_MOST_DECADES = 7
_MARGIN = 0.04


def _tick(value: float, _: object) -> str:
    if value >= 10**7 and math.log10(value).is_integer():
        return f"1e{math.log10(value):.0f}"
    return f"{value:,.12g}".replace("e-0", "e-")


def _round_numbers(low: float, high: float) -> list[float]:
    """Return powers of ten, with 2 and 5 times them where the range is short."""
    first = math.floor(math.log10(low))
    last = math.ceil(math.log10(high))
    factors = (1, 2, 5) if high / low < 100 else (1,)
    stride = math.ceil((last - first + 1) / _MOST_TICKS)
    return [factor * 10.0**power for power in range(first, last + 1, stride) for factor in factors]


def fit(axes: Axes, side: str, series: Iterable[np.ndarray], logarithmic: bool = True) -> None:
    """Set an axis's scale.

    It is logarithmic if the values span a factor of ten, with a linear stretch at the bottom if some are zero.
    """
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
        low = positive.min()
        high = positive.max()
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


@lru_cache(1024)
def _inches(text: str) -> float:
    font = FontProperties(size=STYLE["font.size"])
    with warnings.catch_warnings(action="ignore"):  # The font may lack some glyphs.
        return text_to_path.get_text_width_height_descent(text, font, False)[0] / 72


def wrapped(label: str, inches: float) -> str:
    """Break a label into lines of this width, if possible after a comma, a bracket or the like."""
    lines = [""]
    for word in re.findall(r"[^ ,=\[_/-]*[ ,=\[_/-]?", label):
        for piece in [word] if _inches(word) <= inches else word:
            if lines[-1] and _inches(lines[-1] + piece) > inches:
                lines.append("")
            lines[-1] += piece
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 2 : -1] = ["…"]
    return "\n".join(line.strip() for line in lines)


def label_width(labels: Iterable[str]) -> float:
    """Return the width of the widest line, as a share of the figure's."""
    return max((_inches(line) for label in labels for line in label.split("\n")), default=0) / _WIDTH


def rows_height(labels: list[str]) -> float:
    """Return the inches that labels take in rows of equal height."""
    return len(labels) * (0.03 + _LINE_HEIGHT * max((label.count("\n") + 1 for label in labels), default=1))


def _place(axes: Axes, left: float, right: float, content: float, below: float = 0) -> Axes:
    """Make the figure as tall as the axes need for `content` inches, with `below` inches free under them."""
    inner = max(_HEIGHT - _MARGINS, content + 0.15)
    height = inner + _MARGINS + below
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.set_size_inches(_WIDTH, height)
    axes.set_position((left, (0.5 + below) / height, right - left, inner / height))
    return axes


def new_axes(left: float = 0.11, right: float = 0.97, content: float = 0) -> Axes:
    """Return axes between two shares of the figure's width, and at least `content` inches tall."""
    return _place(Figure().add_axes((0, 0, 1, 1)), left, right, content)


def add_legend(axes: Axes, looks: dict[str, dict[str, Any]]) -> None:
    """Put short labels beside the axes. Long ones go below them in full, and the figure grows to hold them."""
    handles = [Line2D([], [], **look) for look in looks.values()]
    labels = [wrapped(label, _WIDTH - _HANDLE_WIDTH - 0.3) for label in looks]
    left = axes.get_position().x0
    width = label_width(labels) * _WIDTH
    if width <= _WIDEST_BESIDE:
        _place(axes, left, 1 - (width + _HANDLE_WIDTH) / _WIDTH, rows_height(labels))
        axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), handlelength=3.6)
        return
    columns = max(1, int(_WIDTH // (width + _HANDLE_WIDTH + 0.1)))
    tallest_column = labels[: math.ceil(len(labels) / columns)]
    _place(axes, left, 0.97, 0, below=0.15 + sum(rows_height([label]) for label in tallest_column))
    axes.figure.legend(handles, labels, loc="lower center", ncols=columns, handlelength=3.6)


def marked_points(count: int, place: int) -> list[int]:
    """Return a few of a curve's points and its last, staggered so that equal curves do not hide each other's
    markers.
    """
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
    png = io.BytesIO()
    pdf = io.BytesIO()
    assert figure is not None
    with warnings.catch_warnings(action="ignore"):  # glyphs that the font lacks
        figure.savefig(png, format="png", dpi=140, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
        with _without_layout_tables():
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Plot(name, caption, png.getvalue(), pdf.getvalue())
