"""The side of a search that belongs to whoever runs the solver."""

from dataclasses import dataclass, replace
from typing import Any

from solvers._common.errors import InvalidSelectionError
from solvers._common.numbers import Integers
from solvers._problems.answer import Answer
from solvers._problems.reduction import Reduction
from solvers._runs.search import Improvement, Search


@dataclass(frozen=True)
class Outcome:
    selected: Integers
    profit: int
    bound: int | None
    evaluations: int
    seconds: float
    cpu_seconds: float
    stop_reason: str
    trace: list[Improvement]
    details: dict[str, Any]
    counts: Integers | None = None  # This and the next are as in `Answer`.
    assigned: Integers | None = None
    progress_steps: list[int] | None = None  # See `ProgressLog`.

    @property
    def answer(self) -> Answer:
        return Answer(self.selected, self.counts, self.assigned)


class Ledger(Search):
    """No algorithm uses these methods: they account for work that was done in other processes, and close the run."""

    _stated_seconds: float | None = None
    _is_interrupted = False
    proof_progress: tuple[int, int] | None = None  # the best profit and the bound of a Proof that is under way

    def add_seconds(self, seconds: float) -> None:
        """Count time that the run took on other workers."""
        self._started -= seconds

    def note_proof_progress(self, best: int, bound: int) -> None:
        self.proof_progress = best, bound

    def interrupt(self) -> None:
        """End the run as a time limit would, now."""
        self._budget = replace(self._budget, seconds=max(self.seconds, 1e-9))
        self._stall = None
        self._late = True
        self._is_interrupted = True

    def use_reported(self, evaluations: int, seconds: float | None) -> None:
        """Use a program's own count and timing."""
        self._evaluations = evaluations
        self._stated_seconds = seconds

    def close(self, reduction: Reduction, cpu_seconds: float) -> Outcome:
        """Return the run in terms of the problem before its reduction."""
        seconds = self.seconds if self._stated_seconds is None else self._stated_seconds
        if self._best_profit < 0 and self._evaluations:
            raise InvalidSelectionError(
                f"none of the {self._evaluations} selection(s) that the solver evaluated was feasible, "
                "and it submitted none"
            )
        if self._best_profit < 0:
            raise InvalidSelectionError("the solver ended without evaluating, submitting or returning a selection")
        offset = reduction.offset
        return Outcome(
            **reduction.answer(self._best)._asdict(),
            profit=self._best_profit + offset,
            bound=None if self._bound is None else self._bound + offset,
            evaluations=self._evaluations,
            seconds=seconds,
            cpu_seconds=cpu_seconds,
            stop_reason=self._why_stopped(),
            trace=[(count, moment, profit + offset) for count, moment, profit in self._trace],
            details=self._details,
            progress_steps=self._progress_log.steps or None,
        )

    def why_cut_short(self) -> str:
        """Return the `stop_reason` of further work that this search's limits have ended."""
        if self._is_interrupted:
            return "interrupted"
        return "time" if self.seconds_left <= 0 else "memory"

    def _why_stopped(self) -> str:
        if self._problem.size == 0:
            return "trivial"
        if self._is_interrupted and self._bound != self._best_profit:
            return "interrupted"
        if self._stop_reason:
            return self._stop_reason
        if self._bound == self._best_profit:
            return "optimal"
        if self._evaluations >= self._limit:
            return self._limit_reason
        return "time" if self.seconds_left <= 0 else "finished"
