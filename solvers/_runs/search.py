"""The state of one run: its random generator, its budget, its best selection and its trace."""

import math
import operator
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.random import Generator, default_rng  # here, or the first run would be timed importing it
from numpy.typing import ArrayLike, NDArray

from solvers._common import clock
from solvers._common.errors import InvalidSelectionError
from solvers._common.numbers import Integers
from solvers._problems import Problem
from solvers._runs.budget import Budget
from solvers._runs.progress import ProgressLog, ReplayBudget
from solvers._runs.stall import StallWatch

if TYPE_CHECKING:
    from solvers._kernels.evaluator import Evaluator

UNLIMITED = 2**62
DEFAULT_EVALUATIONS = 100_000
PATIENCE = 30.0  # seconds for which a stochastic solver may ask `done` without counting an evaluation
_WORTH_COMPILING = 50  # evaluations; a solver that makes fewer never waits for Numba

Improvement = tuple[int, float, int]  # evaluations, seconds, profit
StopReason = Literal["evaluations", "iterations", "time", "memory", "finished"]


class BudgetSpent(BaseException):
    """Ends a solver that evaluates past its budget. Not an Exception, so that `except Exception` lets it by."""


def _plain(value: Any) -> Any:
    """Return a copy of a recorded value that JSON can hold."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, int | float | str):
        return value
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        return [None if entry is None else _plain(entry) for entry in value]
    return str(value)


class Search:
    """One run, as its solver sees it: the random generator, the budget, and the best selection so far.

    A solver gets its search as its second argument. Do not create one yourself.

    A selection is an array with one 0 or 1, or one bool, for each item. A population has a selection in each row.
    With several knapsacks, a selection has for each item the number of its knapsack, or -1 if it is left out.
    A malformed selection, or another misuse of a method, ends the run with an error. In a suite, its status is
    `invalid`.

    Example:
        while not search.done:
            search.evaluate(search.repair(search.rng.random(problem.size) < 0.5))
    """

    def __init__(
        self, problem: Problem, budget: Budget, seed: int, stochastic: bool = True, patience: float = PATIENCE
    ) -> None:
        self._problem = problem
        self._budget = budget
        self._seed = seed
        self._open_ended = budget.evaluations is None and budget.seconds is None
        self._limit = budget.evaluations or (DEFAULT_EVALUATIONS if stochastic and self._open_ended else UNLIMITED)
        self._limit_reason = "evaluations"
        self._planned = UNLIMITED  # the evaluations that `run_for` has set
        self._stall = StallWatch(patience) if stochastic and budget.seconds is None else None
        self._evaluations = 0
        self._best = problem.empty_selection()
        self._best_profit = -1
        self._bound: int | None = None
        self._trace: list[Improvement] = []
        self._details: dict[str, Any] = {}
        self._stop_reason: str | None = None
        self._late = False
        self._started = clock.now()

    @cached_property
    def rng(self) -> Generator:
        """A NumPy generator. Take all randomness from it, so that the run can be replayed."""
        return default_rng(self._seed)

    @property
    def seed(self) -> int:
        """The seed of `rng`."""
        return self._seed

    @property
    def budget(self) -> Budget:
        """The run's `evaluations`, `seconds` and `memory` in bytes, as given. None is no limit."""
        return self._budget.original if isinstance(self._budget, ReplayBudget) else self._budget

    @property
    def evaluations(self) -> int:
        """The number of evaluations that have been counted."""
        return self._evaluations

    @property
    def evaluations_left(self) -> int:
        """The number of evaluations that the budget still allows. Without a limit it is about 2^62."""
        return self._limit - self._evaluations

    @property
    def seconds(self) -> float:
        """The time since the run began, not counting compilation."""
        return clock.now() - self._started

    @property
    def seconds_left(self) -> float:
        """The time until the deadline. Without a deadline it is infinite."""
        return (self._budget.seconds or math.inf) - self.seconds

    @property
    def progress(self) -> float:
        """The share of the budget that is used, from 0 to 1, for a schedule such as a temperature or an inertia.

        It counts evaluations, or time in steps of 0.001, or whichever is further on if both are limited. A run whose
        schedule follows it replays even under a time budget, which is not true of one that follows `seconds`.

        Example:
            temperature = start * (end / start) ** search.progress
        """
        given = self.budget
        is_replay = given is not self._budget  # Its limit may only mark where the clock stopped the original run.
        limit = min(given.evaluations or UNLIMITED, self._planned) if is_replay else self._limit
        share = self._evaluations / limit if limit < UNLIMITED else 0.0
        return self._progress_log.read(min(share, 1.0), self.seconds / given.seconds if given.seconds else 0.0)

    @cached_property
    def _progress_log(self) -> ProgressLog:
        return ProgressLog(self._budget)

    @property
    def done(self) -> bool:
        """Whether the budget is spent."""
        if self._evaluations >= self._limit:
            return True
        if self._stall:
            self._stall.note_question(self._evaluations, clock.now())
            return False
        return self.seconds_left <= 0

    @property
    def best(self) -> NDArray[np.bool_]:
        """A copy of the best feasible selection so far. At first it is the empty selection."""
        return self._best.copy()

    @property
    def best_profit(self) -> int:
        """The profit of `best`."""
        return max(self._best_profit, 0)

    @property
    def profit_to_beat(self) -> int:
        """The same as `best_profit`, but -1 until there is an answer. Then even the empty selection improves on it."""
        return self._best_profit

    @property
    def bound(self) -> int | None:
        """The upper bound that the solver has given with `prove` or `submit`, or None."""
        return self._bound

    def evaluate(self, selection: ArrayLike) -> Any:
        """Evaluate a selection or a population, and keep the best. Each selection costs one evaluation.

        If the budget is already spent, the call does not return, and the run ends normally.

        Args:
            selection: One selection, or a population.

        Returns:
            The profit, or -1 if the selection is infeasible. For a population it is an array, in which the rows
            beyond the budget also get -1.

        Example:
            profit = search.evaluate(search.rng.random(problem.size) < 0.1)
        """
        if self._evaluations >= self._limit or self._late:
            raise BudgetSpent
        bits = self._as_bits(selection)
        if bits.ndim == 2:
            return self._count_rows(bits, self._evaluator.profits(bits))

        is_compiled = self._evaluations >= _WORTH_COMPILING
        profit = self._evaluator.profit(bits) if is_compiled else self._problem.evaluate(bits)
        self._evaluations += 1
        if self._budget.seconds:
            self._late = self.seconds_left <= 0
        if profit > self._best_profit:
            self._improve(bits, profit)
        return profit

    def repair(self, selection: ArrayLike) -> NDArray[np.bool_]:
        """Make a selection or a population feasible. This costs no evaluation.

        For the 0-1 problem, items are dropped by rising profit/weight, and then added by falling profit/weight.

        Args:
            selection: One selection, or a population. It is not changed.

        Returns:
            A repaired copy. Under rules such as a minimum, it may still be infeasible.

        Example:
            child = search.repair(search.best ^ flipped)
        """
        bits = self._as_bits(selection)
        if bits.ndim == 2:
            return self._evaluator.repair_rows(bits)[0]
        return self._evaluator.repair(bits)

    def repair_and_evaluate(self, population: ArrayLike) -> tuple[NDArray[np.bool_], Integers]:
        """Do `repair` and then `evaluate` on a population, in one pass.

        Args:
            population: An array with a selection in each row.

        Returns:
            The repaired rows, and their profits.

        Example:
            rows, profits = search.repair_and_evaluate(search.rng.random((50, problem.size)) < 0.5)
        """
        if self._evaluations >= self._limit or self._late:
            raise BudgetSpent
        bits = self._as_bits(population)
        if bits.ndim != 2:
            raise InvalidSelectionError("repair_and_evaluate takes a population, with a selection in each row")
        repaired, profits = self._evaluator.repair_rows(bits)
        return repaired, self._count_rows(repaired, profits)

    def spend(self, evaluations: int) -> None:
        """Count evaluations that the solver made in its own code.

        Args:
            evaluations: How many it made. More than `evaluations_left` make the run invalid.

        Example:
            search.spend(len(neighbours))
        """
        count = operator.index(evaluations)
        if not 0 <= count <= self.evaluations_left:
            raise InvalidSelectionError(
                f"the solver spent {count:,} evaluations when {self.evaluations_left:,} were left; "
                "make at most search.evaluations_left"
            )
        self._evaluations += count

    def submit(self, selection: ArrayLike, *, optimal: bool = False, bound: int | None = None) -> None:
        """Give an answer, and say what is proved about it. This costs no evaluation.

        A solver that returns a selection submits it in the same way.

        Args:
            selection: The answer. An infeasible one makes the run invalid.
            optimal: Whether the answer is proved to be optimal.
            bound: An upper bound on the optimum, as for `prove`.

        Example:
            search.submit(selection, optimal=True)
        """
        bits = self._as_one(selection)
        profit = self._problem.evaluate(bits)
        if profit < 0:
            raise InvalidSelectionError(self._problem.violation(bits))
        if profit > self._best_profit:
            self._improve(bits, profit)
        if optimal:
            self.prove(profit)
        elif bound is not None:
            self.prove(bound)

    def adopt(self, selection: ArrayLike, improvements: Iterable[Improvement]) -> None:
        """Take over a trace that the solver's own code has kept.

        Unlike `submit`, this does not check the selection until the run's final recheck.

        Args:
            selection: The selection of the last improvement.
            improvements: The (evaluations, seconds, profit) of each improvement. Count those evaluations with
                `spend` first, or the run is invalid.

        Example:
            search.spend(100)
            search.adopt(best, [(1, 0.001, 20), (64, 0.012, 24)])
        """
        before = self._best_profit
        for evaluations, seconds, profit in improvements:
            if evaluations > self._evaluations:
                raise InvalidSelectionError(
                    f"an improvement is said to come at evaluation {evaluations:,}, but only "
                    f"{self._evaluations:,} are counted; call search.spend first"
                )
            if profit > self._best_profit:
                self._best_profit = int(profit)
                self._trace.append((int(evaluations), float(seconds), self._best_profit))
        if self._best_profit > before:
            self._best = self._as_one(selection).copy()

    def prove(self, bound: int) -> None:
        """Claim an upper bound on the optimum. If `best` is worth that much, it is optimal.

        Args:
            bound: A profit that no selection exceeds.

        Example:
            search.prove(problem.profits.sum())
        """
        self._bound = int(bound)

    def record(self, **figures: float | str | ArrayLike) -> None:
        """Keep figures of the solver's own with the result, in `details`.

        Args:
            **figures: Numbers, texts, lists or arrays. A list or an array is kept whole, and the report plots one
                of numbers as a series. A later call with the same name replaces the value.

        Example:
            search.record(restarts=3, diversity=[0.5, 0.41, 0.33])
        """
        self._details.update((name, _plain(value)) for name, value in figures.items())

    def stopped_by(self, reason: StopReason) -> None:
        """Give the run's `stop_reason`, where the budget does not show it.

        Args:
            reason: "evaluations", "iterations", "time", "memory" or "finished".

        Raises:
            ValueError: The reason is none of those.

        Example:
            search.stopped_by("memory")
        """
        if reason not in get_args(StopReason):
            raise ValueError(f"{reason!r} is not a reason to stop; give one of {', '.join(get_args(StopReason))}")
        self._stop_reason = reason

    def run_for(self, iterations: int | None, usual: int, population: int) -> None:
        """End the budget after a number of iterations, unless it ends earlier.

        Args:
            iterations: The iterations that follow the first population, or None to leave the budget as it is.
            usual: The iterations to use if `iterations` is None and the run has no budget.
            population: The evaluations in the first population, and in each iteration.

        Example:
            search.run_for(generations, usual=500, population=40)
        """
        if iterations is None and not self._open_ended:
            return
        planned = self._planned = population * (1 + (usual if iterations is None else iterations))
        self._limit = self._budget.evaluations or UNLIMITED
        if planned < self._limit:
            self._limit = planned
            self._limit_reason = "iterations"

    @cached_property
    def _evaluator(self) -> "Evaluator":
        return self._problem.evaluator()

    def _as_bits(self, selection: ArrayLike) -> NDArray[np.bool_]:
        best = self._best
        if type(selection) is np.ndarray and selection.dtype is best.dtype and selection.shape == best.shape:
            return selection
        given = np.asarray(selection)
        bits = given.astype(best.dtype, copy=False)
        has_shape = given.ndim in (1, 2) and given.shape[-1] == len(self._best)
        are_flags_for_numbers = given.dtype == np.bool_ != best.dtype
        if not has_shape or are_flags_for_numbers or (given is not bits and (given != bits).any()):
            raise self._malformed(given)
        return bits

    def _as_one(self, selection: ArrayLike) -> NDArray[np.bool_]:
        bits = self._as_bits(selection)
        if bits.ndim != 1:
            raise self._malformed(bits)
        return bits

    def _malformed(self, given: NDArray[Any]) -> InvalidSelectionError:
        return InvalidSelectionError(
            f"a selection is {self._problem.selection_entry} for each of the {len(self._best)} items, not {given!r:.80}"
        )

    def _improve(self, bits: NDArray[np.bool_], profit: int) -> None:
        self._best = bits.copy()
        self._best_profit = profit
        self._trace.append((self._evaluations, self.seconds, profit))

    def _count_rows(self, population: NDArray[np.bool_], profits: Integers) -> Integers:
        """Count the rows in order, as if each had been evaluated alone."""
        before = self._evaluations
        counted = min(len(profits), self.evaluations_left)
        profits[counted:] = -1
        self._evaluations += counted
        self._late = self.seconds_left <= 0
        if counted and profits.max() > self._best_profit:
            seconds = self.seconds
            rows = np.flatnonzero(profits > self._best_profit).tolist()
            self.adopt(population[profits.argmax()], [(before + row + 1, seconds, profits[row]) for row in rows])
        return profits


def follows_progress(search: Search) -> bool:
    """Return whether the solver has read `search.progress`. This is no method, so that it is not public."""
    return search._progress_log.readings > 0  # noqa: SLF001
