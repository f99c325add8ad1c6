"""The recheck of finished solutions. It shares no code with the search or the kernels."""

from collections.abc import Mapping

import numpy as np

from solvers._checks.selections import Selections
from solvers._common.numbers import Integers
from solvers._problems import Problem
from solvers._problems.answer import Answer

_WORTH_BULK = 4  # selections


def find_fault(problem: Problem, answer: Answer, profit: int, bound: int | None) -> str | None:
    """Return what is wrong with an answer that is stated to be worth `profit`, or None if nothing is."""
    selected = answer.selected
    if len(selected) and not 0 <= selected.min() <= selected.max() < problem.size:
        return f"the selection names an item outside 0 to {problem.size - 1}"
    for noun, values in (("count", answer.counts), ("knapsack number", answer.assigned)):
        if values is not None and len(values) != len(selected):
            return f"the selection has {len(selected)} item(s) but {len(values)} {noun}(s)"
    if fault := problem.recheck(answer):
        return fault
    worth = problem.profit_of(answer)
    if worth != profit:
        return problem.misstated(worth, profit)
    if bound is not None and bound < worth:
        return f"the upper bound {bound} is below the selection's own profit of {worth}"
    return None


def _has_bulk_recheck(problem: Problem) -> bool:
    """Return False if the problem inherits `recheck_many` from a class that judges answers differently."""
    for kind in type(problem).__mro__:
        if "recheck_many" in vars(kind):
            return True
        if vars(kind).keys() & {"recheck", "profit_of", "weight_of"}:
            break
    return False


def find_faults(
    problem: Problem, selections: Selections, profits: Integers, bounds: Integers, fuller: Mapping[int, Answer]
) -> tuple[dict[int, str], Integers]:
    """Do `find_fault` for many selections. Return the faults by index, and the weights of the sound selections.

    `fuller` has, by index, the answers that say more than their selection does. A missing bound is given as the profit.
    """
    passed = np.zeros(len(selections), np.bool_)
    weights = np.zeros(len(selections), np.int64)
    items = selections.items
    is_in_range = len(items) and 0 <= items.min() <= items.max() < problem.size
    is_worthwhile = len(selections) >= _WORTH_BULK and is_in_range and _has_bulk_recheck(problem)
    if is_worthwhile and (checked := problem.recheck_many(selections)):
        feasible, worths, weights = checked
        passed = feasible & (worths == profits) & (bounds >= profits)
        passed[list(fuller)] = False
    faults = {}
    for index in np.flatnonzero(~passed).tolist():
        answer = fuller.get(index) or Answer(selections[index])
        if fault := find_fault(problem, answer, int(profits[index]), int(bounds[index])):
            faults[index] = fault
        else:
            weights[index] = problem.weight_of(answer)
    return faults, weights
