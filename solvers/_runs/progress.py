"""The part of `search.progress` that depends on the clock, kept so that a run can be replayed."""

from bisect import bisect_right
from dataclasses import dataclass

from solvers._runs.budget import Budget

STEPS = 1000  # The share of a time budget that is used rises in this many steps.


@dataclass(frozen=True, kw_only=True)
class ReplayBudget(Budget):
    """The limits that end a replay, with what the solver saw in the run that is replayed."""

    original: Budget
    progress_steps: tuple[int, ...]


class ProgressLog:
    """Entry k of `steps` is the number of the reading of `search.progress` at which the clock first gave step k + 1.

    A solver that takes all its randomness from its seed, and knows the time only through `search.progress`, makes
    the same readings in a replay. Given the same answers, it therefore makes the same run.
    """

    def __init__(self, budget: Budget) -> None:
        self._is_replay = isinstance(budget, ReplayBudget)
        self.steps = list(budget.progress_steps) if isinstance(budget, ReplayBudget) else []
        self.readings = 0

    def read(self, share_of_evaluations: float, share_of_time: float) -> float:
        """Return the larger share. The clock is logged only while it is ahead of the evaluations."""
        self.readings += 1
        step = int(STEPS * min(share_of_time, 1))
        if not self._is_replay and step > STEPS * share_of_evaluations:
            self.steps += [self.readings] * (step - len(self.steps))
        return max(share_of_evaluations, bisect_right(self.steps, self.readings) / STEPS)
