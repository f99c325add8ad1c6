"""Where runs are done: in this process, or on Ray."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Self

from pipeline._common.claims import Sink
from pipeline._common.records import PartialResult
from pipeline._common.text import one_line, say
from pipeline._execute.in_process import run_here
from pipeline._execute.jobs import Meet
from pipeline._execute.pool import WORK, Pool
from pipeline._execute.ray.relay import Chore, Relay, no_chore, ray_pool
from pipeline._execute.scheduler.driver import Driver
from pipeline._plan.columns import Places, Plan
from solvers import InputError
from solvers._problems import Problem


class MachineError(InputError):
    """Faults of the machine have kept runs from being done."""


class Executor:
    def __init__(self, workers: int | None, address: str | None, in_process: bool) -> None:
        if in_process and address:
            raise InputError("--in-process uses no cluster, so it cannot go with --address")
        if workers is not None and workers < 1:
            raise InputError(f"workers is {workers}; it must be at least 1")
        self._workers, self._address, self._in_process = workers, address, in_process
        self._stack = ExitStack()
        self._pool: Pool | None = None
        self._is_started = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def start(self, meanwhile: Chore = no_chore) -> None:
        """Unless it is started already. `meanwhile` is called if there is a wait for Ray."""
        if self._is_started:
            return
        if self._in_process:
            say("Running in this process, without Ray")
        else:
            self._pool = self._stack.enter_context(ray_pool(self._address, self._workers, WORK, meanwhile))
        self._is_started = True

    def wind_down(self) -> None:
        """There are no more runs, so Ray can stop while this process does other work."""
        if isinstance(self._pool, Relay):
            self._pool.hang_up()

    def execute(
        self,
        plan: Plan,
        places: Places,
        problems: Sequence[Problem],
        names: list[str],
        sink: Sink,
        progress: dict[str, PartialResult],
        meet: Meet,
        tick: Callable[[float], None],
    ) -> None:
        """`problems` and `names` are those of the plan's instances."""
        if self._pool:
            undone = Driver(self._pool, plan, problems, self._workers, meet, tick).drive(places, sink, progress)
        else:
            undone = run_here(plan, places, problems, sink, meet, tick)
        if undone.example:
            place, cause = undone.example
            run = f"{plan.run(place).label or 'exact'} on {names[plan.instance[place]]}"
            raise MachineError(
                f"{len(undone.places):,} run(s) are left to do because of the machine, and are not stored as failures. "
                + one_line(f"{run}: {cause}")
            )
