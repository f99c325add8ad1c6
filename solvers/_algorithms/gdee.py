"""GDEE: Lv, Wang, Huang, Cheng and Li (2016).

"Solving 0-1 knapsack problem by greedy degree and expectation efficiency".

Eqs. 10 and 14 subtract weights from a profit; we subtract profits, as the DEE paper's Formula 4 does. A zero
denominator scores infinity, the later of two equal items is evicted first, and a pass ends by adding what still fits.
Each pass, the dynamic one included, is one evaluation. Ties go to the dynamic pass, then to the lowest target.
Algorithm 3 tests only the target, which overfills the paper's example KP2, so a static pass tests the capacity too.
docs/solvers.md explains the readings that the parameters choose.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._algorithms.greedy import greedy_bits
from solvers._common.numbers import Integers, unscale
from solvers._kernels.expectation import Terms, load_by_score, score, score_terms
from solvers._kernels.heap import Heap, new_heap, pop, push
from solvers._problems import Knapsack
from solvers._problems.kp01.layout import Items, sorted_items
from solvers._runs.parameters import Probability
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers._runs.split import Split
from solvers.kit import Bits, add, fill, in_problem_order, inline, kernel, step, total

_DYNAMIC = -1  # in place of a target
_LOG_SIZE = 1024
_STRETCH = 16
_ITEMS_BETWEEN_CLOCK_READINGS = 2**20


class Passes(NamedTuple):
    """What every pass starts from: the first m items are in for good."""

    items: Items
    terms: Terms
    fixed: int  # m
    profit: int
    room: int
    target_only: bool  # whether a static pass leaves the capacity to its end
    heap: Heap  # working space
    bits: Bits  # after a pass, its selection


def greedy_degree(items: Items, greedy: Bits, lam: float, xi: float, degree: str, halving: bool) -> int:
    """Return m, by Algorithm 1 and Eq. 2."""
    weight_share = np.append(0, items.weights.cumsum()) / items.weights.dot(greedy)
    profit_share = np.append(0, items.profits.cumsum()) / items.profits.dot(greedy)
    larger = np.maximum(weight_share, profit_share)
    smaller = np.minimum(weight_share, profit_share)

    start = len(greedy) // 2
    taken = int(greedy.sum())
    while halving and taken < start:
        start //= 2
    before_break = int(greedy.argmin())
    start = min(start, before_break)  # Definition 1: greedy takes all of the first m

    share = smaller if degree == "both" else larger
    if share[start] > lam:
        return int(np.searchsorted(share, lam, side="right")) - 1
    return min(before_break, max(start, int(np.searchsorted(larger, xi, side="left")) - 1))


@step
def _skip_evicted(passes: Passes, start: int, wanted: int, room: int, lowest: float) -> int:
    """Pass over blocks of items that would each be put in only to be evicted at once.

    An item that neither fits nor scores above the heap's lowest changes nothing, so all of a block sees the same state.
    """
    items = passes.items
    expected = float(wanted)
    left = float(room)
    while start + _STRETCH <= len(items.weights):
        matter = 0
        for offset in range(_STRETCH):
            i = np.uint64(start + offset)
            fits = (items.weights[i] <= room) & (items.profits[i] <= wanted)
            matter += fits | (score(passes.terms, i, expected, left) > lowest)
        if matter:
            break
        start += _STRETCH
    return start


@step
def _pass(passes: Passes, target: int) -> int:
    """Run Algorithm 2, or Algorithm 3 for a target. Return the profit."""
    items = passes.items
    terms = passes.terms
    heap = passes.heap
    bits = passes.bits
    profit = passes.profit
    room = passes.room
    held = 0
    unchanged = 0
    ceiling = np.iinfo(np.int64).max if target == _DYNAMIC else target
    tail = bits[passes.fixed :]
    for j in range(len(tail)):
        tail[j] = 0

    item = passes.fixed
    while item < len(bits) and room > 0:
        i = np.uint64(item)
        expected = room * terms.previous_ratios[i] if target == _DYNAMIC else float(target - profit)
        value = score(terms, i, expected, float(room))
        lowest = heap.scores[0] if held else np.inf
        if (items.weights[i] <= room and items.profits[i] <= ceiling - profit) or value > lowest:
            push(heap, held, value, item)
            bits[i] = 1
            held = held + 1
            unchanged = 0
            profit = profit + items.profits[i]
            room = room - items.weights[i]
            while room < 0 or profit > ceiling:
                evicted = np.uint64(pop(heap, held))
                bits[evicted] = 0
                held = held - 1
                profit = profit - items.profits[evicted]
                room = room + items.weights[evicted]
        else:
            unchanged += 1
        item += 1
        if unchanged == _STRETCH and target != _DYNAMIC:
            item = _skip_evicted(passes, item, target - profit, room, lowest)
            unchanged = 0

    if room < items.lightest[passes.fixed] or add(items, bits, room) == room:
        return profit
    profit = passes.profit
    profits = items.profits[passes.fixed :]
    for j in range(len(tail)):
        profit += profits[j] & -np.int64(tail[j])
    return profit


@step
def _target_only_pass(passes: Passes, target: int) -> int:
    """Run Algorithm 3, testing T alone. At its end the lowest scores go until the rest fit. Return the profit."""
    items = passes.items
    heap = passes.heap
    bits = passes.bits
    wanted = target - passes.profit
    room = passes.room
    held = 0
    fill(bits[passes.fixed :], 0)
    for item in range(passes.fixed, len(bits)):
        if wanted == 0:
            break
        push(heap, held, score(passes.terms, item, float(wanted), float(room)), item)
        bits[item] = 1
        held = held + 1
        wanted = wanted - items.profits[item]
        room = room - items.weights[item]
        while wanted < 0:
            evicted = pop(heap, held)
            bits[evicted] = 0
            held = held - 1
            wanted = wanted + items.profits[evicted]
            room = room + items.weights[evicted]
    while room < 0:
        evicted = pop(heap, held)
        bits[evicted] = 0
        held = held - 1
        room += items.weights[evicted]
    add(items, bits, room)
    return total(items.profits, bits)


@inline
def _profit(passes: Passes, target: int) -> int:
    if passes.target_only and target != _DYNAMIC:
        return _target_only_pass(passes, target)
    return _pass(passes, target)


@kernel
def _least_profit(passes: Passes, start: int, stop: int, least: int) -> int:
    for target in range(start, stop):
        least = min(least, _profit(passes, target))
    return least


@kernel
def _sweep(passes: Passes, start: int, stop: int, best: int, log: Integers) -> tuple[int, int]:
    """Log each target that beats `best`, until the log is full. Return the entries made and the next target."""
    entries = 0
    for target in range(start, stop):
        if entries == len(log):
            return entries, target
        profit = _profit(passes, target)
        if profit > best:
            log[entries, 0] = target
            log[entries, 1] = profit
            best = profit
            entries = entries + 1
    return entries, stop


def _improvements(passes: Passes, start: int, stop: int, best: int) -> list[tuple[int, int]]:
    found: list[tuple[int, int]] = []
    log = np.empty((_LOG_SIZE, 2), np.int64)
    while start < stop:
        entries, start = _sweep(passes, start, stop, found[-1][1] if found else best, log)
        found += map(tuple, log[:entries].tolist())
    return found


def _selection(passes: Passes, target: int) -> NDArray[np.bool_]:
    _improvements(passes, target, target + 1, 0)
    return in_problem_order(passes.items, passes.bits)


@dataclass(frozen=True)
class Updates:
    """The N static updates: unit k is the pass for the target `lowest_target + k`."""

    passes: Passes
    lowest_target: int
    dynamic_profit: int


def _record_worst(problem: Knapsack, search: Search, updates: Updates, units: int) -> None:
    """Return the least profit of the passes that the budget allows.

    Shards keep only their best, so this repeats them.
    """
    least = updates.dynamic_profit
    stop = updates.lowest_target + min(units, search.evaluations_left)
    stride = max(1, _ITEMS_BETWEEN_CLOCK_READINGS // problem.size)
    for start in range(updates.lowest_target, stop, stride):
        if search.done:
            return
        least = _least_profit(updates.passes, start, min(stop, start + stride), least)
    search.record(worst=float(unscale(least, problem.profit_decimals)))


def prepare(
    problem: Knapsack,
    search: Search,
    lam: float,
    xi: float,
    degree: str,
    halving: bool,
    bound: str,
    static_test: str,
    model: str,
    worst: bool,
) -> tuple[Updates, int]:
    """Run greedy, find the greedy degree, and make the dynamic pass."""
    items = sorted_items(problem)
    greedy = greedy_bits(items)
    taken = int(greedy.sum())
    greedy_profit = int(items.profits.dot(greedy))
    m = greedy_degree(items, greedy, lam, xi, degree, halving)
    passes = Passes(
        items=items,
        terms=score_terms(items),
        fixed=m,
        profit=int(items.profits[:m].sum()),
        room=problem.capacity - int(items.weights[:m].sum()),
        target_only=static_test == "target",
        heap=new_heap(problem.size + 1),
        bits=np.ones(problem.size, np.uint8),
    )

    if model == "ratio":  # Eq. 3 has one pass and no updates
        first = search.evaluate(in_problem_order(items, load_by_score(items, m, passes.terms.factors)))
        profits = {"Goptp": greedy_profit}
        updates = Updates(passes, first, first)
        units = 0
    else:
        first = search.evaluate(_selection(passes, _DYNAMIC))
        next_item = taken if bound == "theorem" else greedy.argmin()
        upper = greedy_profit + int(items.profits[next_item])  # Theorem 1
        profits = {"Goptp": greedy_profit, "Doptp": first, "Uoptp": upper}
        updates = Updates(passes, min(first, greedy_profit), first)
        units = upper - updates.lowest_target  # Eq. 15
    search.record(
        m=m,
        N=units,
        Q=taken,
        GW=float(unscale(items.weights.dot(greedy), problem.weight_decimals)),
        **{name: float(unscale(value, problem.profit_decimals)) for name, value in profits.items()},
    )
    if worst:
        _record_worst(problem, search, updates, units)
    return updates, units


def shard(updates: Updates, start: int, stop: int) -> list[tuple[int, int]]:
    lowest = updates.lowest_target
    found = _improvements(updates.passes, lowest + start, lowest + stop, updates.dynamic_profit)
    return [(target - lowest, profit) for target, profit in found]


def merge(updates: Updates, unit: int) -> NDArray[np.bool_]:
    return _selection(updates.passes, updates.lowest_target + unit)


@built_in(
    "gdee",
    Knapsack,
    stochastic=False,
    citation="Lv, Wang, Huang, Cheng, Li (2016)",
    work=lambda problem: 2.0 * int(problem.profits.sum()),
    added={
        "degree": "either",
        "halving": False,
        "bound": "break",
        "static_test": "both",
        "model": "expectation",
        "worst": False,
    },
    correction=(
        "its defaults follow the paper's Eq. 2 (both shares), Algorithm 1 (halving) and Theorem 1 (item Q+1); "
        'degree = "either", halving = false and bound = "break" give the stored results'
    ),
)
def gdee(
    problem: Knapsack,
    search: Search,
    lam: Probability = 0.7,
    xi: Probability = 0.5,
    degree: Literal["both", "either"] = "both",
    halving: bool = True,
    bound: Literal["theorem", "break"] = "theorem",
    static_test: Literal["both", "target"] = "both",
    model: Literal["expectation", "ratio"] = "expectation",
    worst: bool = False,
) -> Split:
    """Greedy degree, then one dynamic and N static expectation-efficiency passes."""
    updates, units = prepare(problem, search, lam, xi, degree, halving, bound, static_test, model, worst)
    return Split(units, profits=partial(shard, updates), selection=partial(merge, updates))
