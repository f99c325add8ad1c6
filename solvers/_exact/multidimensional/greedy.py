"""A first solution."""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.model import Model
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import kernel


@kernel
def _fill(model: Model, order: Integers, wanted: Integers, room: Integers, amounts: Integers) -> None:
    for item in order:
        more = wanted[item] - amounts[item]
        for row in range(len(room)):
            if more * model.weights[item, row] > room[row]:
                more = room[row] // model.weights[item, row]
        amounts[item] += more
        for row in range(len(room)):
            room[row] -= more * model.weights[item, row]


def greedy(model: Model, prices: Floats, fractions: Floats) -> Integers:
    """Round `fractions` down, then add what fits, by falling profit for the priced weight."""
    order = ((model.weights * prices).sum(axis=1) / model.profits).argsort(kind="stable")
    room = model.capacities.copy()
    amounts = np.zeros_like(model.copies)
    _fill(model, order, (fractions + 1e-6).clip(0, model.copies).astype(np.int64), room, amounts)
    _fill(model, order, model.copies, room, amounts)
    return amounts
