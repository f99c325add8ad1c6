"""The time and memory limits of a running job, and the memory of its machine, as seen from outside its process."""

import os
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

from pipeline._common.platform import control_group_memory, oom_kills
from pipeline._common.records import Failure
from solvers._runs.budget import Budget, format_bytes

_RAYS_THRESHOLD = 0.95  # the share in use at which Ray kills workers
_MARGIN = 0.03  # we look a little earlier, while it can still be seen who has the memory
_FASTEST_GROWTH = 1e10  # bytes a second
_LONGEST_PAUSE = 0.5
_MIN_GRACE = 2.0  # seconds past the deadline before a run is killed
_GRACE_SHARE = 0.1


class MemoryUse(NamedTuple):
    total: int
    used: int


def fullest_memory() -> MemoryUse:
    """Return the use of the machine's memory, or of a control group's if that is nearer to its limit."""
    machine = psutil.virtual_memory()
    uses = [MemoryUse(machine.total, machine.total - machine.available)]
    uses += [MemoryUse(limit, used) for limit, used in control_group_memory()]
    return max(uses, key=lambda use: use.used / use.total)


class MemoryWatch:
    """This tells whether memory has run short since the object was made."""

    def __init__(self) -> None:
        self._kills = oom_kills()
        self._was_short = False
        self._next_look = 0.0
        self._share = float(os.environ.get("RAY_memory_usage_threshold", _RAYS_THRESHOLD)) - _MARGIN  # noqa: SIM112

    def shortage(self) -> MemoryUse | None:
        """Return the memory that is nearly full, if any is. The more is free, the less often this looks."""
        if time.monotonic() < self._next_look:
            return None
        use = fullest_memory()
        free = self._share * use.total - use.used
        self._next_look = time.monotonic() + min(_LONGEST_PAUSE, free / _FASTEST_GROWTH)
        self._was_short |= free <= 0
        return use if free <= 0 else None

    @property
    def may_have_run_out(self) -> bool:
        return self._was_short or self._kills is None or oom_kills() != self._kills


class RunLimits:
    """The limits of one job. The time and the memory that compiling takes do not count."""

    def __init__(self, budget: Budget, process: psutil.Process) -> None:
        self._budget = budget
        self._process = process
        self._began = time.monotonic()
        self._baseline = 0
        self._started = False
        self._paused: tuple[float, int] | None = None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def on_event(self, event: str, memory: int) -> None:
        if event == "start":
            self._began = time.monotonic()
            self._baseline = memory
            self._started = True
        elif event == "pause":
            self._paused = time.monotonic(), memory
        elif event == "resume" and self._paused:
            self._began += time.monotonic() - self._paused[0]
            self._baseline += max(0, memory - self._paused[1])
            self._paused = None

    def discount(self, seconds: float) -> None:
        """Do not count this time, in which the whole machine or Slurm job was suspended."""
        self._began += min(seconds, self.seconds)

    def overuse(self, use: MemoryUse) -> Failure | None:
        """Memory is running out. Return a failure if this run has no budget and holds more than half of it."""
        if self._budget.memory or (used := self._memory()) <= use.total / 2:
            return None
        cause = f"killed at {format_bytes(used)} of its machine's {format_bytes(use.total)}, which was running out"
        return Failure("memory", cause, self.seconds)

    def breach(self) -> Failure | None:
        """Return a failure if the run is over its time or memory budget."""
        if not self._started or self._paused:
            return None
        seconds = self._budget.seconds
        memory = self._budget.memory
        if seconds and self.seconds > seconds + max(_MIN_GRACE, _GRACE_SHARE * seconds):
            return Failure(
                "timeout",
                f"killed after {self.seconds:.1f} s; its time budget is {seconds:g} s",
                self.seconds,
            )
        if memory and (used := self._memory() - self._baseline) > memory:
            cause = f"killed at {format_bytes(used)}; its memory budget is {format_bytes(memory)}"
            return Failure("memory", cause, self.seconds)
        return None

    def _memory(self) -> int:
        total = 0
        with suppress(psutil.Error):
            for process in (self._process, *self._process.children(recursive=True)):
                total += process.memory_info().rss
        return total
