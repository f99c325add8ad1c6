"""The LP's data, and the inverse of its basis.

The variables are the rows' slacks and then the items. Each runs from 0 to its width, so every basis is dual feasible
once the other variables are at the right ends. Therefore any basis is a warm start for any node.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.model import MkpModel
from solvers._kernels.arrays import Floats, fill
from solvers._kernels.compile import inline, step

SCALARS = np.dtype(
    [
        ("free", np.int64),  # The variables in the first so many places are not fixed.
        ("age", np.int64),  # pivots since the inverse was computed afresh
        ("work", np.int64),  # Work is roughly in nanoseconds, but the same on every machine.
        ("unit", np.float64),  # the profit that a cost of 1 stands for
        ("total_cost", np.float64),
    ]
)


class Lp(NamedTuple):
    """The arrays of the LP. Rows and costs are scaled to at most 1 by powers of two, which adds no rounding error."""

    scalars: NDArray[np.void]  # one record
    scales: Floats  # by row
    totals: Floats
    limits: Floats  # what the free variables may use
    duals: Floats
    basis: Integers
    values: Floats  # the values of the basic variables
    inverse: Floats  # transposed
    spare: Floats  # three vectors
    columns: Floats  # by variable: its weights, then its cost with a perturbation that breaks ties
    costs: Floats
    widths: Floats
    places: Integers
    variables: Integers  # by place
    matrix: Floats  # `columns` as [row, place], so that loops over the free variables vectorise
    reduced: Floats
    sides: Floats  # 1 at zero, -1 at the width, 0 in the basis
    slopes: Floats
    ratios: Floats  # a heap, with `candidates`
    candidates: Integers


def bytes_needed(model: MkpModel) -> int:
    """Return the memory for the LP, its tree, and their temporary copies."""
    items, rows = model.weights.shape
    return 8 * (rows + items) * (5 * rows + 80) + 56 * int(model.capacities[-1])


def new_lp(model: MkpModel) -> Lp:
    items, rows = model.weights.shape
    size = rows + items
    scales = np.ldexp(1.0, -np.frexp(model.weights.max(axis=0))[1])
    unit = np.ldexp(1.0, np.frexp(model.profits.max())[1])
    costs = np.append(np.zeros(rows), model.profits / unit)
    columns = np.zeros((size, rows + 1))
    columns[:rows, :rows] = np.eye(rows)
    columns[rows:, :rows] = model.weights * scales
    perturbation = min(1e-7, 0.01 / unit / model.copies.sum())
    columns[rows:, rows] = costs[rows:] + perturbation * (np.arange(items) * 0.6180339887498949 % 1)
    scalars = np.zeros(1, SCALARS)
    scalars[0] = size, 0, 0, unit, model.profits.dot(model.copies) / unit
    return Lp(
        scalars=scalars,
        scales=scales,
        totals=model.copies.dot(model.weights) * scales,
        limits=np.zeros(rows),
        duals=np.zeros(rows),
        basis=np.arange(rows),
        values=np.zeros(rows),
        inverse=np.eye(rows),
        spare=np.zeros((3, rows)),
        columns=columns,
        costs=costs,
        widths=np.zeros(size),
        places=np.arange(size),
        variables=np.arange(size),
        matrix=columns.T.copy(),
        reduced=np.zeros(size),
        sides=np.zeros(size),
        slopes=np.zeros(size),
        ratios=np.zeros(size),
        candidates=np.zeros(size, np.int64),
    )


@inline
def add_multiple(target: Floats, factor: float, source: Floats, length: int) -> None:
    for i in range(length):
        target[i] += factor * source[i]


@step
def express(inverse: Floats, column: Floats, result: Floats) -> None:
    """Write a column in terms of the basis."""
    fill(result, 0.0)
    for row in range(len(result)):
        if column[row] != 0:
            add_multiple(result, column[row], inverse[row], len(result))


@step
def exchange(inverse: Floats, leaving: int, expressed: Floats) -> None:
    """Update the inverse for an expressed column that takes the place of row `leaving`."""
    reciprocal = 1 / expressed[leaving]
    for row in range(len(expressed)):
        factor = inverse[row, leaving] * reciprocal
        if factor != 0:
            add_multiple(inverse[row], -factor, expressed, len(expressed))
            inverse[row, leaving] = factor


@step
def invert(lp: Lp) -> None:
    """Compute the inverse afresh. A column that has become dependent gives way to a slack."""
    rows = len(lp.basis)
    expressed = lp.spare[0]
    stays = lp.spare[1]
    entering = lp.candidates
    fill(stays, 0.0)
    for row in range(rows):
        entering[row] = lp.basis[row]
        if entering[row] < rows:
            stays[entering[row]] = 1
        lp.basis[row] = row
        fill(lp.inverse[row], 0.0)
        lp.inverse[row, row] = 1
    for variable in entering[:rows]:
        if variable < rows:
            continue
        express(lp.inverse, lp.columns[variable], expressed)
        leaving = -1
        largest = 1e-11
        for row in range(rows):
            if not stays[row] and abs(expressed[row]) > largest:
                leaving = row
                largest = abs(expressed[row])
        if leaving >= 0:
            exchange(lp.inverse, leaving, expressed)
            lp.basis[leaving] = variable
            stays[leaving] = 1
        lp.scalars[0].work += rows * (rows + 20) // 2
    lp.scalars[0].age = 0


@inline
def fix_variable(lp: Lp, variable: int) -> None:
    """Move a variable behind the free ones. Raising `free` again brings it back."""
    scalars = lp.scalars[0]
    scalars.free -= 1
    place = lp.places[variable]
    last = scalars.free
    other = lp.variables[last]
    lp.variables[place] = other
    lp.variables[last] = variable
    lp.places[other] = place
    lp.places[variable] = last
    for row in range(len(lp.matrix)):
        lp.matrix[row, place], lp.matrix[row, last] = lp.matrix[row, last], lp.matrix[row, place]
