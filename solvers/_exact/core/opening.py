"""The first steps on a 0-1 problem, in one kernel, since most instances need no more."""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import SUM_LIMIT, Integers
from solvers._exact.core.base import start_items
from solvers._exact.core.bounds import bonus_bound, common_divisor, lower_ceiling
from solvers._exact.core.cardinality import Relaxation, cardinality_bound, may_bind
from solvers._exact.core.duplicates import has_few_kinds
from solvers._exact.core.expansion import PAUSED, PROVED, expand
from solvers._exact.core.history import make_best_moves
from solvers._exact.core.workspace import ALL, Core, new_core
from solvers._kernels.arrays import Bits, copy, total
from solvers._kernels.compile import either, step

FIRST_WORK = 600  # states merged before the first bounds, and one more for so many items:
ITEMS_A_STATE = 4
_ROOM = 4  # times the usual first arrays, since a kernel cannot grow them
_MOST_WORK = 2**15  # of one turn, where the problem with fees takes turns with the real one


class Opening(NamedTuple):
    core: Core
    base: Bits
    spare: Core  # for the problem with fees, and working space for the bounds
    spare_base: Bits
    found: Bits  # the best selection, if the core's `best_history` is -1


def new_opening(profits: Integers, weights: Integers) -> Opening:
    base, spare_base, found = np.empty((3, len(profits)), np.uint8)
    spare = new_core(np.empty_like(profits), weights, 1, _ROOM)
    return Opening(new_core(profits, weights, 1, _ROOM), base, spare, spare_base, found)


@either
def relaxation_of(opening: Opening) -> Relaxation:
    core, spare, size = opening.core, opening.spare, len(opening.base)
    capacity = core.registers[0]["capacity"]
    return Relaxation(core.profits, core.weights, capacity, spare.keys[ALL, :size], spare.ids[ALL, :size], spare.cuts)


@step
def _charge(opening: Opening, fee: int) -> bool:
    """Start the problem with fees, as in fees.py, unless its totals could overflow."""
    core, spare, all_profit = opening.core, opening.spare, 0.0
    for item in range(len(core.profits)):
        spare.profits[item] = max(0, core.profits[item] - fee)
        all_profit += core.profits[item]
    if all_profit + abs(float(fee)) * len(core.profits) > SUM_LIMIT / 2:
        return False
    start_items(spare, core.registers[0].capacity, opening.spare_base)
    for item in range(len(core.profits)):
        if spare.profits[item] == 0:
            spare.signs[item] = 0
    return True


@step
def _assist(opening: Opening, work: int, fees: int) -> bool:
    """Work on the problem with fees, and pass on what it finds. Return whether it can go on."""
    core, spare = opening.core, opening.spare
    at, spare_at = core.registers[0], spare.registers[0]
    status = expand(spare, spare_at.work + work)
    make_best_moves(spare, opening.spare_base)
    profit = total(core.profits, opening.spare_base)
    if profit > at.best:
        copy(opening.spare_base, opening.found)
        at.best, at.best_history = profit, -1
    make_best_moves(spare, opening.spare_base)  # the same moves again undo them
    bound = spare_at.best if status == PROVED else spare_at.ceiling
    # A least number of items holds only for solutions better than the best known.
    lower_ceiling(core, max(at.best, fees + bound))
    return status == PAUSED


@step
def open_items(opening: Opening, capacity: int, work: int) -> bool:
    """The plain core, and each bound once about `work` more states have been merged. Return whether that is a proof."""
    core, at = opening.core, opening.core.registers[0]
    start_items(core, capacity, opening.base)
    at.fee = 0.0
    if expand(core, work) == PROVED:
        return True

    at.capacity = capacity - capacity % common_divisor(core.weights)
    at.grain = common_divisor(core.profits)
    lp = relaxation_of(opening)
    lp_bound = at.ceiling
    lower_ceiling(core, bonus_bound(lp.profits, lp.weights, lp.capacity, lp.keys, lp.ids, lp.cuts))
    if (at.grain > 1 or at.ceiling < lp_bound) and expand(core, at.work + 4 * work) == PROVED:
        return True

    at.counted_at = -1
    if has_few_kinds(core.profits, core.weights):  # merging them comes first
        return False
    at.counted_at = at.best
    if may_bind(lp, opening.base, at.best):
        bound, at.fee, at.fee_count = cardinality_bound(lp, at.base_count, at.best)
        lower_ceiling(core, bound)
    if at.best + at.grain > at.ceiling:
        return True
    if abs(at.fee) >= SUM_LIMIT or round(at.fee) == 0 or not _charge(opening, round(at.fee)):
        return expand(core, at.work + 20 * work) == PROVED
    is_helping = True
    for _ in range(4):
        work = min(3 * work, _MOST_WORK)
        is_helping = is_helping and _assist(opening, work, round(at.fee) * at.fee_count)
        if expand(core, at.work + work) == PROVED:
            return True
    return False
