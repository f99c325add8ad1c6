"""The first steps on a 0-1 problem. They run in one kernel, since most instances need no more."""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import SUM_LIMIT, Integers
from solvers._exact.core.base import start_items
from solvers._exact.core.bounds import (
    CardinalityLp,
    bonus_bound,
    cardinality_bound,
    common_divisor,
    may_bind,
    tighten_bound,
)
from solvers._exact.core.duplicates import has_many_duplicates
from solvers._exact.core.expansion import PAUSED, PROVED, expand
from solvers._exact.core.history import make_best_moves
from solvers._exact.core.workspace import ALL, Core, new_core
from solvers._kernels.arrays import Bits, copy, total
from solvers._kernels.compile import either, step

FIRST_WORK = 600  # So many states are merged before the first bounds, plus one for every ITEMS_PER_STATE items.
ITEMS_PER_STATE = 4
_ROOM = 4  # The first arrays are so many times as large as usual, since a kernel cannot grow them.
_MOST_WORK = 2**15  # This limits one turn of the Lagrangian problem or of the real one.


class Opening(NamedTuple):
    core: Core
    base: Bits
    spare: Core  # This holds the Lagrangian problem, and is working space for the bounds.
    spare_base: Bits
    found: Bits  # the best selection, if the core's `best_history` is -1


def new_opening(profits: Integers, weights: Integers) -> Opening:
    base, spare_base, found = np.empty((3, len(profits)), np.uint8)
    spare = new_core(np.empty_like(profits), weights, 1, _ROOM)
    return Opening(new_core(profits, weights, 1, _ROOM), base, spare, spare_base, found)


@either
def relaxation_of(opening: Opening) -> CardinalityLp:
    core = opening.core
    spare = opening.spare
    size = len(opening.base)
    capacity = core.scalars[0]["capacity"]
    return CardinalityLp(
        core.profits, core.weights, capacity, spare.keys[ALL, :size], spare.ids[ALL, :size], spare.cuts
    )


@step
def _start_lagrangian(opening: Opening, multiplier: int) -> bool:
    """Start the Lagrangian problem (see strategy.py) in the spare core. Return False if its totals could overflow."""
    core = opening.core
    spare = opening.spare
    all_profit = 0.0
    for item in range(len(core.profits)):
        spare.profits[item] = max(0, core.profits[item] - multiplier)
        all_profit += core.profits[item]
    if all_profit + abs(float(multiplier)) * len(core.profits) > SUM_LIMIT / 2:
        return False
    start_items(spare, core.scalars[0].capacity, opening.spare_base)
    for item in range(len(core.profits)):
        if spare.profits[item] == 0:
            spare.signs[item] = 0
    return True


@step
def _advance_lagrangian(opening: Opening, work: int, constant: int) -> bool:
    """Work on the Lagrangian problem, and pass on its solution and its bound. Return whether it can go on."""
    core = opening.core
    spare = opening.spare
    scalars = core.scalars[0]
    spare_scalars = spare.scalars[0]
    status = expand(spare, spare_scalars.work + work)
    make_best_moves(spare, opening.spare_base)
    profit = total(core.profits, opening.spare_base)
    if profit > scalars.best:
        copy(opening.spare_base, opening.found)
        scalars.best = profit
        scalars.best_history = -1
    make_best_moves(spare, opening.spare_base)  # Making the same moves again undoes them.
    bound = spare_scalars.best if status == PROVED else spare_scalars.upper_bound
    # A least number of items holds only for solutions better than the best known.
    tighten_bound(core, max(scalars.best, constant + bound))
    return status == PAUSED


@step
def open_items(opening: Opening, capacity: int, work: int) -> bool:
    """Run the core, and try one more bound after about every `work` merged states. Return whether that is a proof."""
    core = opening.core
    scalars = opening.core.scalars[0]
    start_items(core, capacity, opening.base)
    scalars.multiplier = 0.0
    if expand(core, work) == PROVED:
        return True

    scalars.capacity = capacity - capacity % common_divisor(core.weights)
    scalars.profit_step = common_divisor(core.profits)
    lp = relaxation_of(opening)
    lp_bound = scalars.upper_bound
    tighten_bound(core, bonus_bound(lp.profits, lp.weights, lp.capacity, lp.keys, lp.ids, lp.cuts))
    if (scalars.profit_step > 1 or scalars.upper_bound < lp_bound) and expand(core, scalars.work + 4 * work) == PROVED:
        return True

    scalars.bounded_at = -1
    if has_many_duplicates(core.profits, core.weights):  # Equal items are merged first.
        return False
    scalars.bounded_at = scalars.best
    if may_bind(lp, opening.base, scalars.best):
        bound, scalars.multiplier, scalars.item_limit = cardinality_bound(lp, scalars.base_count, scalars.best)
        tighten_bound(core, bound)
    if scalars.best + scalars.profit_step > scalars.upper_bound:
        return True
    if (
        abs(scalars.multiplier) >= SUM_LIMIT
        or round(scalars.multiplier) == 0
        or not _start_lagrangian(opening, round(scalars.multiplier))
    ):
        return expand(core, scalars.work + 20 * work) == PROVED
    is_helping = True
    for _ in range(4):
        work = min(3 * work, _MOST_WORK)
        is_helping = is_helping and _advance_lagrangian(opening, work, round(scalars.multiplier) * scalars.item_limit)
        if expand(core, scalars.work + work) == PROVED:
            return True
    return False
