"""Tabu search among a plane's cheapest moves (after Vasquez and Hao 2001, and Lai, Hao, Glover, Lü 2018).

Each run draws its own settings, since runs with the same ones keep finding the same solutions.
"""

from collections.abc import Iterator

import numpy as np
from numpy import int16
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.model import Model
from solvers._exact.multidimensional.planes import Plane
from solvers._exact.multidimensional.swaps import LARGEST, REGISTERS, Tabu, swap
from solvers._exact.multidimensional.tree import SLICE_WORK
from solvers._kernels.arrays import Floats

_CORES = (95, 95, 127)  # moves
_WEIGHT = 3000  # what a row's mean weight is scaled to
_PROFITS = (3000, 4800)  # the range for a typical profit; the higher, the fuller the rows
_MARGIN = 0.7  # in mean weights, for every row
_PRICED_MARGIN = 0.25  # more for a row of the mean price
_STEEPNESS = (0, 0.5)  # the share of a row's penalty that goes by its price
_COST_EMPHASIS = (-0.3, 0.4)  # how much the moves' costs count beside the profit
_SEEN_BITS = 23


def search_near(model: Model, planes: list[Plane], work: int, seed: int) -> Iterator[Integers | None]:
    """Ever better solutions, and None after each slice of work."""
    rng = np.random.default_rng(seed)
    plane = planes[seed % min(2, len(planes))]
    core = _CORES[seed % len(_CORES)]
    items, steps = np.append(0, plane.items[:core]), np.append(0, plane.steps[:core])
    if len(items) == 1:
        yield None
        return
    lots = np.abs(steps)
    rest = plane.base.copy()
    np.add.at(rest, items, np.minimum(steps, 0))
    tabu = _new_tabu(model, plane, rest, items, lots, rng)

    step_work = 300 + len(items) ** 2 * (len(tabu.room) + 10) // 110
    reported = -1
    for _ in range(1 + work // SLICE_WORK):
        goes_on = swap(tabu, 1 + SLICE_WORK // step_work)
        if (best := tabu.registers[0]["best"]) > reported:
            reported = best
            amounts = rest.copy()
            np.add.at(amounts, items, lots * tabu.best)
            yield amounts
        else:
            yield None
        if not goes_on:
            return


def _rounded(shares: Floats, lots: Integers, rng: np.random.Generator) -> NDArray[np.bool_]:
    """The LP's solution, rounded with some noise to its number of items."""
    order = np.argsort(0.8 * rng.random(len(lots)) - shares, kind="stable")
    held = np.empty(len(lots), np.bool_)
    held[order] = lots[order].cumsum() <= (shares * lots).sum() + 0.5
    held[0] = False
    return held


def _scales_and_margins(weights: Integers, prices: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    scales = _WEIGHT * np.count_nonzero(weights, axis=0) / (weights.sum(axis=0) + 1.0)
    worths = prices.clip(min=0) * weights.sum(axis=0) + 1e-9
    worths /= worths.mean()
    margins = _WEIGHT * (_MARGIN + _PRICED_MARGIN * worths.clip(max=4))
    return scales * np.sqrt(1 + rng.uniform(*_STEEPNESS) * (worths - 1)), margins


def _new_tabu(
    model: Model, plane: Plane, rest: Integers, items: Integers, lots: Integers, rng: np.random.Generator
) -> Tabu:
    """`rest` holds the amounts that are not searched."""
    rows = len(model.capacities) - 1
    relaxed = plane.relaxed
    profits, weights = model.profits[items] * lots, model.weights[items, :rows] * lots[:, None]
    scales, margins = _scales_and_margins(weights, relaxed.prices[:rows], rng)
    scale = rng.uniform(*_PROFITS) / float(np.median(profits[1:]))
    merits = profits + rng.uniform(*_COST_EMPHASIS) * relaxed.reduced[items] * lots
    coarse = np.column_stack([weights * scales, merits * scale, profits * scale])
    coarse = coarse.round().clip(-LARGEST, LARGEST).astype(int16)

    held = _rounded(relaxed.amounts[items] / model.copies[items], lots, rng)
    lists = np.zeros((2, 32 * (len(items) // 32 + 1)), np.int64)
    sizes = np.array([1 + held.sum(), (~held).sum()], np.int64)
    lists[0, 1 : sizes[0]], lists[1, : sizes[1]] = np.flatnonzero(held), np.flatnonzero(~held)
    # Among many rows it is rare for most to be nearly full.
    plausible = min(1.02, 0.2 + 2 / np.sqrt(rows)) * (margins**2).sum() / 2**16
    registers = np.zeros(1, REGISTERS)
    registers[0] = rest.dot(model.profits) + profits[held].sum(), -1, 0, min(plausible, 2 * LARGEST), scale
    return Tabu(
        registers=registers,
        profits=profits,
        weights=weights,
        coarse=coarse,
        hashes=np.append(0, rng.integers(1, 2**_SEEN_BITS, len(items) - 1)),
        best=np.zeros(len(items), np.int64),
        lists=lists,
        sizes=sizes,
        offers=coarse[lists[1]].T.copy(),
        scales=scales,
        margins=margins,
        room=(model.capacities - rest.dot(model.weights))[:rows] - weights[held].sum(axis=0),
        excess=np.zeros(rows, int16),
        without=np.zeros(rows, int16),
        seen=np.zeros(2**_SEEN_BITS // 8, np.uint8),
    )
