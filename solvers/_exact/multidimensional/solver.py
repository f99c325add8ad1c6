"""The order of the work: the LP and a greedy solution, a short tree, the race, and then the rest as a `Proof`."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from solvers._common.numbers import Integers
from solvers._exact.core.nested import solve_nested
from solvers._exact.multidimensional import basis
from solvers._exact.multidimensional.engines import Branching, Enumeration
from solvers._exact.multidimensional.model import MergedProblem, binding_rows, greedy
from solvers._exact.multidimensional.planes import find_planes, relax
from solvers._exact.multidimensional.race import Descent, race
from solvers._exact.multidimensional.schedule import Schedule
from solvers._exact.multidimensional.tree import EXHAUSTED, FOUND, SLICE_WORK, search_tree
from solvers._problems import MultidimensionalKnapsack
from solvers._runs.proof import Proof
from solvers._runs.search import Search

_DEFAULT_MEMORY = 2**31
_PLAIN_LPS = 3  # The plain tree gets so many times the work of the first LP.
_MOST_FRACTIONAL = 16  # The enumeration is tried if the LP has at most so many fractional items.


def solve(problem: MultidimensionalKnapsack, search: Search) -> Proof | None:
    """Solve a reduced problem, or return what is left of its proof."""
    weights, capacities = binding_rows(problem)
    if len(capacities) == 1:
        _solve_one_row(problem.profits, weights[0], int(capacities[0]), search)
        return None

    preparation = _Preparation(MergedProblem(problem.profits, weights, capacities), search)
    for amounts in preparation.steps():
        if amounts is not None:
            preparation.offer(amounts)
        if preparation.bound < preparation.needed or search.seconds_left <= 0:
            break
    preparation.close()
    return preparation.proof


class _Preparation:
    """The work before the proof is spread over workers. Profits are in the model's units."""

    def __init__(self, merged: MergedProblem, search: Search) -> None:
        self._merged = merged
        self._model = merged.model
        self._search = search
        self._memory = int(0.5 * search.budget.memory) if search.budget.memory else _DEFAULT_MEMORY
        self.needed = 0  # one more than the best profit
        self.bound = int(self._model.profits.dot(self._model.copies))
        self.proof: Proof | None = None

    def offer(self, amounts: Integers) -> None:
        if (profit := int(amounts.dot(self._model.profits))) >= self.needed:
            self.needed = profit + 1
            self._search.submit(self._merged.selection(amounts))

    def close(self) -> None:
        if not self.needed:  # There was no time or no memory for an LP.
            self.offer(greedy(self._model, 1 / (self._model.capacities + 1.0), np.zeros(len(self._model.copies))))
        self._search.prove(max(self.bound, self.needed - 1) * self._merged.profit_step)

    def steps(self) -> Iterator[Integers | None]:
        """Yield solutions, and None after each slice of work. The caller stops as soon as the bound is met."""
        model = self._model
        size = int(self._model.capacities[-1])
        memory = self._memory - basis.bytes_needed(model)
        if memory < 0:
            self._search.stopped_by("memory")
            return
        branching = Branching(model)
        lp = branching.lp
        tree = branching.tree
        root = yield from relax(model, lp, tree, (0, size), 0)
        self._limit(root.bound)
        yield greedy(model, root.prices, root.amounts)

        tree.scalars["needed"] = self.needed
        goal = (1 + _PLAIN_LPS) * branching.work
        while branching.work < goal:
            status = search_tree(model, lp, tree, min(SLICE_WORK, goal - branching.work), False)
            if status == EXHAUSTED:
                self._limit(0)
            yield tree.amounts if status == FOUND else None

        planes = yield from find_planes(model, lp, tree, root, self.needed)
        self._limit(planes[0].relaxed.bound if planes else 0)
        yield None

        engines: list[Branching | Enumeration] = [branching]
        if np.count_nonzero(root.basis >= len(root.basis)) <= _MOST_FRACTIONAL:
            engines.insert(0, Enumeration(model, self.needed, memory))
        descents = [Descent(engine, planes, self.bound, lambda: self.needed) for engine in engines]
        for found in race(model, planes, descents):
            self._limit(min(descent.bound for descent in descents))
            yield found
        self.proof = _as_proof(Schedule(model, planes, _winner(descents), self.bound, self.needed), self._merged)

    def _limit(self, bound: float) -> None:
        self.bound = min(self.bound, math.floor(bound))


def _winner(descents: list[Descent]) -> Descent:
    """Choose the engine with the lower bound, then the one with the better solution, and on a tie the tree."""
    return min(reversed(descents), key=lambda descent: (descent.bound, -descent.needed))


def _as_proof(schedule: Schedule, merged: MergedProblem) -> Proof:
    def explore(unit: int, floor: int) -> Iterator[tuple[int, ArrayLike] | None]:
        for amounts in schedule.explore(unit, floor // merged.profit_step + 1):
            if amounts is None:
                yield None
            else:
                yield int(amounts.dot(merged.model.profits)) * merged.profit_step, merged.selection(amounts)

    return Proof(explore, lambda stop: schedule.bound(stop) * merged.profit_step, schedule.key)


def _solve_one_row(profits: Integers, weights: Integers, capacity: int, search: Search) -> None:
    """Solve a problem in which only one row can bind as a 0-1 knapsack."""
    selection, bound = solve_nested(profits, weights, capacity, search, search.seconds_left)
    search.submit(selection, bound=bound)
    if bound > search.best_profit and search.seconds_left > 0:
        search.stopped_by("memory")
