"""The repair and the evaluation of assignments."""

import numpy as np

from solvers._common.errors import InvalidSelectionError
from solvers._common.numbers import SUM_LIMIT, Integers
from solvers._kernels.compile import kernel
from solvers._kernels.order import ratio_order
from solvers._problems.multiple import MultipleKnapsack


@kernel
def drop_and_add(weights: Integers, by_ratio: Integers, rooms: Integers, assignment: Integers) -> None:
    """Make an assignment feasible and full. `rooms` is what it leaves of each capacity, and is kept up to date.

    Items leave overloaded knapsacks by rising profit/weight. Then each item that is left out, by falling ratio, goes
    into the knapsack with the least room that holds it (best fit).
    """
    for place in range(len(by_ratio) - 1, -1, -1):
        item = by_ratio[place]
        if assignment[item] >= 0 and rooms[assignment[item]] < 0:
            rooms[assignment[item]] += weights[item]
            assignment[item] = -1
    most_room = SUM_LIMIT
    for item in by_ratio:
        if assignment[item] < 0 and weights[item] <= most_room:
            tightest = -1
            most_room = 0
            for knapsack in range(len(rooms)):
                most_room = max(most_room, rooms[knapsack])
                if weights[item] <= rooms[knapsack] and (tightest < 0 or rooms[knapsack] < rooms[tightest]):
                    tightest = knapsack
            if tightest >= 0:
                assignment[item] = tightest
                rooms[tightest] -= weights[item]


class AssignmentEvaluator:
    """It does for assignments what `Evaluator` does for selections of bits."""

    def __init__(self, problem: MultipleKnapsack) -> None:
        self._problem = problem.for_solver()
        self._by_ratio = ratio_order(self._problem.profits, self._problem.weights)

    def repair(self, assignment: Integers) -> Integers:
        problem = self._problem
        if not problem.has_knapsacks_of(assignment):
            raise InvalidSelectionError(problem.violation(assignment))
        repaired = assignment.copy()
        drop_and_add(problem.weights, self._by_ratio, problem.rooms(repaired), repaired)
        return repaired

    def profit(self, assignment: Integers) -> int:
        return self._problem.evaluate(assignment)

    def repair_rows(self, rows: Integers) -> tuple[Integers, Integers]:
        repaired = np.array([self.repair(row) for row in rows], np.int64).reshape(rows.shape)
        return repaired, (repaired >= 0).dot(self._problem.profits)

    def profits(self, rows: Integers) -> Integers:
        return np.array([self.profit(row) for row in rows], np.int64)
