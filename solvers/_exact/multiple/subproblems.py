"""Large neighbourhood search: a few knapsacks are emptied, and filled again by a short run of the tree."""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.multiple.progress import Progress
from solvers._exact.multiple.tree import BranchAndPrice
from solvers._problems.multiple import LEFT_OUT

_KNAPSACKS = 12
_PACKED_ITEMS = 48  # At most so many items are taken out of those knapsacks.
_OTHER_ITEMS = 24  # So many of the items that were left out are offered too.
_WORK = 0.04


def _draw(progress: Progress, ranked: Integers, count: int) -> Integers:
    """Return `count` entries at random. The earlier an entry is ranked, the likelier it is drawn."""
    keys = (np.arange(len(ranked)) + count / 2) * progress.rng.random(len(ranked))
    return ranked[np.argsort(keys, kind="stable")[:count]]


def improve_some_knapsacks(progress: Progress) -> None:
    """Solve one subproblem. It prefers knapsacks with much room, and items near the break."""
    assignment = progress.assignment.copy()
    knapsacks = _draw(progress, np.argsort(-progress.rooms(assignment), kind="stable"), _KNAPSACKS)
    by_ratio = progress.by_ratio
    packed = _draw(progress, by_ratio[np.isin(assignment[by_ratio], knapsacks)][::-1], _PACKED_ITEMS)
    others = _draw(progress, by_ratio[assignment[by_ratio] == LEFT_OUT], _OTHER_ITEMS)
    assignment[packed] = LEFT_OUT
    rooms = progress.rooms(assignment)[knapsacks]
    items = np.append(packed, others)
    items = items[progress.weights[items] <= rooms.max()]
    progress.work += 1e-3 + 2e-7 * len(assignment)
    if not len(items):
        return

    def report(found: Integers) -> None:
        assignment[items] = np.append(knapsacks, LEFT_OUT)[found]
        progress.offer(assignment)

    part = Progress(progress.profits[items], progress.weights[items], rooms, progress.search, report)
    part.best = int(progress.profits[packed].sum())
    for _ in BranchAndPrice(part).steps():
        if part.is_over or part.work > _WORK:
            break
    progress.work += part.work
