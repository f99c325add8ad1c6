"""The dual simplex method with steepest edges and long steps, and a bound that does not rely on its accuracy."""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.basis import Lp, add_multiple, exchange, express, invert
from solvers._kernels.arrays import Floats, copy, fill
from solvers._kernels.compile import inline, step

ROUNDING = 2.0**-51  # four times the error of one float operation
_FEASIBLE = 1e-9
_LEAST_PIVOT = 1e-9
_OLDEST_INVERSE = 200


@step
def _combine_rows(matrix: Floats, factors: Floats, free: int, result: Floats) -> None:
    """Write each free variable's column times `factors`. The slacks never leave the first places."""
    rows = len(factors)
    copy(factors, result)
    items = result[rows:free]
    fill(items, 0.0)
    for row in range(rows):
        if factors[row] != 0:
            add_multiple(items, factors[row], matrix[row, rows:], len(items))


@inline
def _start(lp: Lp) -> float:
    """Derive the duals, the sides and the basic values from the basis. Return the objective."""
    rows = len(lp.basis)
    free = lp.scalars[0].free
    rest = lp.spare[0]
    objective = 0.0
    for row in range(rows):
        rest[row] = lp.columns[lp.basis[row], rows]
    for row in range(rows):
        dual = 0.0
        for k in range(rows):
            dual += lp.inverse[row, k] * rest[k]
        lp.duals[row] = dual
        objective += dual * lp.limits[row]
    _combine_rows(lp.matrix, lp.duals, free, lp.reduced)
    for place in range(free):
        lp.reduced[place] = lp.matrix[rows, place] - lp.reduced[place]
        lp.sides[place] = -1.0 if lp.reduced[place] > 0 else 1.0
    for variable in lp.basis:
        lp.sides[lp.places[variable]] = 0
    copy(lp.limits, rest)
    for place in range(free):
        if lp.sides[place] < 0:
            variable = lp.variables[place]
            objective += lp.widths[variable] * lp.reduced[place]
            add_multiple(rest, -lp.widths[variable], lp.columns[variable], rows)
    express(lp.inverse, rest, lp.values)
    return objective


@inline
def _leaving_row(lp: Lp) -> int:
    """Return the row whose variable is furthest outside its range for the length of its edge, or -1 at the optimum."""
    rows = len(lp.basis)
    lengths = lp.spare[0]
    fill(lengths, 0.0)
    for k in range(rows):
        for row in range(rows):
            lengths[row] += lp.inverse[k, row] * lp.inverse[k, row]
    leaving = -1
    steepest = 0.0
    for row in range(rows):
        excess = max(-lp.values[row], lp.values[row] - lp.widths[lp.basis[row]])
        if excess > _FEASIBLE and excess * excess > steepest * lengths[row]:
            leaving = row
            steepest = excess * excess / lengths[row]
    return leaving


@step
def _sift(ratios: Floats, candidates: Integers, size: int, hole: int) -> None:
    ratio = ratios[hole]
    candidate = candidates[hole]
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size:
            child += ratios[child + 1] < ratios[child]
        if ratios[child] >= ratio:
            break
        ratios[hole] = ratios[child]
        candidates[hole] = candidates[child]
        hole = child
    ratios[hole] = ratio
    candidates[hole] = candidate


