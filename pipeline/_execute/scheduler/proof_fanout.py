"""One proof, spread over the workers as ranges of units. What a range leaves undone is handed out again."""

import heapq
import math

from pipeline._common.records import PartialResult
from pipeline._execute.jobs import Job, Reply, Terms
from pipeline._execute.scheduler.fanout import Effort
from pipeline._plan.runs import Run
from solvers._runs.proof import Stretch

_RANGE_SECONDS = 0.3
_LEAST_SECONDS = 1.0  # that a range is granted of a time budget, so that many workers do not cut every unit short
_MOST_SECONDS = 5.0  # at a first try, so that an endless unit which is no longer needed frees its worker


class ProofFanOut:
    """Each range is granted a part of the time budget, and returns what it does not use.

    A range hears only of profits from earlier units. The first unit that holds an optimum therefore always reports it,
    and the answer does not depend on the workers.
    """

    def __init__(self, run: Run, first: PartialResult, reply: Reply) -> None:
        assert isinstance(first.shard, Stretch)
        self._run = run
        self._budget = run.recipe.budget.seconds or math.inf
        self._whole = first.shard  # the finished units from 0 up
        self._early: dict[int, Stretch] = {}  # by start: stretches that wait for the ones before them
        self._undone: list[tuple[int, int, float]] = []  # a heap of start, stop and seconds that proved too few
        self._granted: dict[int, float] = {}  # by start, for the ranges that are out
        self._next = first.shard.stop
        self._end: float = math.inf  # no unit from here on is needed
        self._length = 1
        self._merging = False
        self.effort = Effort(first, reply)

    @property
    def share_done(self) -> float:
        return self._spent / self._budget

    @property
    def so_far(self) -> PartialResult:
        """A first part from which a new ProofFanOut would go on where this one is."""
        return PartialResult(self._whole, self.effort.cpu_seconds)

    @property
    def _spent(self) -> float:
        return self._whole.seconds + sum(stretch.seconds for stretch in self._early.values())

    def next_job(self, workers: int) -> Job | None:
        if self._merging:
            return None
        left = self._budget - self._spent
        if left < math.inf:
            left -= sum(self._granted.values())
        if self._whole.is_closed or (left <= 0 and not self._granted):
            return self._merge()
        if left <= 0:
            return None

        too_few = 0.0
        if self._undone and self._undone[0][0] < self._end:
            start, last, too_few = heapq.heappop(self._undone)
            stop = min(last, start + self._length)
            if stop < last:
                heapq.heappush(self._undone, (stop, last, 0.0))
        elif self._next < self._end:
            start, stop = self._next, self._next + self._length
            self._next = stop
        else:
            return None
        share = min(max(left / (2 * workers), _LEAST_SECONDS), _MOST_SECONDS)
        seconds = min(left, max(share, 4 * too_few))
        self._granted[start] = seconds
        terms = Terms(self._best_before(start), seconds, min(2 * _RANGE_SECONDS, seconds / 2))
        return Job(self._run, may_split=True, span=(start, stop), terms=terms)

    def add(self, job: Job, part: PartialResult, reply: Reply) -> None:
        stretch = part.shard
        assert job.span and isinstance(stretch, Stretch)
        self.effort.add(part, reply)
        del self._granted[stretch.start]
        done = stretch.stop - stretch.start
        if stretch.bound <= max(stretch.best, self._best_before(stretch.start)):
            self._end = min(self._end, stretch.stop)
        else:
            if stretch.stop < job.span[1]:
                heapq.heappush(self._undone, (stretch.stop, job.span[1], 0.0 if done else stretch.seconds))
            fitting = done * _RANGE_SECONDS / max(stretch.seconds, 1e-9)
            self._length = max(1, int(min(fitting, 4 * self._length)))

        if cut_short := self._early.get(stretch.start):
            stretch = cut_short.then(stretch)
        self._early[stretch.start] = stretch
        while self._whole.stop in self._early:
            self._whole = self._whole.then(self._early.pop(self._whole.stop))

    def _best_before(self, unit: int) -> int:
        return max([self._whole.best] + [stretch.best for start, stretch in self._early.items() if start <= unit])

    def _merge(self) -> Job:
        self._merging = True
        whole = self._whole
        for start in sorted(self._early):
            whole = whole.then(self._early[start])
        return Job(self._run, may_split=True, merged=whole)
