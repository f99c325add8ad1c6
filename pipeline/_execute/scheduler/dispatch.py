"""What to hand out next, and what to do with what comes back or is lost. It knows nothing of Ray."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pipeline._common.claims import CLAIMS, Sink
from pipeline._common.records import FAULT, Failure, PartialResult
from pipeline._execute.jobs import Delivery, Job, Result, Sender
from pipeline._execute.scheduler.backlog import Backlog, Undone
from pipeline._execute.scheduler.splits import Splits
from pipeline._plan.columns import Places, Plan

_MAX_CRASHES = 2  # of the solver's process; the cause may have been outside it
_MAX_DEATHS = 3  # of its worker
_MAX_FAULTS = 3
_MAX_UNDONE_IN_A_ROW = 3  # runs of a solver left undone in a row, after which its others are not tried


@dataclass
class Batch:
    """The runs of one task, as the driver remembers them."""

    places: Places
    job: Job | None = None  # for a later part of a split run, which travels alone
    is_solo: bool = False  # nothing else of ours runs meanwhile
    # What has become of it so far.
    faults: int = 0
    crashes: int = 0
    deaths: int = 0  # of its worker
    health: Any = None  # the cluster's health after the last of those deaths

    def halves(self) -> list["Batch"]:
        return [replace(self, places=places) for places in np.array_split(self.places, 2)]


class Dispatch:
    """One pass over some runs. Each ends up in the sink or, if the machine keeps failing it, in `undone`.

    A careful pass starts with one task at a time, allows one more for each success, and goes back to one at a fault.
    It leaves a run undone only if that met a fault while nothing else of ours was running.
    """

    def __init__(
        self,
        plan: Plan,
        groups: list[Places],
        sizes: NDArray[np.integer],
        sink: Sink,
        progress: dict[str, PartialResult],
        is_careful: bool,
    ) -> None:
        self._plan = plan
        self._sink = sink
        self._is_careful = is_careful
        self._backlog = Backlog(plan, groups, sizes)
        self._splits = Splits(progress)
        self._again: deque[Batch] = deque()
        self._places: dict[str, int] = {}  # of the split runs
        self._solvers = plan.solvers()[1]  # by recipe
        self._undone_in_a_row = np.zeros(len(plan.recipes), np.int64)  # by solver
        self._careful_window = 1
        self.left = len(self._backlog)
        self.undone = Undone()

    @property
    def partly_done(self) -> float:
        return self._splits.partly_done

    def next_batch(self, workers: int, running: int) -> Batch | None:
        if self._is_careful and running >= self._careful_window:
            return None
        batch = self._next(workers)
        if batch:
            batch.is_solo = self._is_careful and self._careful_window == 1
        return batch

    def _next(self, workers: int) -> Batch | None:
        while self._again:
            batch = self._again.popleft()
            if self._is_wanted(batch):
                return batch
        if job := self._splits.next_job(workers):
            return Batch(np.array([self._places[job.run.id]]), job)
        return Batch(self._backlog.take(workers)) if self._backlog else None

    def _is_wanted(self, batch: Batch) -> bool:
        return not (batch.job and self._splits.has_ended(batch.job.run.id))

    def put_back(self, batch: Batch) -> None:
        self._again.appendleft(batch)

    def receive(self, batch: Batch, delivery: Delivery) -> None:
        self._backlog.put_back(batch.places[delivery.done :])
        if delivery.claims:
            places = batch.places[delivery.claimed]
            self._sink.add_claims(places, pa.ipc.read_record_batch(pa.py_buffer(delivery.claims), CLAIMS))
            self._backlog.learn(places, delivery.seconds)
            self._succeed(places)
            self.left -= len(places)
        for position, result in delivery.others.items():
            lone = batch
            if len(batch.places) > 1:
                lone = Batch(batch.places[position : position + 1], is_solo=batch.is_solo)
            self._retry_or_settle(lone, result, delivery.sender)

    def _succeed(self, places: Places) -> None:
        self._careful_window += 1
        self._undone_in_a_row[self._solvers[self._plan.recipe[places]]] = 0

    def _retry_or_settle(self, batch: Batch, result: Result, sender: Sender) -> None:
        if isinstance(result, Failure) and result.status == FAULT:
            self.fault(batch, result.error)
            return
        if isinstance(result, Failure) and result.status == "crashed":
            batch.crashes += 1
            if batch.crashes < _MAX_CRASHES:
                self.put_back(batch)
                return
        self._settle(batch, result, sender)

    def _settle(self, batch: Batch, result: Result, sender: Sender) -> None:
        place = int(batch.places[0])
        job = batch.job or Job(self._plan.run(place), may_split=True)
        self._succeed(batch.places)
        whole = self._splits.settle(job, result, sender)
        if whole is None:
            self._places[job.run.id] = place
        else:
            self.left -= 1
            self._sink.add(place, whole, sender.node)

    def worker_died(self, batch: Batch, cause: str, cluster_health: Callable[[], Any]) -> None:
        """Try the batch again. Its solver is blamed only if one run keeps killing workers on a healthy cluster."""
        batch.deaths += 1
        if batch.deaths == 1:
            self.put_back(batch)
        elif len(batch.places) > 1:
            self._again.extendleft(Batch(half.places, deaths=1) for half in batch.halves())
        else:
            before = batch.health
            batch.health = cluster_health()
            if batch.deaths < _MAX_DEATHS:
                self.put_back(batch)
            elif batch.health is not None and batch.health == before:
                error = f"its Ray worker died {batch.deaths} times, with nothing else amiss ({cause})"
                self._settle(batch, Failure("crashed", error), Sender("", 0))
            else:
                self.fault(batch, f"its Ray worker died, while nodes were lost or short of memory ({cause})")

    def fault(self, batch: Batch, cause: str) -> None:
        if not self._is_wanted(batch):
            return
        batch.faults += 1
        self._careful_window = 1
        is_last_try = batch.is_solo if self._is_careful else batch.faults >= _MAX_FAULTS
        if not is_last_try:
            self.put_back(batch)
        elif len(batch.places) > 1:
            self._again.extendleft(batch.halves())
        else:
            self._give_up(batch, cause)

    def _give_up(self, batch: Batch, cause: str) -> None:
        if batch.job:
            self._splits.suspend(batch.job.run.id)
        self._leave(batch.places, cause)
        solver = self._solvers[self._plan.recipe[batch.places[0]]]
        self._undone_in_a_row[solver] += 1
        if self._undone_in_a_row[solver] < _MAX_UNDONE_IN_A_ROW:
            return
        is_given_up = self._solvers == solver
        self._leave(self._backlog.withdraw(is_given_up))
        for waiting in self._again:
            if not waiting.job:
                given_up = is_given_up[self._plan.recipe[waiting.places]]
                self._leave(waiting.places[given_up])
                waiting.places = waiting.places[~given_up]
        self._again = deque(waiting for waiting in self._again if len(waiting.places))

    def _leave(self, places: Places, cause: str | None = None) -> None:
        self.left -= len(places)
        self.undone.add(places, cause)
