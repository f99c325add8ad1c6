"""The split runs that are under way: which of their jobs is next, and what their results add up to."""

from pipeline._common.records import Failure, PartialResult
from pipeline._execute.jobs import Job, Reply, Result
from pipeline._execute.scheduler.fanout import FanOut
from pipeline._execute.scheduler.proof_fanout import ProofFanOut
from pipeline._plan.runs import Run
from solvers._runs.ledger import Outcome
from solvers._runs.proof import Stretch


def _key(part: PartialResult) -> str | None:
    return part.shard.key if isinstance(part.shard, Stretch) else None


def _fan_out(run: Run, first: PartialResult, saved: PartialResult, reply: Reply) -> FanOut | ProofFanOut:
    if not isinstance(first.shard, Stretch):
        return FanOut(run, saved, reply)
    is_same_proof = _key(saved) == _key(first)
    return ProofFanOut(run, saved if is_same_proof else first, reply)


class Splits:
    """Each goes on from its entry in `progress`, and keeps that up to date."""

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

    def settle(self, job: Job, result: Result, reply: Reply) -> Outcome | Failure | None:
        """The result of the whole run, once there is one. A run that never split has it at once."""
        run = job.run
        if run.id in self._ended:
            return None
        if job.span and isinstance(result, PartialResult) and _key(result) != _key(self._progress[run.id]):
            result = Failure("invalid", "two workers got Proofs with different keys; prepare by work, not by time")
        if isinstance(result, PartialResult):
            if job.span:
                self._fanouts[run.id].add(job, result, reply)
            else:
                self._fanouts[run.id] = _fan_out(run, result, self._progress.get(run.id, result), reply)
            self._progress[run.id] = self._fanouts[run.id].so_far
            return None
        fanout = self._fanouts.pop(run.id, None)
        if fanout is None:
            return result
        self._ended.add(run.id)
        if isinstance(result, Outcome):
            return fanout.effort.complete(result)
        self._progress.pop(run.id, None)
        return result
