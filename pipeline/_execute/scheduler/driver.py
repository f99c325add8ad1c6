"""The driver's loop keeps a bounded number of tasks in flight."""

import itertools
import pickle
import time
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from pipeline._common.claims import Sink
from pipeline._common.errors import ClusterError
from pipeline._common.records import PartialResult
from pipeline._common.text import say, warn
from pipeline._execute.jobs import Delivery, NodeCallback, Order
from pipeline._execute.pool import Arrival, PoolRequest, Task, WorkerPool
from pipeline._execute.scheduler.backlog import Undone, batch_seconds, warm_up_runs
from pipeline._execute.scheduler.dispatch import Batch, Dispatch
from pipeline._plan.columns import Places, Plan
from solvers._problems import Problem

NO_CORES_SECONDS = 900  # time enough for an autoscaler to bring a node
_SHARED_NUMBERS = 1000  # a problem with more numbers goes through the object store
_MAX_PICKLED = 256  # of the smaller ones
_numbers = itertools.count()  # a pool may outlive a driver, and deliver its tasks to the next


class Driver:
    """`tick` is called a few times a second, with how many runs' worth of split runs is done."""

    def __init__(
        self,
        pool: WorkerPool,
        plan: Plan,
        problems: Sequence[Problem],
        workers: int | None,
        on_node_seen: NodeCallback,
        tick: Callable[[float], None],
    ) -> None:
        self._pool = pool
        self._plan = plan
        self._problems = problems
        self._most_workers = workers
        self._on_node_seen = on_node_seen
        self._tick = tick
        self._sizes = np.array([problem.size for problem in problems])
        self._running: dict[int, tuple[Dispatch, Batch, list[str]]] = {}
        self._shared: Counter[str] = Counter()  # with the number of running tasks that use each
        self._pickled = lru_cache(_MAX_PICKLED)(lambda instance: pickle.dumps(problems[instance]))
        self._cores = -1
        self._had_cores = time.monotonic()

    def _add_task(self, request: PoolRequest, dispatch: Dispatch, batch: Batch, workers: int) -> None:
        problems: dict[str, bytes | None] = {}
        for instance in dict.fromkeys(self._plan.instance[batch.places].tolist()):
            key = self._plan.keys[instance]
            problem = self._problems[instance]
            if problem.data_size <= _SHARED_NUMBERS:
                problems[key] = self._pickled(instance)
                continue
            if key not in self._shared:
                request.shared[key] = pickle.dumps(problem)
            self._shared[key] += 1
            problems[key] = None
        order = Order(batch.job or self._plan.fields(batch.places), max(1.0, 1.5 * batch_seconds(workers)))
        number = next(_numbers)
        request.tasks.append(Task(number, pickle.dumps(order), problems))
        self._running[number] = dispatch, batch, [key for key, problem in problems.items() if problem is None]

    def _request(self, dispatch: Dispatch) -> PoolRequest:
        request = PoolRequest()
        workers = max(1, min(self._cores, self._most_workers or self._cores))
        # A second task for each core hides the round trip, and tells an autoscaler that there is more to do.
        window = workers if workers < self._cores else 2 * workers
        while self._cores >= 0 and len(self._running) < window:
            batch = dispatch.next_batch(workers, len(self._running))
            if batch is None:
                break
            self._add_task(request, dispatch, batch, workers)
        request.unshared = [key for key, users in self._shared.items() if not users]
        for key in request.unshared:
            del self._shared[key]
        return request

    def _count(self, cores: int) -> None:
        if cores != self._cores and not cores:
            say(f"The cluster has no usable core; waiting up to {NO_CORES_SECONDS // 60} minutes for a node")
        elif cores != self._cores and self._cores >= 0:
            say(f"The cluster now has {cores} usable core(s)")
        self._cores = cores
        if cores:
            self._had_cores = time.monotonic()
        elif time.monotonic() - self._had_cores > NO_CORES_SECONDS:
            raise ClusterError(f"the cluster has had no usable core for {NO_CORES_SECONDS // 60} minutes")

    def _collect(self, arrival: Arrival) -> None:
        if arrival.number not in self._running:
            return
        dispatch, batch, shared = self._running.pop(arrival.number)
        self._shared.subtract(shared)
        if arrival.status == "done":
            delivery: Delivery = pickle.loads(arrival.content)
            self._on_node_seen(delivery.sender.node, delivery.sender.machine)
            dispatch.receive(batch, delivery)
        elif arrival.status == "died":
            dispatch.worker_died(batch, arrival.content, self._pool.cluster_health)
        elif arrival.status == "lost":
            dispatch.fault(batch, arrival.content)
        else:
            dispatch.put_back(batch)

    def _pass(self, dispatch: Dispatch) -> Undone:
        while dispatch.left:
            response = self._pool.exchange(self._request(dispatch))
            for warning in response.warnings:
                warn(warning)
            for arrival in response.arrivals:
                self._collect(arrival)
            self._count(response.cores)
            self._tick(dispatch.partly_done)
        return dispatch.undone

    def _longest_first(self, places: Places) -> Places:
        return places[np.argsort(-self._plan.work[places], kind="stable")]

    def drive(self, places: Places, sink: Sink, progress: dict[str, PartialResult]) -> Undone:
        """Do the runs, and return those left undone. Split runs continue from `progress`, and keep it up to date."""
        plan = self._plan
        sizes = self._sizes
        places = self._longest_first(places)
        groups = warm_up_runs(plan, places, self._problems)
        groups.append(places[~np.isin(places, [place for group in groups for place in group])])
        undone = self._pass(Dispatch(plan, groups, sizes, sink, progress, is_careful=False))
        if undone.example:
            warn(f"{len(undone.places):,} run(s) are tried again, at first one at a time: {undone.example[1]}")
            # The shortest go first, so that a few runs that can never fit do not keep the others from being tried.
            places = self._longest_first(np.sort(undone.places))[::-1]
            undone = self._pass(Dispatch(plan, [places], sizes, sink, progress, is_careful=True))
        if self._shared:
            self._pool.exchange(PoolRequest(unshared=list(self._shared)))
        return undone
