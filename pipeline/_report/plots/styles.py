"""A solver's colour, line and marker, the same in every figure. Line and marker tell it apart without the colour."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

# Mostly Okabe and Ito's palette for colour-blind readers, without the colours that fade in greyscale.
_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#6a3d9a", "#8c510a", "#56b4e9"]
_DASHES = [(), (4, 1.6), (1, 1.4), (5, 1.4, 1, 1.4), (8, 2), (3, 1.2, 1, 1.2, 1, 1.2), (2, 2.6), (6, 1.2, 2.5, 1.2)]
_MARKERS = "os^DvpX<*>"


@dataclass(frozen=True)
class Style:
    colour: str
    dashes: tuple[float, ...]  # in line widths
    marker: str
    is_hollow: bool

    @property
    def point(self) -> dict[str, Any]:
        fill = "white" if self.is_hollow else self.colour
        return {"color": self.colour, "marker": self.marker, "markersize": 6, "markerfacecolor": fill}

    @property
    def stroke(self) -> dict[str, Any]:
        return {"color": self.colour, "linewidth": 1.4, "linestyle": (0, self.dashes) if self.dashes else "-"}

    @property
    def line(self) -> dict[str, Any]:
        return self.stroke | self.point


def styles(labels: Iterable[str]) -> dict[str, Style]:
    """Choose by place in the suite, so that a solver keeps its look whatever its rank, and in a report on a part."""
    return {
        label: Style(
            _COLOURS[place % len(_COLOURS)],
            _DASHES[place % len(_DASHES)],
            _MARKERS[place % len(_MARKERS)],
            is_hollow=(place + place // len(_MARKERS)) % 2 == 1,
        )
        for place, label in enumerate(labels)
    }
