"""The recheck of finished solutions. It shares no code with the search or the kernels."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers._checks.selections import Selections
from solvers._common.numbers import Integers
from solvers._problems import Problem

_WORTH_BULK = 4  # selections


def find_fault(
    problem: Problem, selected: NDArray[np.integer], profit: int, bound: int | None, counts: Integers | None = None
) -> str | None:
    """What is wrong with the rising positions `selected`, stated to be worth `profit`; None if nothing.

    `counts` says how many are taken of each selected item, and None means one.
    """
    if len(selected) and not 0 <= selected.min() <= selected.max() < problem.size:
        return f"the selection names an item outside 0 to {problem.size - 1}"
    if counts is not None and len(counts) != len(selected):
        return f"the selection has {len(selected)} item(s) but {len(counts)} count(s)"
    if fault := problem.recheck(selected) if counts is None else problem.recheck_counts(selected, counts):
        return fault
    profits = problem.profits[selected]
    worth = int(profits.sum() if counts is None else profits.dot(counts))
    if worth != profit:
        return f"the selection is worth {worth}, not the stated {profit}"
    if bound is not None and bound < worth:
        return f"the upper bound {bound} is below the selection's own profit of {worth}"
    return None


def _bulk_recheck(problem: Problem) -> Callable[[Selections], Any] | None:
    """The problem's `recheck_many`, unless it is inherited from a class that knows fewer rules."""
    for kind in type(problem).__mro__:
        if "recheck_many" in vars(kind):
            return getattr(problem, "recheck_many", None)
        if "recheck" in vars(kind) or "weight_of" in vars(kind):
            break
    return None


def find_faults(
    problem: Problem,
    selections: Selections,
    profits: Integers,
    bounds: Integers,
    counts: dict[int, Integers],
) -> tuple[dict[int, str], Integers]:
    """`find_fault` for many: the faults by index, and the weights of the others. A missing bound is the profit."""
    passed, weights = np.zeros(len(selections), np.bool_), np.zeros(len(selections), np.int64)
    recheck, items = _bulk_recheck(problem), selections.items
    if recheck and len(selections) >= _WORTH_BULK and len(items) and 0 <= items.min() <= items.max() < problem.size:
        feasible, weights = recheck(selections)
        passed = feasible & (selections.totals(problem.profits) == profits) & (bounds >= profits)
        passed[list(counts)] = False
    faults = {}
    for index in np.flatnonzero(~passed).tolist():
        selected = selections[index]
        if fault := find_fault(problem, selected, int(profits[index]), int(bounds[index]), counts.get(index)):
            faults[index] = fault
        elif index in counts:
            weights[index] = problem.weight_of_counts(selected, counts[index])
        else:
            weights[index] = problem.weight_of(selected)
    return faults, weights
