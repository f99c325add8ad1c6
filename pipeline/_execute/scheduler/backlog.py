"""The runs that are left, in batches that are worth a task."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from pipeline._plan.columns import Places, Plan

_LEAST_SECONDS = 0.25
_MOST_SECONDS = 3.0  # a kill loses the finished runs of each batch that is under way
_TASKS_A_SECOND = 300  # at 500, a driver that shared two cores with Ray fell behind
_MOST_JOBS = 2000
_MOST_ITEMS = 2_000_000  # in the instances and selections of one batch
_UNMEASURED_SECONDS = 0.05  # the least that is assumed of a solver before its first result
_OVERHEAD = 1e-4  # seconds a job, beside the solver's own


def batch_seconds(workers: int) -> float:
    """Batches grow with the cluster, so that the number of tasks a second does not."""
    return min(_MOST_SECONDS, max(_LEAST_SECONDS, workers / _TASKS_A_SECOND))


class Backlog:
    """It hands out `groups` of runs in order, never two in a batch. `sizes` has each instance's number of items."""

    def __init__(self, plan: Plan, groups: list[Places], sizes: NDArray[np.integer]) -> None:
        self._plan, self._sizes = plan, sizes
        self._queue = deque(places for places in groups if len(places))
        self._length = sum(map(len, groups))
        self._guessed, self._measured = np.zeros((2, len(plan.labels)))

    def __len__(self) -> int:
        return self._length

    def learn(self, places: Places, seconds: NDArray[np.float64]) -> None:
        """Correct the guesses for each label by what its recent runs took."""
        labels, count = self._plan.label[places], len(self._guessed)
        kept = 0.9 ** np.bincount(labels, minlength=count)
        self._guessed = kept * self._guessed + np.bincount(labels, self._plan.work[places], count)
        self._measured = kept * self._measured + np.bincount(labels, seconds + _OVERHEAD, count)

    def _seconds(self, places: Places) -> NDArray[np.float64]:
        work, labels = self._plan.work[places], self._plan.label[places]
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
        """How many of the first runs should be done in this time. A look at a few often saves one at thousands."""
        for ahead in (places[:64], places):
            count = int(self._seconds(ahead).cumsum().searchsorted(seconds, side="right"))
            if count < 64 or len(places) <= 64:
                break
        return count

    def take(self, workers: int) -> Places:
        """The next batch. Batches shrink toward the end, so that the workers finish together."""
        share = self._length // (2 * workers)
        places = self._queue.popleft()
        self._length -= len(places)
        count = self._fitting(places[:_MOST_JOBS], batch_seconds(workers))
        if count > share:
            # But not so far that the driver falls behind, where the runs' times are known.
            is_known = np.logical_and.accumulate(self._guessed[self._plan.label[places[:count]]] > 0)
            least = self._fitting(places[:count][is_known], min(_MOST_SECONDS, workers / _TASKS_A_SECOND) / 2)
            count = max(share, least)
        items = self._sizes[self._plan.instance[places[:count]]].cumsum()
        count = max(1, int(items.searchsorted(_MOST_ITEMS, side="right")))
        self.put_back(places[count:])
        return places[:count]
