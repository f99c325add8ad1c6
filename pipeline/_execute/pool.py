"""What the driver needs of a cluster. Only bytes pass through a pool, so it can be in another process."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

WORK = "pipeline._execute.sandbox.worker:work"


class Task(NamedTuple):
    number: int
    order: bytes
    problems: dict[str, bytes | None]  # None for one that is shared


@dataclass
class PoolRequest:
    tasks: list[Task] = field(default_factory=list)
    shared: dict[str, bytes] = field(default_factory=dict)  # large problems, which go to each node once
    unshared: list[str] = field(default_factory=list)


class Arrival(NamedTuple):
    """A task that has ended. The content is a pickled Delivery if it is done, and the cause if it died or was lost."""

    number: int
    status: Literal["done", "refused", "died", "lost"]
    content: Any = None


@dataclass
class PoolResponse:
    arrivals: list[Arrival]
    cores: int
    warnings: list[str]


class WorkerPool(Protocol):
    def exchange(self, request: PoolRequest) -> PoolResponse:
        """Start tasks, and wait a moment for any that end. It raises ClusterError if the cluster is of no more use."""
        ...

    def cluster_health(self) -> Any:
        """Return a value that changes when a node is lost or runs out of memory, or None if a node does not answer."""
        ...
