"""GR-DKP, Algorithm 4 of He et al. (2016), counting the weight of every selected item.

It works on one choice a group, so that nearly all of it is vectorised loops over the groups.
"""

import numpy as np

from solvers._kernels.arrays import Bits, total
from solvers._kernels.compile import inline, step
from solvers._kernels.order import BLOCK
from solvers._problems.dkp.layout import NONE, Groups


@inline
def _chosen(choice: int, first: int, second: int, third: int) -> np.int64:
    """Return the chosen item's number, or 0. It uses masks, since branches would keep the loops from vectorising."""
    return first & -np.int64(choice == 0) | second & -np.int64(choice == 1) | third & -np.int64(choice == 2)


@step
def _resolve_conflicts(groups: Groups, bits: Bits) -> int:
    """Settle each group's choice, and return the capacity left."""
    choices = groups.choices
    keep = groups.keep
    for g in range(len(choices)):
        first = bits[3 * g]
        second = bits[3 * g + 1]
        third = bits[3 * g + 2]
        kept = keep[g]
        alone = np.uint8(NONE - 3 * first - 2 * second - third)
        choices[g] = kept if np.uint8(first + second + third) > 1 else alone
    for g in range(len(groups.runner_up)):
        if choices[g] == keep[g] and not bits[3 * g + keep[g]]:  # the other two are selected
            choices[g] = groups.runner_up[g]
    room = groups.capacity
    held = groups.held_weights
    w0 = groups.weight_planes[0]
    w1 = groups.weight_planes[1]
    w2 = groups.weight_planes[2]
    for g in range(len(choices)):
        weight = _chosen(choices[g], w0[g], w1[g], w2[g])
        held[g] = weight
        room -= weight
    return room


@step
def _drop(groups: Groups, room: int) -> int:
    """Take items out from the end of H until the rest fit."""
    choices = groups.choices
    held = groups.held_weights
    ranks = groups.held_ranks
    r0 = groups.rank_planes[0]
    r1 = groups.rank_planes[1]
    r2 = groups.rank_planes[2]
    for g in range(len(choices)):
        ranks[g] = _chosen(choices[g], r0[g], r1[g], r2[g])

    # Bisect for the place in H where dropping ends: all from `stop` on must go, and all from `start` on suffice.
    start = 0
    stop = len(groups.ranked)
    freed = 0
    while stop - start > 4 * BLOCK:
        middle = (start + stop) // 2
        weight = 0
        for g in range(len(choices)):
            weight += held[g] & -np.int64(ranks[g] >= np.int32(middle))
        if room + weight >= 0:
            start = middle
        else:
            stop = middle
            freed = weight
    room += freed
    while room < 0:
        stop -= 1
        group = np.uint64(groups.ranked[stop]) // np.uint64(3)
        room += held[group] * (ranks[group] == stop)

    cut = np.int32(stop)
    for g in range(len(choices)):
        choices[g] |= NONE * (ranks[g] >= cut)  # a conditional store of a byte would not vectorise
    return room


@step
def _add(groups: Groups, room: int) -> None:
    """Along H, give each empty group the first of its items that fits."""
    choices = groups.choices
    # While everything fits, that is each group's best item, and the groups are in the order of those.
    settled = 0
    for stride in (4 * BLOCK, BLOCK // 2, 1):
        while settled < len(choices):
            block = choices[settled : settled + stride]
            weights = groups.best_weights[settled : settled + stride]
            missing = 0
            for g in range(len(block)):
                missing += weights[g] & -np.int64(block[g] == NONE)
            if missing > room:
                break
            room = room - missing
            settled = settled + len(block)
    for g in range(settled):
        choices[g] -= (NONE - groups.best[g]) & -np.int64(choices[g] == NONE)
    if settled >= len(choices):
        return

    place = int(groups.rank_planes[groups.best[settled], settled])
    while place < len(groups.ranked) and room >= groups.lightest[place]:
        end = min(len(groups.ranked), (place | (BLOCK - 1)) + 1)
        if room >= groups.block_lightest[place // BLOCK]:
            items = groups.ranked[place:end]
            weights = groups.ranked_weights[place:end]
            for j in range(len(items)):
                group = np.uint64(items[j]) // np.uint64(3)
                if (weights[j] <= room) & (choices[group] == NONE):
                    choices[group] = items[j] - 3 * np.int64(group)
                    room -= weights[j]
        place = end


@step
def repair(groups: Groups, bits: Bits) -> int:
    """Repair in place and return the profit."""
    room = _resolve_conflicts(groups, bits)
    _add(groups, _drop(groups, room) if room < 0 else room)

    choices = groups.choices
    profit = 0
    p0 = groups.profit_planes[0]
    p1 = groups.profit_planes[1]
    p2 = groups.profit_planes[2]
    for g in range(len(choices)):
        profit += _chosen(choices[g], p0[g], p1[g], p2[g])
    for g in range(len(choices)):
        choice = choices[g]
        bits[3 * g] = choice == 0
        bits[3 * g + 1] = choice == 1
        bits[3 * g + 2] = choice == 2
    return profit


@step
def profit_of(groups: Groups, bits: Bits) -> int:
    conflicts = 0
    for g in range(len(groups.choices)):
        conflicts += int(np.uint8(bits[3 * g] + bits[3 * g + 1] + bits[3 * g + 2]) > 1)
    if conflicts or total(groups.weights, bits) > groups.capacity:
        return -1
    return total(groups.profits, bits)
