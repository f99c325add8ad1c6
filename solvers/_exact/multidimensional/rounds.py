"""Targets that fall from the LP bound. A *round* searches all planes for one, and so lowers the bound to below it."""

import math

from solvers._exact.multidimensional.pieces import LEVELS, MOST_MOVES, count_sets, levels_of
from solvers._exact.multidimensional.planes import Plane

_FIRST_MOVES = 26  # beside the fractional items
_GROWTH = 16  # of the number of sets from round to round
LEAST_RISE = 1.1  # of the allowance
_LAST_RISE = 1.15  # a round that comes this near to the end goes all the way


def next_target(top: Plane, bound: int, needed: int, least_rise: float) -> int:
    """The target after `bound` has been proved, for a search that is over at `needed`. `top` is the best plane."""
    fractional = len(top.relaxed.basis)
    allowance = top.relaxed.bound - bound - 1
    if allowance <= 0:
        allowance = float(top.costs[: fractional + _FIRST_MOVES].max(initial=0))
    else:
        costs = top.costs[fractional : top.moves_within(2 * allowance)][:MOST_MOVES]
        sets = count_sets(levels_of(costs, 2 * allowance))[-1]
        level = int(sets.searchsorted(_GROWTH * sets[LEVELS // 2], side="right")) - 1
        allowance *= max(least_rise, 2 * level / LEVELS)
    allowance = max(allowance, 2.0**-46 * top.relaxed.bound)  # less would be lost in rounding
    if allowance * _LAST_RISE >= top.allowance(needed):
        return needed
    return max(needed, min(bound, math.floor(top.relaxed.bound - allowance)))
