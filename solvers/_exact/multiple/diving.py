"""A diving heuristic, which finds assignments and rules nothing out.

It fills some knapsacks as the LP suggests and solves the LP of the rest again. If the bound falls short, it goes back.
"""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.multiple.packing import pack, repaired
from solvers._exact.multiple.patterns import Node, PatternBound, PatternLp
from solvers._exact.multiple.progress import Flags, Progress
from solvers._kernels.arrays import Floats
from solvers._problems.multiple import LEFT_OUT

_CHOICES = 3  # So many patterns are tried at each level.
_WHOLE = 0.999
_NOISE = 0.2  # It makes one dive differ from the last.
_FAILURES_PER_JUMP = 3  # After so many failures, the deepest third of the waiting choices is given up.


class _Partial(NamedTuple):
    """An assignment in which some knapsacks are finished, and the others are empty."""

    bound: int
    assignment: Integers
    is_empty: Flags


def _with_pattern(progress: Progress, partial: _Partial, shares: Floats, places: Integers) -> _Partial | None:
    """Give each place the heaviest item that the LP takes, and use the smallest knapsack that holds them."""
    items = np.flatnonzero((shares > 0.01) & (partial.assignment == LEFT_OUT)).tolist()
    chosen = []
    for place in places.tolist():
        if rank := int(np.searchsorted(items, place, side="right")):
            chosen.append(items.pop(rank - 1))
    knapsacks = np.flatnonzero(partial.is_empty & (progress.capacities >= progress.weights[chosen].sum()))
    if not chosen or not len(knapsacks):
        return None
    assignment = partial.assignment.copy()
    is_empty = partial.is_empty.copy()
    assignment[chosen] = knapsacks[0]
    is_empty[knapsacks[0]] = False
    return _Partial(partial.bound, assignment, is_empty)


def _children(progress: Progress, lp: PatternLp, partial: _Partial, shares: Floats) -> list[_Partial]:
    """Use the patterns that the LP uses whole, and then one of those that it uses most. The best choice is last."""
    patterns = lp.used_patterns()
    whole = partial
    for use, places in patterns:
        for _ in range(int(use + 1 - _WHOLE)):
            whole = _with_pattern(progress, whole, shares, places) or whole
    fractional = [pattern for pattern in patterns if pattern[0] < _WHOLE]
    fractional.sort(key=lambda pattern: pattern[0] * (1 + _NOISE * progress.rng.random()))
    children = [_with_pattern(progress, whole, shares, places) for _, places in fractional[-_CHOICES:]]
    return [child for child in children if child] or ([] if whole is partial else [whole])


def _solve_rest(progress: Progress, lp: PatternLp, node: Node, partial: _Partial, target: int) -> PatternBound | None:
    """Solve the LP of the empty knapsacks. Return None if the whole cannot reach the target."""
    is_placed = partial.assignment != LEFT_OUT
    placed = int(is_placed.sum())
    profit = int(progress.profits.dot(is_placed))
    rest = Node(node.lower & ~is_placed, node.upper & ~is_placed, max(0, node.fewest - placed), node.most - placed)
    if not partial.is_empty.any() or rest.most < max(1, rest.lower.sum()):
        return None
    found = lp.solve(rest, partial.bound - profit, target - profit, partial.is_empty)
    return found._replace(bound=found.bound + profit) if found.bound + profit >= target else None


def dive(progress: Progress, lp: PatternLp, node: Node, bound: int, target: int, most_failures: float) -> None:
    """Look for assignments within a node that are worth the target, and offer them."""
    deepest = _Partial(bound, np.full(len(node.lower), LEFT_OUT), np.ones(len(progress.capacities), np.bool_))
    selection = np.zeros_like(node.lower)  # This is what the LP takes at the deepest point that has not failed.
    waiting = [deepest]
    failures = 0
    while waiting and failures < most_failures and progress.best < bound and not progress.is_over:
        partial = waiting.pop()
        found = _solve_rest(progress, lp, node, partial, max(target, progress.needed))
        children = _children(progress, lp, partial._replace(bound=found.bound), found.shares) if found else []
        waiting += children
        if found and partial.is_empty.sum() <= deepest.is_empty.sum():
            deepest = partial
            selection = (partial.assignment != LEFT_OUT) | (found.shares > 0.5)
        if not children:
            progress.offer(repaired(progress, partial.assignment))
            failures += 1
            if failures % _FAILURES_PER_JUMP == 0:
                del waiting[max(1, 2 * len(waiting) // 3) :]
    if progress.profits.dot(selection) >= progress.needed:
        pack(progress, selection, 0.5, deepest.assignment)
