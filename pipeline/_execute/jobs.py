"""The messages between the driver and a worker: the jobs that it asks for, and the results that come back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline._common.records import Failure, PartialResult
from pipeline._plan.runs import Run
from solvers._runs.ledger import Outcome
from solvers._runs.proof import ProofRange
from solvers._runs.split import Shard


@dataclass(frozen=True)
class RangeBudget:
    """What a worker needs to do a range of a Proof's units: the profit to beat, and the time that it has."""

    floor: int  # the best profit from earlier units
    seconds: float
    pause_after: float


@dataclass(slots=True)
class Job:
    """A job is a whole run. For a run that is split, it is the start, a range of units, or the final merge."""

    run: Run
    may_split: bool = False
    span: tuple[int, int] | None = None
    merged: Shard | ProofRange | None = None
    terms: RangeBudget | None = None


Result = Outcome | Failure | PartialResult


@dataclass(frozen=True)
class Sender:
    """The worker that did a batch: the name of its node, its process id, and a description of its machine."""

    node: str
    worker: int
    machine: dict[str, Any] = field(default_factory=dict)


# It is called with the name and the description of each node that did any work, even one part of a split run.
NodeCallback = Callable[[str, dict[str, Any]], None]


@dataclass(frozen=True)
class Order:
    """An order is a batch of jobs in the form that is sent to a worker."""

    work: Job | list[list[Any]]  # or, for each field of Run, its values
    seconds: float  # no run is started after this long, compiling aside, so that finished ones are soon stored

    def jobs(self) -> list[Job]:
        if isinstance(self.work, Job):
            return [self.work]
        return [Job(Run(*fields), may_split=True) for fields in zip(*self.work, strict=True)]


@dataclass(frozen=True)
class Delivery:
    """A delivery has the results of the first `done` jobs of an order. The other jobs were not started."""

    sender: Sender
    done: int
    claims: bytes  # in Arrow's format: the results that need only be rechecked and stored
    claimed: NDArray[np.intp]  # their positions in the order
    seconds: NDArray[np.float64]  # and their times
    others: dict[int, Result]  # by position: crashes, faults of the machine, and parts of split runs
