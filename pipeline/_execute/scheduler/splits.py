"""Runs that are split over the workers as ranges of units, and how their partial results are merged."""

import heapq
import math
from dataclasses import replace

from pipeline._common.records import Failure, PartialResult
from pipeline._execute.jobs import Job, RangeBudget, Result, Sender
from pipeline._plan.runs import Run
from solvers._runs.ledger import Outcome
from solvers._runs.proof import ProofRange
from solvers._runs.split import Shard

_SHARD_SECONDS = 0.7
_MIN_SHARD_SECONDS = 0.05
_RANGE_SECONDS = 0.3
# A range is granted at least this much of a time budget, so that many workers do not cut every unit short.
_MIN_SECONDS = 1.0
# A first try is granted at most this, so that an endless unit which is no longer needed frees its worker.
_MAX_SECONDS = 5.0


class ResourceUse:
    """The shards, workers and processor time behind a split run."""

    def __init__(self, first: PartialResult, sender: Sender) -> None:
        self.cpu_seconds = first.cpu_seconds
        self._shards = 1
        self._workers = {(sender.node, sender.worker)}

    def add(self, part: PartialResult, sender: Sender) -> None:
        self.cpu_seconds += part.cpu_seconds
        self._shards += 1
        self._workers.add((sender.node, sender.worker))

    def complete(self, outcome: Outcome) -> Outcome:
        nodes = sorted({node for node, _ in self._workers})
        details = outcome.details | {"shards": self._shards, "workers": len(self._workers), "nodes": nodes}
        return replace(outcome, cpu_seconds=outcome.cpu_seconds + self.cpu_seconds, details=details)


class FanOut:
    """This spreads one Split over the workers as ranges of units, and merges their shards in order.

    The time budget applies to the sum of the shards' times, so more workers do not give a better answer.
    """

    def __init__(self, run: Run, first: PartialResult, sender: Sender) -> None:
        assert isinstance(first.shard, Shard)
        self._run = run
        self._units = first.units
        self._seconds = run.recipe.budget.seconds or math.inf
        self._whole = first.shard
        self._next = first.shard.stop
        self._early: dict[int, Shard] = {}  # shards that wait for the ones before them
        self._open = 0
        self.resources = ResourceUse(first, sender)
        self._merging = False

    @property
    def share_done(self) -> float:
        return max(self._whole.stop / self._units, self._whole.seconds / self._seconds)

    @property
    def so_far(self) -> PartialResult:
        """Return a first part from which a new FanOut would continue where this one is."""
        return PartialResult(self._whole, self.resources.cpu_seconds, self._units)

    def next_job(self, workers: int) -> Job | None:
        pace = max(self._whole.seconds, 1e-9) / self._whole.stop
        left = min(self._units, self._seconds / pace) - self._next
        if left >= 1:
            seconds = min(_SHARD_SECONDS, max(_MIN_SHARD_SECONDS, left * pace / (2 * workers)))
            start = self._next
            self._next = self._next + max(1, int(min(left, seconds / pace)))
            self._open += 1
            return Job(self._run, may_split=True, span=(start, self._next))
        if self._open or self._merging:
            return None
        self._merging = True
        return Job(self._run, may_split=True, merged=self._whole)

    def add(self, job: Job, part: PartialResult, sender: Sender) -> None:
        assert job.span and isinstance(part.shard, Shard)
        self._open -= 1
        self.resources.add(part, sender)
        if part.shard.stop < job.span[1]:  # it ran out of time, so nothing beyond it can count
            self._units = min(self._units, part.shard.stop)
        self._early[part.shard.start] = part.shard
        while self._whole.stop in self._early:
            self._whole = self._whole.then(self._early.pop(self._whole.stop))


