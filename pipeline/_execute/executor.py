"""The executor does runs either in this process or on Ray."""

import socket
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, redirect_stdout
from typing import Self

import numpy as np

from pipeline._common.claims import Sink
from pipeline._common.records import FAULT, Failure, PartialResult, assign_blame
from pipeline._common.text import one_line, say
from pipeline._common.versions import node_facts
from pipeline._execute.jobs import Job, NodeCallback
from pipeline._execute.pool import WORK, WorkerPool
from pipeline._execute.ray.relay import IdleCallback, Relay, do_nothing, ray_pool
from pipeline._execute.sandbox.limits import MemoryWatch
from pipeline._execute.sandbox.perform import perform
from pipeline._execute.scheduler.backlog import Undone
from pipeline._execute.scheduler.driver import Driver
from pipeline._plan.columns import Places, Plan
from solvers import InputError
from solvers._problems import Problem
from solvers._problems.reduction import Reduction
from solvers._runs.ledger import Outcome


def run_here(
    plan: Plan,
    places: Places,
    problems: Sequence[Problem],
    sink: Sink,
    on_node_seen: NodeCallback,
    tick: Callable[[float], None],
) -> Undone:
    """Do the runs one after another in this process, where a debugger reaches them and nothing is killed at a limit."""
    node = socket.gethostname()
    undone = Undone()
    memory = MemoryWatch()
    reductions: dict[str, Reduction] = {}
    on_node_seen(node, node_facts())
    for place, run in zip(map(int, places), plan.runs(places), strict=True):
        if run.instance not in reductions:
            reductions = {run.instance: problems[plan.instance[place]].reduce()}
        with redirect_stdout(sys.stderr):
            result = perform(Job(run), reductions[run.instance])
        assert isinstance(result, Outcome | Failure)
        if isinstance(result, Failure):
            result = assign_blame(result, memory.may_have_run_out)
            memory = MemoryWatch()
        if isinstance(result, Failure) and result.status == FAULT:
            undone.add(np.array([place]), result.error)
        else:
            sink.add(place, result, node)
        tick(0.0)
    return undone


class MachineError(InputError):
    """Faults of the machine have kept runs from being done."""


class Executor:
    def __init__(self, workers: int | None, address: str | None, in_process: bool) -> None:
        if in_process and address:
            raise InputError("--in-process uses no cluster, so it cannot go with --address")
        if workers is not None and workers < 1:
            raise InputError(f"workers is {workers}; it must be at least 1")
        self._workers = workers
        self._address = address
        self._in_process = in_process
        self._stack = ExitStack()
        self._pool: WorkerPool | None = None
        self._is_started = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def start(self, meanwhile: IdleCallback = do_nothing) -> None:
        """Connect to Ray, unless that is done already. `meanwhile` is called if there is a wait for Ray."""
        if self._is_started:
            return
        if self._in_process:
            say("Running in this process, without Ray")
        else:
            self._pool = self._stack.enter_context(ray_pool(self._address, self._workers, WORK, meanwhile))
        self._is_started = True

    def wind_down(self) -> None:
        """Let Ray stop while this process does other work. Call this when there are no more runs."""
        if isinstance(self._pool, Relay):
            self._pool.disconnect()

    def execute(
        self,
        plan: Plan,
        places: Places,
        problems: Sequence[Problem],
        names: list[str],
        sink: Sink,
        progress: dict[str, PartialResult],
        on_node_seen: NodeCallback,
        tick: Callable[[float], None],
    ) -> None:
        """Do the runs at `places` of the plan. `problems` and `names` are those of the plan's instances."""
        if self._pool:
            undone = Driver(self._pool, plan, problems, self._workers, on_node_seen, tick).drive(places, sink, progress)
        else:
            undone = run_here(plan, places, problems, sink, on_node_seen, tick)
        if undone.example:
            place, cause = undone.example
            run = f"{plan.run(place).label or 'exact'} on {names[plan.instance[place]]}"
            raise MachineError(
                f"{len(undone.places):,} run(s) are left to do because of the machine, and are not stored as failures. "
                + one_line(f"{run}: {cause}")
            )
