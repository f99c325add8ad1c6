"""The data of the page's plot of any one instance, which explorer.js draws."""

from typing import Any

import numpy as np
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from pipeline._report.data.comparison import Comparison
from pipeline._report.data.curves import Curves, Quartiles
from pipeline._report.data.objective import Objective
from pipeline._report.plots.styles import Style, styles


def _look(label: str, style: Style) -> dict[str, Any]:
    marker = MarkerStyle(style.marker)
    transform = marker.get_transform() + Affine2D().scale(120, -120)  # large, for round circles
    (outline,) = marker.get_path().to_polygons(transform)
    return {
        "label": label,
        "colour": style.colour,
        "dashes": style.dashes,
        "fill": style.point["markerfacecolor"],
        "marker": " ".join(f"{x:.1f},{y:.1f}" for x, y in np.asarray(outline) / 14),
    }


def _points(cell: Quartiles | None) -> list[list[float]]:
    """Return the position and the quartiles at the two ends and wherever one of them changes."""
    if cell is None:
        return []
    profits = np.column_stack([cell.low, cell.median, cell.high])
    kept = np.append(True, (profits[1:] != profits[:-1]).any(axis=1))
    kept[-1] = True
    return [[float(f"{at:.7g}"), *row] for at, row in zip(cell.at[kept].tolist(), profits[kept].tolist(), strict=True)]


def explorer_data(comparison: Comparison, curves: Curves) -> dict[str, Any]:
    looks = styles(comparison.data.solvers)
    labels = comparison.labels
    facts = comparison.instances.loc[list(curves.instances)].sort_values("place_by_name")
    return {
        "solvers": [_look(label, looks[label]) for label in labels],
        "instances": [
            {
                "name": name,
                "reference": curves.references[key],
                "basis": basis,
                "gapPerUnit": float(Objective.in_units(facts.loc[key]).gap_per_unit),
                **{
                    axis: [_points(cells.get(label)) for label in labels]
                    for axis, cells in curves.instances[key].items()
                },
            }
            for key, name, basis in facts[["instance", "basis"]].itertuples(name=None)
        ],
    }
