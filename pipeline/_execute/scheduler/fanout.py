"""One split run, spread over the workers as ranges of units and folded together in order."""

import math
from dataclasses import replace

from pipeline._common.records import PartialResult
from pipeline._execute.jobs import Job, Reply
from pipeline._plan.runs import Run
from solvers._runs.ledger import Outcome
from solvers._runs.split import Shard

_SHARD_SECONDS = 0.7
_LEAST_SHARD_SECONDS = 0.05


class Effort:
    """The shards, workers and processor time behind a split run."""

    def __init__(self, first: PartialResult, reply: Reply) -> None:
        self.cpu_seconds = first.cpu_seconds
        self._shards = 1
        self._workers = {(reply.node, reply.worker)}

    def add(self, part: PartialResult, reply: Reply) -> None:
        self.cpu_seconds += part.cpu_seconds
        self._shards += 1
        self._workers.add((reply.node, reply.worker))

    def complete(self, outcome: Outcome) -> Outcome:
        nodes = sorted({node for node, _ in self._workers})
        details = outcome.details | {"shards": self._shards, "workers": len(self._workers), "nodes": nodes}
        return replace(outcome, cpu_seconds=outcome.cpu_seconds + self.cpu_seconds, details=details)


class FanOut:
    """The time budget applies to the shards' times added up, so more workers do not buy a better answer."""

    def __init__(self, run: Run, first: PartialResult, reply: Reply) -> None:
        assert isinstance(first.shard, Shard)
        self._run, self._units, self._seconds = run, first.units, run.recipe.budget.seconds or math.inf
        self._whole, self._next = first.shard, first.shard.stop
        self._early: dict[int, Shard] = {}  # shards that wait for the ones before them
        self._open = 0
        self.effort = Effort(first, reply)
        self._merging = False

    @property
    def share_done(self) -> float:
        return max(self._whole.stop / self._units, self._whole.seconds / self._seconds)

    @property
    def so_far(self) -> PartialResult:
        """A first part from which a new FanOut would go on where this one is."""
        return PartialResult(self._whole, self.effort.cpu_seconds, self._units)

    def next_job(self, workers: int) -> Job | None:
        pace = max(self._whole.seconds, 1e-9) / self._whole.stop
        left = min(self._units, self._seconds / pace) - self._next
        if left >= 1:
            seconds = min(_SHARD_SECONDS, max(_LEAST_SHARD_SECONDS, left * pace / (2 * workers)))
            start, self._next = self._next, self._next + max(1, int(min(left, seconds / pace)))
            self._open += 1
            return Job(self._run, may_split=True, span=(start, self._next))
        if self._open or self._merging:
            return None
        self._merging = True
        return Job(self._run, may_split=True, merged=self._whole)

    def add(self, job: Job, part: PartialResult, reply: Reply) -> None:
        assert job.span and isinstance(part.shard, Shard)
        self._open -= 1
        self.effort.add(part, reply)
        if part.shard.stop < job.span[1]:  # it ran out of time, so nothing beyond it can count
            self._units = min(self._units, part.shard.stop)
        self._early[part.shard.start] = part.shard
        while self._whole.stop in self._early:
            self._whole = self._whole.then(self._early.pop(self._whole.stop))