@inline
def _breakpoints(lp: Lp) -> int:
    """Build a heap of the steps at which a reduced cost changes its sign. Return their number."""
    size = 0
    for place in range(lp.scalars[0].free):
        lp.candidates[size] = place
        size += lp.sides[place] * lp.slopes[place] < -_LEAST_PIVOT
    for k in range(size):
        place = lp.candidates[k]
        lp.ratios[k] = max(0.0, lp.reduced[place] / lp.slopes[place])
    for hole in range(size // 2 - 1, -1, -1):
        _sift(lp.ratios, lp.candidates, size, hole)
    return size


@inline
def _pivot(lp: Lp, leaving: int, surplus: float) -> float:
    """Make one long step. Return what is left of `surplus`. If that is negative, only the duals are up to date."""
    rows = len(lp.basis)
    free = lp.scalars[0].free
    direction = lp.spare[0]
    shift = lp.spare[1]
    expressed = lp.spare[2]
    sign = 1.0 if lp.values[leaving] < 0 else -1.0
    end = 0.0 if sign > 0 else lp.widths[lp.basis[leaving]]
    for row in range(rows):
        direction[row] = sign * lp.inverse[row, leaving]
    _combine_rows(lp.matrix, direction, free, lp.slopes)

    size = _breakpoints(lp)
    descent = abs(lp.values[leaving] - end)
    length = 0.0
    place = 0
    fill(shift, 0.0)
    while True:
        if size == 0 or descent * (lp.ratios[0] - length) > surplus:
            further = 2 * surplus / descent + 1e-6
            if size:
                further = min(further, lp.ratios[0] - length)
            add_multiple(lp.duals, length + further, direction, rows)
            return -1.0
        surplus -= descent * (lp.ratios[0] - length)
        length = lp.ratios[0]
        place = lp.candidates[0]
        width = lp.widths[lp.variables[place]]
        descent -= abs(lp.slopes[place]) * width
        if not descent > _FEASIBLE:
            break
        add_multiple(shift, lp.sides[place] * width, lp.columns[lp.variables[place]], rows)
        lp.sides[place] = -lp.sides[place]
        size -= 1
        lp.ratios[0] = lp.ratios[size]
        lp.candidates[0] = lp.candidates[size]
        _sift(lp.ratios, lp.candidates, size, np.int64(0))

    add_multiple(lp.duals, length, direction, rows)
    add_multiple(lp.reduced, -length, lp.slopes, free)
    express(lp.inverse, shift, expressed)
    add_multiple(lp.values, -1.0, expressed, rows)
    entering = lp.variables[place]
    express(lp.inverse, lp.columns[entering], expressed)
    change = (lp.values[leaving] - end) / expressed[leaving]
    add_multiple(lp.values, -change, expressed, rows)
    lp.values[leaving] = change if lp.sides[place] > 0 else lp.widths[entering] + change
    lp.sides[lp.places[lp.basis[leaving]]] = sign
    lp.sides[place] = 0
    lp.basis[leaving] = entering
    exchange(lp.inverse, leaving, expressed)
    return surplus


@inline
def optimise(lp: Lp, needed: float, most_pivots: int) -> int:
    """Pivot until the optimum, or until the objective is below the `needed` profit. Return the number of pivots."""
    scalars = lp.scalars[0]
    rows = len(lp.basis)
    if scalars.age > _OLDEST_INVERSE + 2 * rows:
        invert(lp)
    cutoff = (needed - 0.02) / scalars.unit - 1e-12 * scalars.total_cost
    surplus = _start(lp) - cutoff
    pivots = 0
    while surplus >= 0 and pivots < most_pivots:
        leaving = _leaving_row(lp)
        if leaving < 0:
            break
        surplus = _pivot(lp, leaving, surplus)
        pivots += 1
    scalars.age += pivots
    scalars.work += (pivots + 2) * pivot_work(lp)
    return pivots


@inline
def pivot_work(lp: Lp) -> int:
    rows = len(lp.basis)
    return 100 + (lp.scalars[0].free * (rows + 20) + 4 * rows * (rows + 20)) // 4


@inline
def safe_bound(lp: Lp) -> float:
    """Return an upper bound on the profit that the free variables can add (Neumaier and Shcherbina 2004).

    With the slacks, every row is an equation. So for any duals, of either sign, the profit equals the duals times the
    limits plus each variable times its reduced cost, and each such term is at most its value at the better end of the
    variable's range. The last term added covers the rounding of these sums. Each variable's true reduced cost, in units
    of profit, is left in `slopes`. Moving a variable from its better end lowers the bound by that cost for each unit.
    """
    scalars = lp.scalars[0]
    rows = len(lp.basis)
    bound = 0.0
    magnitude = scalars.total_cost
    for row in range(rows):
        bound += lp.duals[row] * lp.limits[row]
        magnitude += abs(lp.duals[row]) * (lp.limits[row] + lp.widths[row] + lp.totals[row])
    _combine_rows(lp.matrix, lp.duals, scalars.free, lp.slopes)
    for place in range(scalars.free):
        variable = lp.variables[place]
        reduced = lp.costs[variable] - lp.slopes[place]
        bound += max(reduced, 0.0) * lp.widths[variable]
        lp.slopes[place] = reduced * scalars.unit
    bound += ROUNDING * (scalars.free + 2 * rows + 8) * magnitude
    return bound * scalars.unit if bound == bound else np.inf  # NaN is not equal to itself
