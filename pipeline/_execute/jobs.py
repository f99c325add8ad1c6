"""What the driver asks for, and what comes back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pipeline._common.records import Failure, PartialResult
from pipeline._plan.runs import Run
from solvers._runs.ledger import Outcome
from solvers._runs.proof import Stretch
from solvers._runs.split import Shard


@dataclass(frozen=True)
class Terms:
    """How a range of a Proof's units is to be done."""

    floor: int  # the best profit from earlier units
    seconds: float
    pause_after: float


@dataclass(slots=True)
class Job:
    """A whole run or, for a solver that can be split, its start, a range of its units or their merging."""

    run: Run
    may_split: bool = False
    span: tuple[int, int] | None = None
    merged: Shard | Stretch | None = None
    terms: Terms | None = None


Result = Outcome | Failure | PartialResult


@dataclass
class Reply:
    """Results for the first jobs of a batch; those beyond them were not started."""

    results: list[Result]
    node: str
    worker: int
    machine: dict[str, Any] = field(default_factory=dict)


Meet = Callable[[str, dict[str, Any]], None]  # hears of the node and machine behind any work, a lone shard too
