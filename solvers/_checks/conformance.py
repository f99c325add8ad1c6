"""The test that every solver must pass, built-in or not."""

import hashlib
import traceback
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from solvers._checks.recheck import find_fault
from solvers._checks.watchdog import OUR_CODE, StuckError, run_watched
from solvers._common.errors import InvalidSelectionError
from solvers._problems import Problem
from solvers._problems.custom.adapter import as_problem
from solvers._runs.allocation import AllocationError
from solvers._runs.budget import Budget, parse_seconds
from solvers._runs.ledger import Ledger, Outcome
from solvers._runs.parameters import resolve
from solvers._runs.proof import Proof
from solvers._runs.registry import BUILT_IN, Solver, find
from solvers._runs.run import run
from solvers._runs.search import Search
from solvers._runs.split import Shard, Split, affordable, do_units, do_whole, finish

_BUDGETS = (1, 37, 250)
_SUITE_SEEDS = (2**53 - 111, 2**52 + 2**31 + 12_345)  # A suite's seeds have 53 bits.
_SECONDS = 0.03
_GRACE_SECONDS = 2  # A suite ends a run that is this late.
_LARGE_EXAMPLES = 3


class _Observed(Ledger):
    """A search that keeps a hash of the selections which it is shown, and notes whether its seed is used."""

    shown = b""
    count = 0  # of the selections shown
    has_given_seed = False

    @property
    def seed(self) -> int:
        self.has_given_seed = True
        return self._seed

    def _as_bits(self, selection: ArrayLike) -> Any:
        bits = super()._as_bits(selection)
        self.shown = hashlib.sha256(self.shown + bits.tobytes()).digest()
        self.count += len(bits) if bits.ndim == 2 else 1
        return bits


class _Trial:
    """One solver on one instance."""

    def __init__(self, solver: Solver, params: Mapping[str, Any], problem: Problem, seconds: float) -> None:
        self._solver = solver
        self._problem = problem
        self._params = resolve(solver.function, params, problem)
        self._patience = seconds / 4
        self._is_split = False
        self.size = problem.reduce().problem.size

    def _backwards(self, split: Split | Proof, search: Search) -> None:
        """Do the units one by one from the last, as the least favourable cluster might do them."""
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
        self, budget: Budget, seed: int, spread: Callable[[Split | Proof, Search], None] = do_whole, **options: Any
    ) -> Outcome:
        outcome = run(
            self._solver, self._problem.reduce(), self._params, budget, seed, spread, self._patience, **options
        )
        if fault := find_fault(self._problem, outcome.answer, outcome.profit, outcome.bound):
            raise InvalidSelectionError(fault)
        return outcome

    def under_budget(self, budget: int) -> str | None:
        first = self._run(Budget(budget), budget)
        again = self._run(Budget(budget), budget if self._solver.stochastic else budget + 1, self._backwards)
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
        profit = self._run(Budget(), 0).profit
        optimum = self._problem.brute_force()
        return None if profit == optimum else f"the profit {profit} is not the optimum {optimum}"

    def with_a_suites_seed(self) -> None:
        self._run(Budget(_BUDGETS[1]), _SUITE_SEEDS[0])

    def under_time_budget(self) -> str | None:
        try:
            return self._within(_SECONDS) and self._within(20 * _SECONDS)
        except InvalidSelectionError:  # On a busy machine the time can be over before the first evaluation.
            return self._within(20 * _SECONDS)

    def _within(self, seconds: float) -> str | None:
        outcome = self._run(Budget(seconds=seconds), _SUITE_SEEDS[0])
        if outcome.seconds > seconds + _GRACE_SECONDS:
            return f"it took {outcome.seconds:.1f} s of {seconds:g} s; return once search.done"
        stops_early = outcome.stop_reason == "finished" and outcome.seconds < seconds / 2
        if self._solver.stochastic and stops_early and not self._is_split:
            return f"it stopped after {outcome.seconds:.2g} s of {seconds:g} s; go on until search.done"
        return None

    def may_depend_on_seed(self) -> bool:
        """Return False if two seeds give the same run, as far as a search can see it."""
        searches: list[Any] = []
        courses = []
        for seed in _SUITE_SEEDS:
            outcome = self._run(
                Budget(_BUDGETS[-1]), seed, ledger=_Observed, on_start=lambda search, _: searches.append(search)
            )
            improvements = [(evaluations, profit) for evaluations, _, profit in outcome.trace]
            courses.append((searches[-1].shown, improvements, outcome.selected.tolist()))
        # Of a solver that evaluates in its own code we see only improvements, and a small instance has few.
        search = searches[-1]
        is_hidden = search.count < outcome.evaluations / 2 and (search.has_given_seed or "rng" in vars(search))
        return is_hidden or courses[0] != courses[1]


