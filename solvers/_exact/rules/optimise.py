"""HiGHS first, and the exact tree where its word is not enough."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers._common import clock
from solvers._exact.rules.model import Box, Exact, Model, Part

MOST_NODES = 2000  # without a time limit
_NEAR = 1000  # copies either side of the LP's count
_SHARE_FOR_HIGHS = 0.8  # of the time, where the tree must follow


class Finding(NamedTuple):
    counts: Exact | None  # checked in exact integers
    bound: int  # in the problem's profits; -1 if there is no selection
    bound_by: str


def _near_the_relaxation(model: Model, box: Box, part: Part, seconds: float) -> Part:
    """HiGHS can stall or err on very many copies, so it looks among a few."""
    centre = part.counts(clock.imported("solvers._exact.rules.bound").relax(model, part, seconds).values)
    return Part(model, Box(np.maximum(box.least, centre - _NEAR), np.minimum(box.most, centre + _NEAR)))


def optimise(model: Model, seconds_left: Callable[[], float], most_nodes: float) -> Finding:
    box = model.tightened(model.box)
    if box is None:
        return Finding(None, -1, "exact arithmetic")
    ceiling = model.profit(box.most)
    for counts in (box.least, box.most):
        if model.profit(counts) == ceiling and model.admits(counts):
            return Finding(counts, ceiling * model.grain, "exact arithmetic")
    part = Part(model, box)
    if not len(part.free):
        return Finding(None, -1, "exact arithmetic")

    highs = clock.imported("solvers._exact.rules.highs")  # scipy takes half a second to import
    tree = clock.imported("solvers._exact.rules.tree").Tree(model, box)
    tree.offer(box.least)
    is_trusted = highs.is_coarse(part)
    if part.spans.max() > highs.COARSE_COPIES:
        part = _near_the_relaxation(model, box, part, seconds_left())
    claim = highs.ask_highs(part, seconds_left() * (1 if is_trusted else _SHARE_FOR_HIGHS))
    tree.offer(claim.counts)

    if is_trusted and claim.is_infeasible and tree.best is None:
        return Finding(None, -1, "HiGHS")
    if is_trusted and math.isfinite(claim.gain) and claim.counts is not None and model.admits(claim.counts):
        bound = model.profit(box.least) + math.floor(claim.gain + 0.5)
        if bound == tree.profit or (bound > tree.profit and seconds_left() <= 0):
            return Finding(tree.best, bound * model.grain, "HiGHS")
    tree.grow(seconds_left, most_nodes)
    return Finding(tree.best, max(-1, tree.bound * model.grain), "exact branch and bound")
