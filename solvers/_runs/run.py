"""One run of one solver, in scaled integers."""

import copy
import sys
from collections.abc import Callable, Mapping
from typing import Any

from solvers._common import clock
from solvers._exact.choose import engine_for
from solvers._problems.reduction import Reduction
from solvers._runs.allocation import allocation_error
from solvers._runs.budget import Budget
from solvers._runs.ledger import Ledger, Outcome
from solvers._runs.proof import Proof
from solvers._runs.registry import BUILT_IN, Solver
from solvers._runs.search import PATIENCE, BudgetSpent
from solvers._runs.split import Split, do_whole

_CLOCK_HOOKS = "solvers._kernels.compile"  # importing it makes the clock stand still while Numba compiles


def _do_here(split: Split | Proof, search: Ledger) -> None:
    do_whole(split, search, search.note_proof_progress)


def run(
    solver: Solver,
    reduction: Reduction,
    parameters: Mapping[str, Any],
    budget: Budget,
    seed: int,
    spread: Callable[[Split | Proof, Ledger], None] = _do_here,
    patience: float = PATIENCE,
    on_start: Callable[[Ledger, Reduction], None] | None = None,
    ledger: type[Ledger] = Ledger,
) -> Outcome:
    """Run the solver. `spread` does the work of a solver that returns a Split or a Proof.

    The outcome is the solver's word: recheck it. Where no selection meets the rules, raise an InfeasibleError.
    """
    shared = reduction.problem
    problem = shared.for_solver()  # This loads a user's problem, which may import Numba.
    if "numba" in sys.modules:
        clock.imported(_CLOCK_HOOKS)
    arguments = {name: copy.deepcopy(value) if type(value) is list else value for name, value in parameters.items()}

    cpu_started = clock.cpu_now()
    search = ledger(shared, budget, seed, solver.stochastic, patience)
    shared.begin_run(search)
    if on_start:
        on_start(search, reduction)
    if reduction.is_infeasible:
        raise reduction.why_infeasible(search.seconds_left, is_sure=True)
    if shared.size == 0:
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
        except Exception as error:
            if short := allocation_error(error):
                raise short from None
            raise
    cpu_seconds = clock.cpu_now() - cpu_started
    if search.profit_to_beat < 0 and search.bound is not None and search.bound < 0:
        raise reduction.why_infeasible(search.seconds_left, is_sure=solver.name in BUILT_IN)
    if reduction.names_engine and solver.name == "exact":
        search.record(engine=engine_for(shared).name)
    try:
        return search.close(reduction, cpu_seconds)
    finally:  # This is not timed, and a fault of the problem explains a run that has no answer.
        shared.end_run(search)
