"""The test that every solver must pass, built-in or not."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from solvers._checks.recheck import find_fault
from solvers._checks.watchdog import StuckError, run_watched
from solvers._common.errors import InvalidSelectionError
from solvers._problems import Problem
from solvers._runs.budget import Budget, parse_seconds
from solvers._runs.ledger import Outcome
from solvers._runs.parameters import resolve
from solvers._runs.proof import Proof
from solvers._runs.registry import BUILT_IN, Solver, find
from solvers._runs.run import run
from solvers._runs.search import Search
from solvers._runs.split import Shard, Split, affordable, do_units, do_whole, finish

_BUDGETS = (1, 37, 250)


class _Trial:
    """One solver on one instance."""

    def __init__(self, solver: Solver, params: Mapping[str, Any], problem: Problem, seconds: float) -> None:
        self._solver = solver
        self._problem = problem
        self._params = resolve(solver.function, params, problem)
        self._patience = seconds / 4
        self._is_split = False

    def _backwards(self, split: Split | Proof, search: Search) -> None:
        """The units one by one from the last, as the least favourable cluster might do them."""
        if isinstance(split, Proof):  # its units build on each other
            do_whole(split, search)
            return
        self._is_split = True
        shards = [do_units(split, unit, unit + 1) for unit in reversed(range(affordable(split, search)))]
        whole = Shard(0, 0, 0.0, [])
        for shard in reversed(shards):
            whole = whole.then(shard)
        finish(split, whole, search)

    def _run(
        self, evaluations: int | None, seed: int, spread: Callable[[Split | Proof, Search], None] = do_whole
    ) -> Outcome:
        reduction = self._problem.reduce()
        budget = Budget(evaluations)
        outcome = run(self._solver, reduction, self._params, budget, seed, spread, self._patience)
        if fault := find_fault(self._problem, outcome.answer, outcome.profit, outcome.bound):
            raise InvalidSelectionError(fault)
        return outcome

    def under_budget(self, budget: int) -> str | None:
        first = self._run(budget, budget)
        again = self._run(budget, budget if self._solver.stochastic else budget + 1, self._backwards)
        if (first.selected.tolist(), first.evaluations) != (again.selected.tolist(), again.evaluations):
            if self._is_split:
                return "the order of the units changes the result; give each unit a generator of its own"
            return "two runs that should be the same differ; take all randomness from search.rng"
        optimum = self._problem.brute_force()
        if first.bound is not None and first.bound < optimum:
            return f"the bound {first.bound} is below the optimum {optimum}"
        if self._is_split:  # it makes the evaluations of whole units, and may have few
            return None
        if first.stop_reason == "evaluations" and first.evaluations != budget:
            return f"{first.evaluations} evaluations were made under a budget of {budget}"
        if self._solver.stochastic and first.stop_reason == "finished":
            return f"it stopped after {first.evaluations} of {budget} evaluations; go on until search.done"
        return None

    def to_the_end(self) -> str | None:
        profit = self._run(None, 0).profit
        optimum = self._problem.brute_force()
        return None if profit == optimum else f"the profit {profit} is not the optimum {optimum}"


def _verdict(check: Callable[[], str | None], place: str) -> None:
    try:
        fault = check()
    except InvalidSelectionError as error:
        fault = str(error)
    if fault:
        raise AssertionError(f"{fault}, {place}")


def check_solver(
    solver: str | Callable[..., Any], params: Mapping[str, Any] | None = None, *, time_limit: float | str = 10
) -> None:
    """Raise AssertionError, naming the instance, if the solver breaks a rule on small and degenerate inputs.

    Answers must be feasible and worth what is stated, bounds valid, evaluation budgets met exactly, results the
    same for the same seed, and an exact solver's equal to brute force. A solver that takes longer than `time_limit`
    on one of these inputs, compiling aside, is ended.
    """
    chosen = find(solver)
    seconds = parse_seconds(time_limit)
    chosen.check_installed()
    checks: list[tuple[Callable[[], str | None], str]] = []
    for kind in chosen.problems:
        for name, problem in kind.examples():
            trial = _Trial(chosen, params or {}, problem, seconds)
            place = f"on {problem.spelt_out()} ({name})"
            checks += [(partial(trial.under_budget, budget), place) for budget in _BUDGETS]
            if chosen.exact:
                checks.append((trial.to_the_end, place))

    tasks = [partial(_verdict, check, place) for check, place in checks]
    if chosen.name in BUILT_IN:  # they stop, and their kernels stay loaded for the caller
        for task in tasks:
            task()
        return
    try:
        run_watched(tasks, seconds)
    except StuckError as stuck:
        raise AssertionError(
            f"the solver did not stop within {seconds:g} s and was ended{stuck.where}, {checks[stuck.task][1]}. "
            "It must return once search.done, and count the evaluations that its own code makes with search.spend(n)"
        ) from None
