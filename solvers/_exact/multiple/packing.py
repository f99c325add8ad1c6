"""Heuristics that put a given selection of items into the knapsacks. They find assignments, and rule nothing out.

Every item starts in some knapsack, even if that is overloaded. A local search then lowers the cost of the overloads.
Each step takes an overloaded knapsack, and makes its best exchange of a subset of its items for a subset of another
knapsack's. Where that gains nothing, the knapsack's overload becomes dearer, so that it moves on later (guided local
search). Between the steps, random knapsacks make exchanges that cost nothing, without which the search is soon stuck.
"""

import heapq
from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.multiple.progress import Flags, Progress
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline, kernel, step
from solvers._kernels.random import Stream, below, uniform
from solvers._problems.multiple import LEFT_OUT
from solvers._problems.multiple.evaluator import drop_and_add

_MOST_PARTNERS = 200  # One step looks at so many other knapsacks.
_MOST_SUBSETS = 2**19  # All knapsacks together list at most so many subsets.
_SHUFFLES = 5  # After each step, so many random knapsacks look at so many others:
_SHUFFLE_PARTNERS = 3
_FIXED_COST = 0.005  # Any overload costs this share of the largest weight, so that overloads gather in few knapsacks.
_PENALTY_STEP = 0.2
_FADING = 5e-4  # Each step takes this share off what has been added to the penalties.
_NOISE = 1e-3
_SECONDS_PER_SUBSET = 5e-9
_SLICE_SUBSETS = 2**22


class _Packing(NamedTuple):
    weights: Integers
    rooms: Integers  # This is negative where a knapsack is overloaded.
    members: Integers  # By [knapsack, place], these are the items that may move.
    sizes: Integers  # This is each knapsack's number of members.
    subsets: Integers  # By [knapsack, rank], these are the (weight, mask) of the first members' subsets, by weight.
    spare: Integers
    penalties: Floats  # This is what a unit of overload costs in each knapsack.
    fixed_cost: float
    width: int  # Subsets are made of at most so many members.
    stream: Stream


@step
def _list_subsets(packing: _Packing, knapsack: int) -> None:
    """Draw the members that may move next, and list their subsets by rising weight."""
    members = packing.members[knapsack]
    size = packing.sizes[knapsack]
    subsets = packing.subsets[knapsack]
    old = packing.spare
    subsets[0, 0] = 0
    subsets[0, 1] = 0
    for place in range(min(size, packing.width)):
        other = place + below(packing.stream, size - place)
        members[place], members[other] = members[other], members[place]
        weight = packing.weights[members[place]]
        count = 1 << place
        for rank in range(count):
            old[rank, 0] = subsets[rank, 0]
            old[rank, 1] = subsets[rank, 1]
        without = 0
        for rank in range(2 * count):
            if without < count and old[without, 0] <= old[rank - without, 0] + weight:
                subsets[rank, 0] = old[without, 0]
                subsets[rank, 1] = old[without, 1]
                without += 1
            else:
                subsets[rank, 0] = old[rank - without, 0] + weight
                subsets[rank, 1] = old[rank - without, 1] | count


@inline
def _cost(packing: _Packing, knapsack: int, room: int) -> float:
    return packing.penalties[knapsack] * (packing.fixed_cost - room) if room < 0 else 0.0


