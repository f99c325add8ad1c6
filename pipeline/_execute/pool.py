"""What the driver needs of a cluster. Only bytes pass, so a pool can be in another process."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

WORK = "pipeline._execute.sandbox.worker:work"


class Task(NamedTuple):
    number: int
    order: bytes
    problems: dict[str, bytes | None]  # None for one that is shared


@dataclass
class Request:
    tasks: list[Task] = field(default_factory=list)
    shared: dict[str, bytes] = field(default_factory=dict)  # large problems, which go to each node once
    unshared: list[str] = field(default_factory=list)


class Arrival(NamedTuple):
    """The content is a Delivery if the task is done; the cause if its worker died or it was lost in another way."""

    number: int
    fate: Literal["done", "refused", "died", "lost"]
    content: Any = None


@dataclass
class Response:
    arrivals: list[Arrival]
    cores: int
    warnings: list[str]


class Pool(Protocol):
    def exchange(self, request: Request) -> Response:
        """Start tasks, and wait a moment for any that end. It raises ClusterError if the cluster is of no more use."""
        ...

    def signs(self) -> Any:
        """Something that changes when a node is lost or runs out of memory; None if the nodes do not all answer."""
        ...
