"""A running job's time and memory limits, as seen from outside its process."""

import time
from contextlib import suppress

import psutil

from pipeline._common.records import Failure
from pipeline._execute.sandbox.memory import Room
from solvers._runs.budget import Budget, format_bytes

_LEAST_GRACE = 2.0  # seconds past the deadline before a run is killed
_GRACE_SHARE = 0.1


class Limits:
    """Time spent and memory taken while compiling do not count."""

    def __init__(self, budget: Budget, process: psutil.Process) -> None:
        self._budget, self._process = budget, process
        self._began, self._baseline, self._started = time.monotonic(), 0, False
        self._paused: tuple[float, int] | None = None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def hear(self, event: str, memory: int) -> None:
        if event == "start":
            self._began, self._baseline, self._started = time.monotonic(), memory, True
        elif event == "pause":
            self._paused = time.monotonic(), memory
        elif event == "resume" and self._paused:
            self._began += time.monotonic() - self._paused[0]
            self._baseline += max(0, memory - self._paused[1])
            self._paused = None

    def excuse(self, seconds: float) -> None:
        """For time in which the whole machine, or job, stood still."""
        self._began += min(seconds, self.seconds)

    def hogging(self, room: Room) -> Failure | None:
        """When memory is running out, a run that has no budget is to blame if it holds most of it."""
        if self._budget.memory or (used := self._memory()) <= room.total / 2:
            return None
        cause = f"killed at {format_bytes(used)} of its machine's {format_bytes(room.total)}, which was running out"
        return Failure("memory", cause, self.seconds)

    def breach(self) -> Failure | None:
        if not self._started or self._paused:
            return None
        seconds, memory = self._budget.seconds, self._budget.memory
        if seconds and self.seconds > seconds + max(_LEAST_GRACE, _GRACE_SHARE * seconds):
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