def _uses_its_seed(trials: list[_Trial]) -> str | None:
    if any(trial.may_depend_on_seed() for trial in trials):
        return None
    return (
        "different seeds give the same run, so a suite's repeats would be copies of one; take all randomness from "
        "search.rng, or declare the solver with stochastic=False"
    )


def _without_raising(check: Callable[[], str | None]) -> str | None:
    """Turn an exception into a fault, for a solver that has already passed the checks under easier conditions."""
    try:
        return check()
    except InvalidSelectionError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if not frame.filename.startswith(OUR_CODE)] or frames
        frame = [frame for frame in own if frame.filename == own[0].filename][-1]  # the last in the solver's file
        return f"it raised {type(error).__name__}: {error} at {Path(frame.filename).name}, line {frame.lineno}"


def _checks(solver: Solver, examples: list[tuple[_Trial, str]]) -> Iterator[tuple[Callable[[], str | None], str]]:
    """Yield each check on the examples of one problem type, with the words that say where it ran."""
    for trial, place in examples:
        for budget in _BUDGETS:
            yield partial(trial.under_budget, budget), place
        if solver.exact:
            yield trial.to_the_end, place

    large = sorted(examples, key=lambda example: -example[0].size)[:_LARGE_EXAMPLES]
    for trial, place in large[:1]:
        seed = (
            f"with the seed {_SUITE_SEEDS[0]} (a suite's seeds have 53 bits; "
            "give a library that takes 32 bits int(search.rng.integers(2**31)))"
        )
        yield partial(_without_raising, trial.with_a_suites_seed), f"{seed}, {place}"
        time = "under a time budget (search.budget.evaluations is then None; search.progress suits any budget)"
        yield partial(_without_raising, trial.under_time_budget), f"{time}, {place}"
        if solver.stochastic and not solver.exact:
            yield partial(_uses_its_seed, [each for each, _ in large]), place


def _verdict(check: Callable[[], str | None], place: str) -> None:
    try:
        fault = check()
    except AllocationError as error:
        raise AssertionError(str(error)) from None
    except InvalidSelectionError as error:
        fault = str(error)
    if fault:
        raise AssertionError(f"{fault}, {place}")


def check_solver(
    solver: str | Callable[..., Any], params: Mapping[str, Any] | None = None, *, time_limit: float | str = 10
) -> None:
    """Test a solver on small and degenerate instances. Every built-in solver passes this test.

    Answers must be feasible and worth what is stated, and bounds must be valid. An evaluation budget must be met
    exactly, the same seed must give the same result, and an exact solver must agree with brute force. As in a suite,
    the solver must also take a seed of 53 bits and keep to a budget of time alone. A stochastic one must depend on
    its seed.

    Args:
        solver: A name, or a function that `solver` has decorated.
        params: Values for the solver's parameters.
        time_limit: A solver that takes longer than this on one instance, not counting compilation, is ended.

    Raises:
        AssertionError: The solver breaks a rule. The message names the rule and the instance.
        InputError: The solver or a parameter is unknown.

    Example:
        check_solver(sampler, {"density": 0.2})
    """
    chosen = find(solver)
    seconds = parse_seconds(time_limit)
    chosen.check_installed()
    checks: list[tuple[Callable[[], str | None], str]] = []
    for kind in chosen.problems:
        examples = [
            (_Trial(chosen, params or {}, problem, seconds), f"on {problem.spelt_out()} ({name})")
            for name, example in kind.examples()
            for problem in [as_problem(example)]
        ]
        checks += _checks(chosen, examples)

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
