"""Under one limit, an optimum is near the greedy selection, so few copies of each item are in doubt however many exist.

Copies that cost the LP bound more than its lead over a known selection are ruled out (Dembo and Hammer 1980), and
some optimum differs from the greedy selection in at most twice the largest weight of copies (Polak, Rohwedder and
Węgrzycki 2021). All of it is in exact integers.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers

_FLOATS_ORDER = 2**51  # ratios of numbers with smaller products differ as floats if they differ at all


def windows(profits: Integers, weights: Integers, quantities: Integers, capacity: int) -> tuple[Integers, Integers]:
    """Return the fewest and the most copies in some optimum. All numbers must be positive, and not all copies fit."""
    worth: NDArray[Any] = profits
    load: NDArray[Any] = weights
    if int(profits.max()) * int(weights.max()) < _FLOATS_ORDER:
        ratios = profits / weights
    else:
        worth, load = profits.astype(object), weights.astype(object)
        ratios = (worth << 128) // load
    order = np.argsort(-ratios)
    filled = np.cumsum((weights * quantities)[order])
    ratio = ratios[order[np.searchsorted(filled, capacity, side="right")]]

    # Items at the critical ratio are taken in the order given, which no sorting algorithm can change.
    greedy = np.where(ratios > ratio, quantities, 0)
    tied = np.flatnonzero(ratios == ratio)
    whole = np.searchsorted(np.cumsum((weights * quantities)[tied]), capacity - greedy.dot(weights), side="right")
    greedy[tied[:whole]] = quantities[tied[:whole]]
    critical = tied[whole]
    profit, weight = int(profits[critical]), int(weights[critical])
    greedy[critical], room = divmod(capacity - int(greedy.dot(weights)), weight)

    # The lead and the losses are times the critical weight.
    best_addition = int((np.minimum(quantities - greedy, room // weights) * profits).max())
    lead = room * profit - best_addition * weight
    losses = np.abs(worth * weight - load * profit)
    farthest = 2 * int(weights[losses <= lead].max())
    reach = np.where(losses > 0, np.minimum(lead // np.maximum(losses, 1), farthest), farthest).astype(np.int64)
    fewer, more = np.minimum(reach, greedy), np.minimum(reach, quantities - greedy)

    # The critical item fills what the others leave.
    own_fewer, own_more = int(fewer[critical]), int(more[critical])
    fewer[critical] = more[critical] = 0
    fewer[critical], more[critical] = (
        min(own_fewer, max(0, -((room - int(more.dot(weights))) // weight))),
        min(own_more, (room + int(fewer.dot(weights))) // weight),
    )
    return greedy - fewer, greedy + more
