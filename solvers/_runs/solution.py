"""What `solve` returns."""

from dataclasses import dataclass, field
from typing import Any

from solvers._common.numbers import Number, unscale
from solvers._problems import Knapsack, Problem
from solvers._problems.use import Use
from solvers._runs.ledger import Outcome


@dataclass(frozen=True)
class Solution:
    """A rechecked answer in the user's units: an int where a number is whole, otherwise an exact Decimal."""

    solver: str
    selected: list[int]
    profit: Number
    weight: Number
    optimal: bool
    bound: Number | None
    evaluations: int
    seconds: float
    stop_reason: str
    details: dict[str, Any]
    trace: list[tuple[int, float, Number]] = field(repr=False)  # evaluations, seconds, profit
    # There is one weight for each capacity. `weight` is the first, or with several knapsacks their total.
    weights: list[Number] = field(default_factory=list, repr=False)
    limits: list[Use] = field(default_factory=list, repr=False)
    counts: list[int] = field(default_factory=list)  # how many of each of `selected`
    rounding: str = ""  # It says which numbers were rounded to fit 64 bits. `optimal` and `bound` are for those.
    assigned: list[int] | None = None  # With several knapsacks, this gives that of each of `selected`, counted from 0.


def from_outcome(solver: str, problem: Problem, outcome: Outcome) -> Solution:
    limits = problem.uses(outcome.answer)
    weights = [use.used for use in limits if use.value is None]
    weight = weights[0] if weights else 0
    if outcome.assigned is not None:
        weight = unscale(problem.weight_of(outcome.answer), problem.weight_decimals)
    return Solution(
        solver=solver,
        selected=outcome.selected.tolist(),
        profit=problem.in_units(outcome.profit),
        weight=weight,
        optimal=outcome.bound == outcome.profit,
        bound=None if outcome.bound is None else problem.in_units(outcome.bound),
        evaluations=outcome.evaluations,
        seconds=outcome.seconds,
        stop_reason=outcome.stop_reason,
        details=outcome.details,
        trace=[(count, moment, problem.in_units(profit)) for count, moment, profit in outcome.trace],
        weights=weights,
        limits=limits,
        counts=outcome.answer.copies().tolist(),
        rounding=problem.rounding,
        assigned=None if outcome.assigned is None else outcome.assigned.tolist(),
    )


def proved(problem: Knapsack, selected: list[int], profit: int, weight: int, seconds: float, reason: str) -> Solution:
    """Return what `from_outcome` makes of a proof by `exact`.

    A frozen class's own constructor would take as long as that.
    """
    worth = unscale(profit, problem.profit_decimals)
    used = unscale(weight, problem.weight_decimals)
    solution = object.__new__(Solution)
    vars(solution).update(
        solver="exact",
        selected=selected,
        profit=worth,
        weight=used,
        optimal=True,
        bound=worth,
        evaluations=0,
        seconds=seconds,
        stop_reason=reason,
        details={},
        trace=[(0, seconds, worth)],
        weights=[used],
        limits=[Use("weight", "<=", problem.stated_capacity, used)],
        counts=[1] * len(selected),
        rounding=problem.rounding,
    )
    return solution
