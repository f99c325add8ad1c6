"""The enumeration of the multidimensional engine, for rules that are a few rows and any number of separate groups.

At the LP's prices, each item has a best count and each group has a best choice. Together they are the *base*. A *move*
changes one count, or exchanges a group's choice for another. The moves are the items of a multidimensional problem with
signed weights, in which two moves of one group exclude each other. So the groups need no rows.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.engines import Enumeration
from solvers._exact.multidimensional.model import MkpModel
from solvers._exact.multidimensional.planes import LEAST_RISE, LpSolution, Plane, next_target
from solvers._exact.rules.optimise import Optimiser
from solvers._exact.rules.relaxation import PRICE_BITS
from solvers._problems.rules.bundles import Bundles
from solvers._problems.rules.model import Model
from solvers._problems.rules.rows import UNLIMITED, Rows

_MEMORY = 2**28
_WORK_PER_SECOND = 10**9
_ROUNDING = 2.0**-48  # Costs are rounded down, and the bound up, by this share.


def _as_floats(scaled: Any) -> NDArray[np.float64]:
    return np.ldexp(np.asarray(scaled, object).astype(np.float64), -PRICE_BITS)


def _moves(model: Model, groups: Rows, gains: NDArray[Any]) -> tuple[Integers, Integers, Integers]:
    """Return the base, a table with a row (item, change, item, change) for each move, and each move's group."""
    is_alone = np.bincount(groups.items, minlength=len(gains)) == 0
    base = model.most * ((gains > 0) & is_alone)
    owners, sizes, _ = Bundles.of(model.most * is_alone)
    tables = [np.column_stack([owners, np.where(base[owners] > 0, -sizes, sizes), owners, 0 * sizes])]
    labels = [len(groups) + np.arange(len(owners))]
    for group, (items, _, low, _) in enumerate(groups.each()):
        best = items[gains[items].argmax()]
        is_taken = int(low > 0 or gains[best] > 0)
        base[best] = is_taken
        others = items[base[items] == 0]
        table = [(other, 1, best, -is_taken) for other in others]
        if is_taken and low <= 0:
            table.append((best, 0, best, -1))
        tables.append(np.array(table, np.int64).reshape(-1, 4))
        labels.append(np.full(len(table), group))
    return base, np.concatenate(tables), np.concatenate(labels)


def search(optimiser: Optimiser, is_group: NDArray[np.bool_]) -> Iterator[float]:
    """Lower the optimiser's bound round by round. After each slice, yield about how many seconds it has taken in all.

    A selection is worth the bound, less the costs of its moves, less the price of the room that it leaves in the rows.
    """
    prepared = optimiser.prepared
    model = prepared.model
    rows = model.rows.only(~is_group)
    signed = prepared.prices[~is_group]
    prices = np.append(signed[rows.high < UNLIMITED], -signed[rows.low > -UNLIMITED]).clip(0)
    limits = rows.as_maximums()
    weights = limits.dense(len(model.profits)).T
    gains = (model.profits.astype(object) << PRICE_BITS) - weights.astype(object).dot(prices)
    base, table, groups = _moves(model, model.rows.only(is_group), gains)

    def changes(values: NDArray[Any]) -> NDArray[Any]:
        return (values[table[:, 0]].T * table[:, 1] + values[table[:, 2]].T * table[:, 3]).T

    floor = prepared.floor  # The enumeration counts profits from here, so that none is negative.
    bound = float(_as_floats(prices.dot(limits.high) + gains.dot(base) - (floor << PRICE_BITS)))
    bound += abs(bound) * _ROUNDING
    costs = _as_floats(-changes(gains)) * (1 - _ROUNDING)
    order = np.argsort(costs, kind="stable")
    order = order[costs[order] <= (bound - (optimiser.wanted - floor)) * (1 + 2.0**-40)]

    # Item 0 is the base, and each other item is a move. The last row, which counts items, is not needed.
    every_weight = np.vstack([base.dot(weights), changes(weights)])
    moves = MkpModel(
        profits=np.append(model.profit(base) - floor, changes(model.profits)),
        weights=np.column_stack([every_weight, np.zeros(len(every_weight), np.int64)]),
        capacities=np.append(limits.high, 0),
        copies=np.ones(len(every_weight), np.int64),
    )
    unused = np.zeros(0)
    relaxed = LpSolution(bound, np.append(_as_floats(prices), 0), unused, unused, unused, np.arange(len(limits) + 1))
    only_base = (np.arange(len(every_weight)) == 0).astype(np.int64)
    plane = Plane((1, 1), relaxed, only_base, 1 + order, np.ones_like(order), costs[order], groups[order])
    engine = Enumeration(moves, optimiser.wanted - floor, _MEMORY)
    proved = optimiser.bound - floor
    while not optimiser.is_settled:
        target = next_target(plane, min(proved, int(bound)), optimiser.wanted - floor, LEAST_RISE)
        stage = engine.stage(plane, target, 2)
        for piece in range(stage.pieces.count):
            for found in engine.explore(stage, piece, optimiser.wanted - floor):
                if found is not None:
                    counts = base.copy()
                    made = table[found[1:] > 0]
                    np.add.at(counts, made[:, ::2], made[:, 1::2])
                    assert model.admits(counts)
                    optimiser.offer(counts)
                yield engine.work / _WORK_PER_SECOND
            engine.work += 20_000  # This is Python's share of a piece.
            yield engine.work / _WORK_PER_SECOND
        proved = target - 1
        optimiser.limit(floor + proved, "multidimensional solver")
