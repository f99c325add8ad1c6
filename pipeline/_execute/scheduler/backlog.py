"""The runs that are left to do: their order, their batches, and those that the machine kept from being done."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pipeline._plan.columns import Places, Plan
from solvers._problems import Problem

_MIN_SECONDS = 0.25
_MAX_SECONDS = 3.0  # a kill loses the finished runs of each batch that is under way
_TASKS_PER_SECOND = 300  # at 500, a driver that shared two cores with Ray fell behind
_MAX_JOBS = 2000
_MAX_ITEMS = 2_000_000  # in the instances and selections of one batch
_UNMEASURED_SECONDS = 0.05  # the least that is assumed of a solver before its first result
_OVERHEAD = 1e-4  # seconds for each job, beside the solver's own
_WARM_UP_SECONDS = 0.25  # A longer run keeps its turn, or the workers might not finish together.


def batch_seconds(workers: int) -> float:
    """Return how long a batch should take. It grows with the cluster, so that the rate of tasks does not."""
    return min(_MAX_SECONDS, max(_MIN_SECONDS, workers / _TASKS_PER_SECOND))


class Backlog:
    """This hands out `groups` of runs in order, never two groups in one batch. `sizes` has each instance's size."""

    def __init__(self, plan: Plan, groups: list[Places], sizes: NDArray[np.integer]) -> None:
        self._plan = plan
        self._sizes = sizes
        self._queue = deque(places for places in groups if len(places))
        self._length = sum(map(len, groups))
        self._guessed, self._measured = np.zeros((2, len(plan.labels)))

    def __len__(self) -> int:
        return self._length

    def learn(self, places: Places, seconds: NDArray[np.float64]) -> None:
        """Correct the guesses for each label by what its recent runs took."""
        labels = self._plan.label[places]
        count = len(self._guessed)
        kept = 0.9 ** np.bincount(labels, minlength=count)
        self._guessed = kept * self._guessed + np.bincount(labels, self._plan.work[places], count)
        self._measured = kept * self._measured + np.bincount(labels, seconds + _OVERHEAD, count)

    def _seconds(self, places: Places) -> NDArray[np.float64]:
        work = self._plan.work[places]
        labels = self._plan.label[places]
        guessed = self._guessed[labels]
        unmeasured = np.maximum(work, _UNMEASURED_SECONDS)
        return np.divide(work * self._measured[labels], guessed, out=unmeasured, where=guessed > 0)

    def put_back(self, places: Places) -> None:
        if len(places):
            self._queue.appendleft(places)
            self._length += len(places)

    def withdraw(self, is_unwanted: NDArray[np.bool_]) -> Places:
        """Take out the runs of some recipes."""
        places = np.concatenate([np.empty(0, np.intp), *self._queue])
        unwanted = is_unwanted[self._plan.recipe[places]]
        self._queue.clear()
        self._length = 0
        self.put_back(places[~unwanted])
        return places[unwanted]

    def _fitting(self, places: Places, seconds: float) -> int:
        """Return how many of the first runs fit in this time. Looking at a few first often saves time."""
        for ahead in (places[:64], places):
            count = int(self._seconds(ahead).cumsum().searchsorted(seconds, side="right"))
            if count < 64 or len(places) <= 64:
                break
        return count

    def take(self, workers: int) -> Places:
        """Take the next batch. Batches shrink toward the end, so that the workers finish together."""
        share = self._length // (2 * workers)
        places = self._queue.popleft()
        self._length -= len(places)
        count = self._fitting(places[:_MAX_JOBS], batch_seconds(workers))
        if count > share:
            # Where the runs' times are known, batches do not shrink so far that the driver falls behind.
            is_known = np.logical_and.accumulate(self._guessed[self._plan.label[places[:count]]] > 0)
            least = self._fitting(places[:count][is_known], min(_MAX_SECONDS, workers / _TASKS_PER_SECOND) / 2)
            count = max(share, least)
        items = self._sizes[self._plan.instance[places[:count]]].cumsum()
        count = max(1, int(items.searchsorted(_MAX_ITEMS, side="right")))
        self.put_back(places[count:])
        return places[:count]


def warm_up_runs(plan: Plan, places: Places, problems: Sequence[Problem]) -> list[Places]:
    """Return, for each solver, its first short run on each type of problem.

    These go ahead of the other runs, so that the workers compile different solvers and load the rest from the cache.
    `exact` comes first, because it has the most to compile.
    """
    short = places[plan.work[places] <= _WARM_UP_SECONDS]
    names, solver_of = plan.solvers()
    kinds, kind_of = np.unique([problem.kind for problem in problems], return_inverse=True)
    solvers = solver_of[plan.recipe[short]]
    _, firsts = np.unique(solvers * len(kinds) + kind_of[plan.instance[short]], return_index=True)
    by_solver: dict[str, list[int]] = {"exact": []}
    for first in np.sort(firsts):
        by_solver.setdefault(names[solvers[first]], []).append(short[first])
    return [np.array(runs) for runs in by_solver.values() if runs]


class Undone:
    """The runs that faults of the machine have kept from being done."""

    def __init__(self) -> None:
        self._places = [np.empty(0, np.intp)]
        self.example: tuple[int, str] | None = None  # the place and cause of the latest that was tried

    def add(self, places: Places, cause: str | None = None) -> None:
        """Add runs. Runs without a cause were not tried, because too many others of their solver had met faults."""
        self._places.append(places)
        if cause:
            self.example = int(places[0]), cause

    @property
    def places(self) -> Places:
        return np.concatenate(self._places)
