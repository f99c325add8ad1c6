"""What `solve` returns."""

from dataclasses import dataclass, field
from typing import Any

from solvers._common.amount import as_amount
from solvers._common.numbers import Number, unscale
from solvers._problems import Knapsack, KnapsackWithRules, Problem
from solvers._problems.use import Use
from solvers._runs.ledger import Outcome


@dataclass(frozen=True)
class Solution:
    """A rechecked answer, which `solve` returns.

    Its numbers are in your units. A whole number is an `int`, and any other is an exact `Decimal` that also
    works with floats. In a comparison, a float stands for its shortest decimal form, so a profit of three tenths
    equals `0.3`. Arithmetic with a float, such as `1.0 - solution.profit`, gives a float.

    Attributes:
        solver: The solver's name.
        selected: The positions of the items that are taken, counted from 0.
        counts: How many are taken of each item in `selected`.
        assigned: With several knapsacks, the knapsack of each item in `selected`, counted from 0. Otherwise None.
        profit: The total profit. For a problem with `minimize`, it is the total that was minimised.
        weight: The first of `weights`. With several knapsacks, it is their total.
        weights: The total weight under each capacity.
        limits: An entry for each limit, with its `name`, `sense`, `limit`, `used` and `slack`. A `per` rule has
            an entry for each `value` of its column.
        optimal: Whether the solver proved that no selection is better.
        bound: A value that no selection can beat, or None if the solver gives none.
        rounding: A text that says which numbers were rounded to fit 64 bits, and is empty if none were. `optimal`
            and `bound` refer to the rounded numbers.
        evaluations: The number of evaluations that the solver made.
        seconds: The solver's time, not counting compilation.
        stop_reason: "optimal", "finished", "trivial", "evaluations", "iterations", "time" or "memory".
        details: The solver's own figures.
        trace: The (evaluations, seconds, profit) of each improvement.

    Example:
        >>> from solvers import Knapsack, solve
        >>> best = solve(Knapsack([9, 11, 13], [6, 5, 9], 15))
        >>> best.selected, best.profit, best.optimal, best.limits[0].slack
        ([1, 2], 24, True, 1)
    """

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
    trace: list[tuple[int, float, Number]] = field(repr=False)
    weights: list[Number] = field(default_factory=list, repr=False)
    limits: list[Use] = field(default_factory=list, repr=False)
    counts: list[int] = field(default_factory=list)
    rounding: str = ""
    assigned: list[int] | None = None


def from_outcome(solver: str, problem: Problem, outcome: Outcome) -> Solution:
    def in_units(profit: int) -> Number:
        return as_amount(problem.in_units(profit))

    def with_amounts(use: Use) -> Use:
        return use._replace(limit=as_amount(use.limit), used=as_amount(use.used))

    uses = problem.uses(outcome.answer)  # There can be thousands, and nearly all of them are whole numbers.
    limits = [use if type(use.limit) is type(use.used) is int else with_amounts(use) for use in uses]
    weights = [use.used for use in limits if use.value is None]
    weight = weights[0] if weights else 0
    if outcome.assigned is not None:
        weight = as_amount(unscale(problem.weight_of(outcome.answer), problem.weight_decimals))
    return Solution(
        solver=solver,
        selected=outcome.selected.tolist(),
        profit=in_units(outcome.profit),
        weight=weight,
        optimal=outcome.bound == outcome.profit,
        bound=None if outcome.bound is None else in_units(outcome.bound),
        evaluations=outcome.evaluations,
        seconds=outcome.seconds,
        stop_reason=outcome.stop_reason,
        details=outcome.details,
        trace=[(count, moment, in_units(profit)) for count, moment, profit in outcome.trace],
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
    worth = as_amount(unscale(profit, problem.profit_decimals)) if problem.profit_decimals else profit
    used = as_amount(unscale(weight, problem.weight_decimals)) if problem.weight_decimals else weight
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
        limits=[Use("weight", "<=", as_amount(problem.stated_capacity), used)],
        counts=[1] * len(selected),
        rounding=problem.rounding,
    )
    return solution


def with_copies(
    problem: KnapsackWithRules, rest: Solution, offset: int, selected: list[int], counts: list[int], weight: int
) -> Solution:
    """Turn the solution of the copies in doubt into that of the problem. `offset` is the profit of the sure copies."""

    def in_units(profit: Any) -> Number:
        return as_amount(unscale(profit + offset, problem.profit_decimals))

    rule = problem.statement.limits[0].rule
    worth = in_units(rest.profit)
    used = as_amount(unscale(weight, problem.weight_decimals))
    vars(rest).update(
        selected=selected,
        profit=worth,
        weight=used,
        bound=worth if rest.optimal else in_units(rest.bound),
        trace=[(count, moment, worth if each == rest.profit else in_units(each)) for count, moment, each in rest.trace],
        weights=[used],
        limits=[Use(rule.name, "<=", as_amount(rule.number), used)],
        counts=counts,
        rounding=problem.rounding,
    )
    return rest
