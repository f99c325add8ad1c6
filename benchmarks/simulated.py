"""`pipeline` with a thousand simulated workers, whose runs take 100 ms: `python -m benchmarks.simulated run SUITE`.

The driver, the relay, the recheck and the store are the real ones, and each batch is a real task on the embedded Ray.
That task solves nothing: it repeats one solution of each instance. Its delivery is then held back until a simulated
worker would have finished it. So Ray's scheduling across nodes, and the network, are not part of the figure.
"""

import heapq
import pickle
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np

from pipeline._common.claims import claims_of
from pipeline._execute.jobs import Delivery, Order, Sender
from pipeline._execute.pool import Arrival, PoolRequest, PoolResponse, WorkerPool
from pipeline._execute.ray.relay import ray_pool
from pipeline._execute.sandbox.perform import perform

WORKERS = 1000
RUN_SECONDS = 0.1
_COUNT_BYTES = 4
_solved: dict[str, Any] = {}


def work(pickled_order: bytes, problems: dict[str, bytes], _: str) -> bytes:
    """A delivery, after the number of runs in it."""
    order: Order = pickle.loads(pickled_order)
    jobs = order.jobs()[: int(order.seconds / RUN_SECONDS) + 1]
    for job in jobs:
        if (key := job.run.instance) not in _solved:
            _solved[key] = replace(perform(job, pickle.loads(problems[key]).reduce()), seconds=RUN_SECONDS)
    count = len(jobs)
    claims = claims_of([_solved[job.run.instance] for job in jobs], ["simulated"] * count).serialize().to_pybytes()
    delivery = Delivery(Sender("simulated", 0), count, claims, np.arange(count), np.full(count, RUN_SECONDS), {})
    return count.to_bytes(_COUNT_BYTES) + pickle.dumps(delivery)


class SimulatedPool:
    def __init__(self, real: WorkerPool) -> None:
        self._real = real
        self._free_at = [0.0] * WORKERS
        self._held: list[tuple[float, Arrival]] = []
        self._on_ray = 0

    def exchange(self, request: PoolRequest) -> PoolResponse:
        self._on_ray += len(request.tasks)
        if not self._on_ray:
            time.sleep(0.05)  # where Ray would wait for a task
        arrivals = self._real.exchange(request).arrivals
        self._on_ray -= len(arrivals)
        now = time.monotonic()
        for arrival in arrivals:
            assert arrival.status == "done", arrival
            count, delivery = arrival.content[:_COUNT_BYTES], arrival.content[_COUNT_BYTES:]
            end = max(now, self._free_at[0]) + RUN_SECONDS * int.from_bytes(count)
            heapq.heapreplace(self._free_at, end)
            heapq.heappush(self._held, (end, arrival._replace(content=delivery)))
        due = []
        while self._held and self._held[0][0] <= now:
            due.append(heapq.heappop(self._held)[1])
        return PoolResponse(due, WORKERS, [])

    def cluster_health(self) -> Any:
        return self._real.cluster_health()


@contextmanager
def _simulated_pool(*_: Any) -> Iterator[WorkerPool]:
    with ray_pool("local", 2, "benchmarks.simulated:work") as real:
        yield SimulatedPool(real)


if __name__ == "__main__":
    from pipeline._cli import main

    with patch("pipeline._execute.executor.ray_pool", _simulated_pool):
        main()