@step
def _best_exchange(packing: _Packing, first: int, second: int) -> tuple[float, int, int]:
    """Return the change in cost of the best exchange between two knapsacks, and the ranks of its two subsets.

    Ties fall at random. For each subset that `first` gives, only the subsets of `second` are tried that just make
    one of the two knapsacks fit, or one of those that make both fit.
    """
    given = packing.subsets[first]
    taken = packing.subsets[second]
    first_room = packing.rooms[first]
    second_room = packing.rooms[second]
    taken_count = 1 << min(packing.sizes[second], packing.width)
    least = np.inf
    best = (0, 0)
    low = 0  # From this rank on, the second knapsack fits.
    high = 0  # Before this rank, the first knapsack fits.
    for i in range(1 << min(packing.sizes[first], packing.width)):
        while low < taken_count and given[i, 0] - taken[low, 0] > second_room:
            low += 1
        while high < taken_count and taken[high, 0] - given[i, 0] <= first_room:
            high += 1
        one = high - 1
        other = low
        if low < high:
            one = low + below(packing.stream, high - low)
            other = -1
        for j in (one, other):
            if 0 <= j < taken_count:
                moved = given[i, 0] - taken[j, 0]
                cost = _cost(packing, first, first_room + moved) + _cost(packing, second, second_room - moved)
                are_single = given[i, 1] & (given[i, 1] - 1) == 0 and taken[j, 1] & (taken[j, 1] - 1) == 0
                if cost <= least + _NOISE and not (moved == 0 and are_single):
                    cost -= _NOISE * uniform(packing.stream)
                    if cost < least:
                        least = cost
                        best = (i, j)
    return least - _cost(packing, first, first_room) - _cost(packing, second, second_room), best[0], best[1]


@step
def _send(packing: _Packing, source: int, target: int, rank: int) -> None:
    """Move a subset to the end of the target's members, whose own subsets therefore stay valid."""
    weight = packing.subsets[source, rank, 0]
    packing.rooms[source] += weight
    packing.rooms[target] -= weight
    for place in range(packing.width - 1, -1, -1):
        if packing.subsets[source, rank, 1] >> place & 1:
            packing.members[target, packing.sizes[target]] = packing.members[source, place]
            packing.sizes[target] += 1
            packing.sizes[source] -= 1
            packing.members[source, place] = packing.members[source, packing.sizes[source]]


@step
def _exchange(packing: _Packing, first: int, partners: int) -> int:
    """Make a knapsack's best exchange with one of so many partners, unless that costs more. Return the work."""
    knapsacks = len(packing.rooms)
    most_members = packing.members.shape[1] - packing.width
    own_work = 8 + (2 << min(packing.sizes[first], packing.width))
    work = own_work
    best = (np.inf, 0, 0)
    partner = -1
    start = below(packing.stream, knapsacks)
    for turn in range(min(knapsacks, partners)):
        second = (start + turn) % knapsacks
        if second != first and max(packing.sizes[first], packing.sizes[second]) <= most_members:
            found = _best_exchange(packing, first, second)
            work += own_work + (1 << min(packing.sizes[second], packing.width))
            if found[0] < best[0]:
                best = found
                partner = second
    if best[0] > -2 * _NOISE and packing.rooms[first] < 0:
        packing.penalties[first] += _PENALTY_STEP
    if best[0] <= 0:
        _send(packing, first, partner, best[1])
        _send(packing, partner, first, best[2])
        _list_subsets(packing, partner)
    if best[0] <= 0 or packing.sizes[first] > packing.width:
        _list_subsets(packing, first)
    return work


@kernel
def _search(packing: _Packing, work: int) -> int:
    """Go on until nothing is overloaded, or about `work` subsets are looked at. Return the work done."""
    knapsacks = len(packing.rooms)
    for knapsack in range(knapsacks):
        _list_subsets(packing, knapsack)
    done = 0
    while done < work:
        chosen = -1
        overloaded = 0
        for knapsack in range(knapsacks):
            packing.penalties[knapsack] += _FADING * (1 - packing.penalties[knapsack])
            if packing.rooms[knapsack] < 0:
                overloaded += 1
                if below(packing.stream, overloaded) == 0:
                    chosen = knapsack
        if chosen < 0:
            break
        done += knapsacks + _exchange(packing, chosen, _MOST_PARTNERS)
        for _ in range(_SHUFFLES):
            done += _exchange(packing, below(packing.stream, knapsacks), _SHUFFLE_PARTNERS)
    return done


