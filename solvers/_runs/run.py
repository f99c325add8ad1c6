"""One run of one solver, in scaled integers."""

import copy
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from solvers._common import clock
from solvers._problems import KnapsackWithRules, Problem
from solvers._problems.reduction import Reduction
from solvers._problems.rules.forms import Counted
from solvers._runs.budget import Budget
from solvers._runs.ledger import Ledger, Outcome
from solvers._runs.proof import Proof
from solvers._runs.registry import BUILT_IN, Solver
from solvers._runs.search import PATIENCE, BudgetSpent
from solvers._runs.split import Split, do_whole

_CLOCK_HOOKS = "solvers._kernels.compile"  # importing it makes the clock stand still while Numba compiles


def _why_infeasible(reduction: Counted, seconds: float, is_sure: bool) -> Exception:
    return clock.imported("solvers._exact.rules.conflict").explain(reduction.source, seconds, is_sure)


def has_selection(problem: Problem) -> bool:
    """Whether a search of its own, whatever a solver has claimed, finds a selection that meets the rules."""
    if not isinstance(problem, KnapsackWithRules):
        return True
    return clock.imported("solvers._exact.rules.conflict").finds_selection(problem)


def _close_with_counts(solver: Solver, reduction: Counted, search: Ledger, cpu_seconds: float) -> Outcome:
    if search.profit_to_beat < 0 and search.bound is not None and search.bound < 0:
        raise _why_infeasible(reduction, search.seconds_left, solver.name in BUILT_IN)
    if solver.name == "exact":
        search.record(engine=reduction.engine)
    outcome = search.close(reduction, cpu_seconds)
    return replace(outcome, counts=reduction.counts(search.best)[outcome.selected])


def _do_here(split: Split | Proof, search: Ledger) -> None:
    do_whole(split, search, search.hear)


def run(
    solver: Solver,
    reduction: Reduction,
    parameters: Mapping[str, Any],
    budget: Budget,
    seed: int,
    spread: Callable[[Split | Proof, Ledger], None] = _do_here,
    patience: float = PATIENCE,
    on_start: Callable[[Ledger, Reduction], None] | None = None,
) -> Outcome:
    """`spread` does the work of a solver that returns a Split or a Proof.

    The outcome is the solver's word: recheck it. Where no selection meets the rules, raise an InfeasibleError.
    """
    if "numba" in sys.modules:
        clock.imported(_CLOCK_HOOKS)
    # The solver gets copies: it may write to them, and Numba compiles anew for a read-only array.
    shared = reduction.problem
    problem = shared.with_items(shared.profits.copy(), shared.weights.copy())
    arguments = {name: copy.deepcopy(value) if type(value) is list else value for name, value in parameters.items()}

    cpu_started = clock.cpu_now()
    search = Ledger(shared, budget, seed, solver.stochastic, patience)
    if on_start:
        on_start(search, reduction)
    if isinstance(reduction, Counted) and reduction.is_infeasible:
        raise _why_infeasible(reduction, search.seconds_left, is_sure=True)
    if problem.size == 0:
        search.submit([], optimal=True)
    else:
        try:
            answer = solver.function(problem, search, **arguments)
            if isinstance(answer, Split | Proof):
                spread(answer, search)
            elif answer is not None:
                search.submit(answer)
        except BudgetSpent:
            pass
    if isinstance(reduction, Counted):
        return _close_with_counts(solver, reduction, search, clock.cpu_now() - cpu_started)
    return search.close(reduction, clock.cpu_now() - cpu_started)
