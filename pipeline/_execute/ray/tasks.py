"""A pool of Ray tasks."""

import time
from collections.abc import Callable
from typing import Any

import ray

from pipeline._common.errors import ClusterError
from pipeline._common.versions import build
from pipeline._execute.pool import WORK, Arrival, PoolRequest, PoolResponse

_RECOUNT_SECONDS = 1.0
_WAIT_SECONDS = 0.1
_HEALTH_SECONDS = 20
_NODE = "ray.io/node-id"


def _make_task(target: str, expected: str) -> Callable[..., Any]:
    # A nested function travels by value and its arguments as bytes, so a node can say that it has another version
    # of this package, or none, before any of that code is trusted.
    def knapsack_batch(order: bytes, problems: dict[str, Any]) -> tuple[str, str, bytes | None]:
        node = ray.get_runtime_context().get_node_id()
        try:
            from _knapsack_launcher import call

            found = call("pipeline._common.versions:build")
        except Exception as error:
            found = f"no working installation ({error})"
        if found != expected:
            return node, found, None
        fetched = {key: each if isinstance(each, bytes) else ray.get(each) for key, each in problems.items()}
        return node, found, call(target, order, fetched, node)

    return knapsack_batch


def _make_probe() -> Callable[[], Any]:
    def knapsack_probe() -> Any:
        from _knapsack_launcher import call

        return call("pipeline._common.platform:oom_kills")

    return knapsack_probe


def _cause(error: Exception) -> str:
    text = str(getattr(error, "cause", None) or error)  # a task's own error comes with its traceback
    return f"{type(error).__name__}: {' '.join(text.split())[:300]}"


class RayPool:
    """`target` names the function that does an order, and `expected` is the driver's build."""

    def __init__(self, target: str = WORK, expected: str | None = None) -> None:
        self._build = expected or build()
        self._task: Any = ray.remote(num_cpus=1, max_retries=0)(_make_task(target, self._build))
        self._remote = self._task.remote
        self._own_node = ray.get_runtime_context().get_node_id()
        self._running: dict[Any, int] = {}
        self._shared: dict[str, Any] = {}
        self._refused: set[str] = set()
        self._warnings: list[str] = []
        self._cores = 0
        self._next_count = 0.0

    def _usable_nodes(self) -> dict[str, float]:
        """Return the number of cores of each node that can be given work."""
        alive = {node["NodeID"]: node["Resources"].get("CPU", 0) for node in ray.nodes() if node["Alive"]}
        if self._own_node not in alive:
            raise ClusterError("Ray has died on this machine: its node is no longer alive")
        return {node: cores for node, cores in alive.items() if cores and node not in self._refused}

    def _count_cores(self) -> None:
        self._cores = int(sum(self._usable_nodes().values()))
        self._next_count = time.monotonic() + _RECOUNT_SECONDS
        if not self._cores and self._refused:
            raise ClusterError(
                f"no node with cores has the driver's knapsack-pipeline, {self._build}; install it there"
            )

    def _refuse(self, node: str, found: str) -> None:
        if node in self._refused:
            return
        self._refused.add(node)
        host = next(
            (f"{n['NodeManagerHostname']} at {n['NodeManagerAddress']}" for n in ray.nodes() if n["NodeID"] == node),
            node,
        )
        self._warnings.append(
            f"node {host} is not used: it has knapsack-pipeline {found}, and the driver has {self._build}"
        )
        self._remote = self._task.options(label_selector={_NODE: f"!in({','.join(self._refused)})"}).remote
        self._next_count = 0.0

    def _collect(self, reference: Any) -> Arrival:
        number = self._running.pop(reference)
        try:
            node, found, delivery = ray.get(reference)
        except ray.exceptions.WorkerCrashedError as error:
            return Arrival(number, "died", _cause(error))
        except ray.exceptions.OutOfMemoryError as error:
            return Arrival(number, "lost", f"its node ran out of memory ({_cause(error)})")
        except ray.exceptions.LocalRayletDiedError:
            self._next_count = 0.0
            return Arrival(number, "lost", "Ray has died on this machine")
        except ray.exceptions.RayError as error:
            return Arrival(number, "lost", f"its task was lost ({_cause(error)})")
        if delivery is None:
            self._refuse(node, found)
            return Arrival(number, "refused")
        return Arrival(number, "done", delivery)

    def _exchange(self, request: PoolRequest) -> PoolResponse:
        if time.monotonic() > self._next_count:
            self._count_cores()
        for key in request.unshared:
            del self._shared[key]
        self._shared |= {key: ray.put(problem) for key, problem in request.shared.items()}
        for task in request.tasks:
            problems = {key: problem or self._shared[key] for key, problem in task.problems.items()}
            self._running[self._remote(task.order, problems)] = task.number
        arrivals = []
        if self._running:
            # A wait costs as much as there are tasks, so with many it waits for several.
            enough = max(1, len(self._running) // 32)
            ready, _ = ray.wait(list(self._running), num_returns=enough, timeout=_WAIT_SECONDS)
            arrivals = list(map(self._collect, ready))
        warnings = self._warnings
        self._warnings = []
        return PoolResponse(arrivals, self._cores, warnings)

    def exchange(self, request: PoolRequest) -> PoolResponse:
        try:
            return self._exchange(request)
        except (ray.exceptions.RayError, OSError) as error:
            raise ClusterError(f"Ray has failed under the driver ({_cause(error)})") from None

    def cluster_health(self) -> Any:
        probe: Any = ray.remote(num_cpus=0, max_retries=0)(_make_probe())
        try:
            asked = {node: probe.options(label_selector={_NODE: node}).remote() for node in self._usable_nodes()}
            return dict(zip(asked, ray.get(list(asked.values()), timeout=_HEALTH_SECONDS), strict=True))
        except (ray.exceptions.RayError, OSError):
            return None