def _spread(progress: Progress, assignment: Integers, items: Integers) -> None:
    """Put each item, heaviest first, into the knapsack with the most room, whether it fits or not."""
    heap = [(-room, knapsack) for knapsack, room in enumerate(progress.rooms(assignment).tolist())]
    heapq.heapify(heap)
    chosen = []
    for weight in progress.weights[items[::-1]].tolist():
        excess, knapsack = heap[0]
        heapq.heapreplace(heap, (excess + weight, knapsack))
        chosen.append(knapsack)
    assignment[items[::-1]] = chosen
    progress.work += 1e-6 * len(items)


def _new_packing(progress: Progress, assignment: Integers) -> _Packing:
    knapsacks = len(progress.capacities)
    # Two knapsacks have 4^width exchanges. Among all partners, some should move any given weight exactly.
    width = ((64 * int(progress.weights[-1]) // knapsacks).bit_length() + 1) // 2
    width = max(4, min(width, 16, (_MOST_SUBSETS // knapsacks).bit_length() - 1))

    items = progress.rng.permutation(np.flatnonzero(assignment != LEFT_OUT))
    items = items[np.argsort(assignment[items], kind="stable")]
    owners = assignment[items]
    places = np.arange(len(items)) - np.searchsorted(owners, owners)
    may_move = places < 3 * width
    members = np.zeros((knapsacks, 6 * width), np.int64)
    members[owners[may_move], places[may_move]] = items[may_move]
    sizes = np.bincount(owners[may_move], minlength=knapsacks)
    subsets = np.empty((knapsacks + 1, 2**width, 2), np.int64)
    rooms = progress.rooms(assignment)
    fixed_cost = _FIXED_COST * float(progress.weights[-1])
    stream = progress.rng.integers(2**64, size=1, dtype=np.uint64)
    return _Packing(
        progress.weights, rooms, members, sizes, subsets[1:], subsets[0], np.ones(knapsacks), fixed_cost, width, stream
    )


def _usual_work(packing: _Packing) -> float:
    """Return how many subsets one try may look at. Few items need few steps, and each knapsack needs at least one."""
    knapsacks = len(packing.rooms)
    partners = min(knapsacks, _MOST_PARTNERS) + _SHUFFLES * _SHUFFLE_PARTNERS
    step_work = 3 * partners * 2 ** min(packing.width, int(packing.sizes.mean()) + 1)
    steps = min(int(packing.sizes.sum()) ** 2 / 8, _SLICE_SUBSETS * max(1, knapsacks / 50) / step_work)
    return max(steps, knapsacks) * step_work


def pack(progress: Progress, selection: Flags, effort: float, start: Integers | None = None) -> bool:
    """Try to pack the selected items, and return whether they fit. Offer the result, after a repair if they do not.

    `effort` is a multiple of the usual work. `start` may give the knapsacks of some items to begin with.
    """
    assignment = np.full(len(selection), LEFT_OUT) if start is None else np.where(selection, start, LEFT_OUT)
    _spread(progress, assignment, np.flatnonzero(selection & (assignment == LEFT_OUT)))
    packing = _new_packing(progress, assignment)
    left = int(effort * _usual_work(packing))
    overload = np.inf
    while left > 0 and packing.rooms.min() < 0 and not progress.is_over:
        done = _search(packing, min(left, _SLICE_SUBSETS))
        left -= done
        progress.work += done * _SECONDS_PER_SUBSET
        before = overload
        overload = -int(packing.rooms.clip(max=0).sum())
        if overload > max(progress.weights[-1], 0.9 * before):  # It is far from fitting, and no longer gains much.
            break
    owners, places = np.nonzero(np.arange(packing.members.shape[1]) < packing.sizes[:, None])
    assignment[packing.members[owners, places]] = owners
    progress.offer(repaired(progress, assignment))
    return bool(packing.rooms.min() >= 0)


def repaired(progress: Progress, assignment: Integers) -> Integers:
    """Return a copy of an assignment that is feasible and full."""
    assignment = assignment.copy()
    drop_and_add(progress.weights, progress.by_ratio, progress.rooms(assignment), assignment)
    progress.work += 1e-4 + 5e-8 * len(assignment)
    return assignment