class ProofFanOut:
    """This spreads one Proof over the workers as ranges of units. What a range leaves undone is handed out again.

    Each range is granted a part of the time budget, and returns what it does not use.

    A range is told only of profits from earlier units. The first unit that holds an optimum therefore always reports
    it, and the answer does not depend on the workers. A range's bound covers every unit from its end on, so once that
    bound is no higher than a profit already found, no later unit is handed out.
    """

    def __init__(self, run: Run, first: PartialResult, sender: Sender) -> None:
        assert isinstance(first.shard, ProofRange)
        self._run = run
        self._budget = run.recipe.budget.seconds or math.inf
        self._whole = first.shard  # the finished units from 0 up
        self._early: dict[int, ProofRange] = {}  # by start: stretches that wait for the ones before them
        self._undone: list[tuple[int, int, float]] = []  # a heap of start, stop and seconds that proved too few
        self._granted: dict[int, float] = {}  # by start, for the ranges that are out
        self._next = first.shard.stop
        self._end: float = math.inf  # no unit from here on is needed
        self._length = 1
        self._merging = False
        self.resources = ResourceUse(first, sender)

    @property
    def share_done(self) -> float:
        return self._spent / self._budget

    @property
    def so_far(self) -> PartialResult:
        """Return a first part from which a new ProofFanOut would continue where this one is."""
        return PartialResult(self._whole, self.resources.cpu_seconds)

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
            start = self._next
            stop = self._next + self._length
            self._next = stop
        else:
            return None
        share = min(max(left / (2 * workers), _MIN_SECONDS), _MAX_SECONDS)
        seconds = min(left, max(share, 4 * too_few))
        self._granted[start] = seconds
        terms = RangeBudget(self._best_before(start), seconds, min(2 * _RANGE_SECONDS, seconds / 2))
        return Job(self._run, may_split=True, span=(start, stop), terms=terms)

    def add(self, job: Job, part: PartialResult, sender: Sender) -> None:
        stretch = part.shard
        assert job.span and isinstance(stretch, ProofRange)
        self.resources.add(part, sender)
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


def _key(part: PartialResult) -> str | None:
    return part.shard.key if isinstance(part.shard, ProofRange) else None


def _fan_out(run: Run, first: PartialResult, saved: PartialResult, sender: Sender) -> FanOut | ProofFanOut:
    if not isinstance(first.shard, ProofRange):
        return FanOut(run, saved, sender)
    is_same_proof = _key(saved) == _key(first)
    return ProofFanOut(run, saved if is_same_proof else first, sender)


class Splits:
    """The split runs that are under way. Each continues from its entry in `progress`, and keeps that up to date."""

    def __init__(self, progress: dict[str, PartialResult]) -> None:
        self._progress = progress
        self._fanouts: dict[str, FanOut | ProofFanOut] = {}
        self._ended: set[str] = set()  # what still comes back for these is of no use

    @property
    def partly_done(self) -> float:
        return sum(min(1.0, fanout.share_done) for fanout in self._fanouts.values())

    def next_job(self, workers: int) -> Job | None:
        for fanout in self._fanouts.values():
            if job := fanout.next_job(workers):
                return job
        return None

    def has_ended(self, run_id: str) -> bool:
        return run_id in self._ended

    def suspend(self, run_id: str) -> None:
        """Hand out no more of a run, and keep its progress."""
        self._fanouts.pop(run_id, None)
        self._ended.add(run_id)

    def settle(self, job: Job, result: Result, sender: Sender) -> Outcome | Failure | None:
        """Take in a job's result. Return the result of the whole run if there now is one."""
        run = job.run
        if run.id in self._ended:
            return None
        if job.span and isinstance(result, PartialResult) and _key(result) != _key(self._progress[run.id]):
            result = Failure("invalid", "two workers got Proofs with different keys; prepare by work, not by time")
        if isinstance(result, PartialResult):
            if job.span:
                self._fanouts[run.id].add(job, result, sender)
            else:
                self._fanouts[run.id] = _fan_out(run, result, self._progress.get(run.id, result), sender)
            self._progress[run.id] = self._fanouts[run.id].so_far
            return None
        fanout = self._fanouts.pop(run.id, None)
        if fanout is None:
            return result
        self._ended.add(run.id)
        if isinstance(result, Outcome):
            return fanout.resources.complete(result)
        self._progress.pop(run.id, None)
        return result
