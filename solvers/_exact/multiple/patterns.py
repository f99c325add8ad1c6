"""The LP over *patterns*, which are the ways to fill one knapsack, and the exact bound that its duals give.

The LP takes a share of each item, and covers those shares with patterns. A pattern is a list of weights, each of which
is a place for any item that is no heavier. Patterns are generated as they are needed (Gilmore and Gomory 1961).

The bound does not rely on the LP. Give each item any price that is not negative, and each taken item any further
charge. The profit of an assignment is then the sum of three terms: its items' profits minus their prices and charges,
the charge times the number of items, and the prices of the items in each knapsack. Each term is bounded alone, in
integers: the first item by item, the second by the node's limits on that number, and the third by a dynamic program.
Profits are rounded up for this. Weights and capacities are rounded down, so that whatever fits still fits.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from solvers._common import clock
from solvers._common.numbers import Integers
from solvers._exact.multiple.progress import Flags, Progress
from solvers._kernels.arrays import Floats, fill
from solvers._kernels.compile import kernel

_MOST_CELLS = 2**21  # The dynamic program has at most so many cells, and so many columns:
_MOST_COLUMNS = 2**14
_PROFIT_BITS = 36  # Profits are scaled so that the largest has so many bits.
_PENALTY = 64.0  # A place that no pattern gives costs so many times the largest profit, so the LP is always feasible.
_LEAST_GAIN = 2**12  # A new pattern must gain this much, in scaled profit.
_PATTERNS_PER_ROW = 9  # With more than so many, the LP is built anew from the most useful ones.
_SETTINGS = "use_preprocessing: false use_scaling: false allow_simplex_algorithm_change: true"


class Node(NamedTuple):
    """The assignments that take all `lower` items, only `upper` items, and from `fewest` to `most` items."""

    lower: Flags
    upper: Flags
    fewest: int
    most: int


class PatternBound(NamedTuple):
    bound: int
    fixed: Node  # It holds all the node's assignments that are worth the needed profit.
    shares: Floats  # This is how much of each item the LP takes.


@kernel
def _fill_table(weights: Integers, prices: Integers, table: Integers) -> None:
    """Write in `table[k, room]` the highest total price of some of the first k items within that room."""
    fill(table[0], 0)
    for k in range(len(weights)):
        before = table[k]
        after = table[k + 1]
        weight = min(weights[k], len(after))
        for room in range(weight):
            after[room] = before[room]
        same = before[weight:]
        target = after[weight:]
        price = prices[k]
        for room in range(len(target)):
            target[room] = max(same[room], before[room] + price)


@kernel
def _best_patterns(
    weights: Integers, prices: Integers, table: Integers, capacities: Integers, costs: Integers, found: Integers
) -> int:
    """For each item, find the pattern that gains most with it as the heaviest item. Return how many gain enough.

    A row of `found` has the gain, the number of items, and then the items.
    """
    count = 0
    for last in range(len(weights)):
        gain = _LEAST_GAIN
        room = -1
        for k in range(len(capacities)):
            rest = capacities[k] - weights[last]
            if rest >= 0 and table[last, rest] + prices[last] - costs[k] > gain:
                gain = table[last, rest] + prices[last] - costs[k]
                room = rest
        if room < 0:
            continue
        row = found[count]
        row[0] = gain
        row[1] = 1
        row[2] = last
        for item in range(last - 1, -1, -1):
            if table[item + 1, room] != table[item, room]:
                row[2 + row[1]] = item
                row[1] += 1
                room -= weights[item]
        count += 1
    return count


def _unit(progress: Progress) -> int:
    """Return the weight that one column of the dynamic program stands for."""
    return 1 + int(progress.capacities[-1]) // min(_MOST_COLUMNS, _MOST_CELLS // len(progress.profits))


def table_bytes(progress: Progress) -> int:
    return 8 * (len(progress.profits) + 1) * (int(progress.capacities[-1]) // _unit(progress) + 1)


class PatternLp:
    """One LP for all nodes. They differ only in its bounds, so every pattern stays valid."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._glop = clock.imported("ortools.linear_solver.pywraplp")
        self._response = clock.imported("ortools.linear_solver.linear_solver_pb2").MPSolutionResponse()
        size = len(progress.profits)
        unit = _unit(progress)
        self._weights = progress.weights // unit
        self._sizes, self._size_of = np.unique(self._weights, return_inverse=True)
        self._capacities, self._capacity_of = np.unique(progress.capacities // unit, return_inverse=True)
        self._shift = _PROFIT_BITS - int(progress.profits.max()).bit_length()
        self._profits = self._scaled(progress.profits)
        self._table = np.empty((size + 1, self._capacities[-1] + 1), np.int64)
        self._found = np.empty((size, size + 2), np.int64)
        self._rows = len(self._sizes) + len(self._capacities) + 1
        self._last_used: dict[tuple[int, ...], int] = {}
        self._solves = 0
        self._build([])

    def _build(self, patterns: list[tuple[int, ...]]) -> None:
        lp = self._lp = self._glop.Solver.CreateSolver("GLOP")
        lp.SetSolverSpecificParametersAsString(_SETTINGS)
        lp.Objective().SetMaximization()
        self._size_rows = [lp.Constraint(-lp.infinity(), 0) for _ in self._sizes]
        self._counts = np.bincount(self._capacity_of)
        self._capacity_rows = [lp.Constraint(-lp.infinity(), count) for count in self._counts.tolist()]
        self._count_row = lp.Constraint(0, len(self._profits))
        self._items = [
            self._column({self._size_rows[size]: 1, self._count_row: 1}, profit / 2**_PROFIT_BITS, most=1)
            for size, profit in zip(self._size_of.tolist(), self._profits.tolist(), strict=True)
        ]
        # A place also serves a lighter item, and a knapsack also serves as a smaller one.
        for rows in (self._size_rows, self._capacity_rows):
            for smaller, larger in pairwise(rows):
                self._column({smaller: -1, larger: 1})
        self._column({self._size_rows[-1]: -1}, -_PENALTY)
        self._first_pattern = lp.NumVariables()
        self._ranges = np.tile([False, True], (len(self._items), 1))
        self._patterns: dict[tuple[int, ...], None] = {}
        self._values = np.zeros(0)
        for pattern in patterns:
            self._add(pattern)

    def _column(self, entries: dict[Any, int], profit: float = 0.0, most: float = np.inf) -> Any:
        variable = self._lp.NumVar(0, most, "")
        for row, coefficient in entries.items():
            row.SetCoefficient(variable, coefficient)
        if profit:
            self._lp.Objective().SetCoefficient(variable, profit)
        return variable

    def _add(self, pattern: tuple[int, ...]) -> None:
        """Add a pattern, which is the number of its capacity and then those of its sizes."""
        self._patterns[pattern] = None
        entries = {self._size_rows[size]: -pattern[1:].count(size) for size in pattern[1:]}
        self._column({self._capacity_rows[pattern[0]]: 1, **entries})

    def _forget_patterns(self) -> None:
        if len(self._patterns) > _PATTERNS_PER_ROW * self._rows:
            recent = sorted(self._patterns, key=self._last_used.__getitem__)[-_PATTERNS_PER_ROW * self._rows // 3 :]
            self._last_used = {pattern: self._last_used[pattern] for pattern in recent}
            self._build(recent)

    def _restrict(self, node: Node, knapsacks: Flags | None) -> None:
        counts = np.bincount(self._capacity_of, knapsacks).astype(np.int64)
        for capacity in np.flatnonzero(counts != self._counts).tolist():
            self._capacity_rows[capacity].SetUb(int(counts[capacity]))
        self._counts = counts
        ranges = np.column_stack([node.lower, node.upper])
        for item in np.flatnonzero((ranges != self._ranges).any(axis=1)).tolist():
            self._items[item].SetBounds(*map(float, ranges[item]))
        self._ranges = ranges
        self._count_row.SetBounds(node.fewest, node.most)

    def _optimise(self) -> tuple[float, Floats, Integers]:
        """Return the LP's profit, the items' shares and the scaled duals. If GLOP fails, all are zero."""
        self._solves += 1
        status = self._lp.Solve()
        columns = self._lp.NumVariables()
        self._progress.work += 3e-4 + columns * 1e-6 + self._lp.iterations() * (self._rows * 1.5e-7 + columns * 1e-8)
        if status != self._lp.OPTIMAL:
            self._build([])
            return 0.0, np.zeros(len(self._items)), np.zeros(self._rows, np.int64)
        self._lp.FillSolutionResponseProto(self._response)
        values = np.array(self._response.variable_value)
        self._values = values[self._first_pattern :]
        patterns = list(self._patterns)
        for place in np.flatnonzero(self._values).tolist():
            self._last_used[patterns[place]] = self._solves
        duals = np.nan_to_num(self._response.dual_value).clip(-2 * _PENALTY, 2 * _PENALTY) * 2**_PROFIT_BITS
        profit = self._response.objective_value * 2.0 ** (_PROFIT_BITS - self._shift)
        return profit, values[: len(self._items)], duals.round().astype(np.int64)

    def _scaled(self, profit: Any) -> Any:
        return profit << self._shift if self._shift >= 0 else -(-profit >> -self._shift)

    def _unscaled(self, profit: int) -> int:
        return profit >> self._shift if self._shift >= 0 else profit << -self._shift

    def _price(self, node: Node, duals: Integers) -> tuple[int, Integers, int]:
        """Return the scaled bound from these duals, the items' reduced profits, and the number of patterns added."""
        prices = duals[self._size_of].clip(min=0)
        charge = int(duals[-1])
        reduced = self._profits - prices - charge
        items = np.flatnonzero(node.upper & (prices > 0))
        weights = self._weights[items]
        _fill_table(weights, prices[items], self._table)
        bound = int(reduced[node.lower | node.upper & (reduced > 0)].sum())
        bound += max(charge * node.fewest, charge * node.most)
        fullest = self._table[len(items), self._capacities]
        bound += sum(count * price for count, price in zip(self._counts.tolist(), fullest.tolist(), strict=True))

        costs = duals[len(self._sizes) : -1]
        count = _best_patterns(weights, prices[items], self._table, self._capacities, costs, self._found)
        before = len(self._patterns)
        for rank in np.argsort(-self._found[:count, 0], kind="stable")[: 10 + len(self._progress.capacities)]:
            members = items[self._found[rank, 2 : 2 + self._found[rank, 1]]]
            capacity = int(self._capacities.searchsorted(self._weights[members].sum()))
            pattern = (capacity, *self._size_of[members].tolist())
            if pattern not in self._patterns:
                self._last_used[pattern] = self._solves
                self._add(pattern)
        added = len(self._patterns) - before
        self._progress.work += 1e-4 + 1e-9 * len(items) * self._table.shape[1] + 3e-5 * added
        return bound, reduced, added

    def solve(self, node: Node, bound: int, needed: int, knapsacks: Flags | None = None) -> PatternBound:
        """Tighten a node's bound, until it is below `needed` or more patterns could not lower it.

        `knapsacks` says which knapsacks may be used, if not all. Some selection must meet the node's limits.
        """
        progress = self._progress
        self._forget_patterns()
        lower = node.lower.copy()
        upper = node.upper.copy()
        while True:
            self._restrict(node, knapsacks)
            profit, shares, duals = self._optimise()
            shares = shares.clip(node.lower, node.upper)
            scaled, reduced, added = self._price(node, duals)
            bound = min(bound, self._unscaled(scaled))
            # Deciding an item against its reduced profit takes that profit off the bound.
            is_decided = node.upper & ~node.lower & (np.abs(reduced) > min(scaled - self._scaled(needed), 2**62))
            lower |= is_decided & (reduced > 0)
            upper &= ~(is_decided & (reduced < 0))
            if not added or bound < needed or profit >= bound - 1e-6 or progress.is_over:
                return PatternBound(bound, node._replace(lower=lower, upper=upper), shares)

    def used_patterns(self) -> list[tuple[float, Integers]]:
        """Return the last solution's patterns, most used first: each one's use, and its places' heaviest items."""
        patterns = list(self._patterns)
        heaviest = np.searchsorted(self._size_of, np.arange(len(self._sizes)), side="right") - 1
        order = np.argsort(-self._values, kind="stable")[: np.count_nonzero(self._values > 0.01)]
        return [(self._values[place], heaviest[list(patterns[place][1:])]) for place in order.tolist()]
