"""Watching a child while it does one batch, and deciding whose fault a failure is."""

import time
from collections.abc import Callable
from typing import Any

from pipeline._common.platform import describe_exit
from pipeline._common.records import FAULT, Failure, assign_blame
from pipeline._execute.jobs import Job, Result
from pipeline._execute.sandbox.child_process import ChildProcess
from pipeline._execute.sandbox.limits import Limits
from pipeline._execute.sandbox.memory import MemoryWatch

_CHECK_EVERY = 0.02  # seconds
_STANDSTILL = 1.0  # a longer gap between two checks means that we were suspended


class Watch:
    def __init__(self, child: ChildProcess, jobs: list[Job], on_compile: Callable[[], None]) -> None:
        self._child, self._jobs, self._on_compile = child, jobs, on_compile
        self._memory = MemoryWatch()
        self._limits = Limits(jobs[0].run.recipe.budget, child.handle)
        self._has_begun = False
        self.results: list[Result] = []

    def _add(self, result: Result) -> None:
        if isinstance(result, Failure):
            result = assign_blame(result, self._memory.may_have_run_out)
        self.results.append(result)

    def _hear(self, event: str, content: Any) -> None:
        if event == "result":
            self._add(content)
            following = self._jobs[min(len(self.results), len(self._jobs) - 1)]
            self._limits = Limits(following.run.recipe.budget, self._child.handle)
        elif event == "begin":
            self._has_begun = True
        elif event == "compile":
            self._on_compile()
        else:
            self._limits.hear(event, content)

    def _breach(self) -> Failure | None:
        room = self._memory.shortage()
        return self._limits.breach() or (self._limits.hogging(room) if room else None)

    def until_the_end(self) -> Failure | None:
        """Or until a job breaks a limit. EOFError means that the child has died."""
        child, checked = self._child, time.monotonic()
        while True:
            if child.has_news(_CHECK_EVERY):
                event, content = child.pipe.recv()
                if event == "end":
                    return None
                self._hear(event, content)
            elif child.process.poll() is not None:
                raise EOFError  # something that it started still holds the pipe open
            gap = time.monotonic() - checked
            if gap > _CHECK_EVERY and not child.has_news(0):
                if gap > _STANDSTILL:
                    self._limits.excuse(gap)
                checked = time.monotonic()
                if failure := self._breach():
                    return failure

    def add_death(self, output: str) -> None:
        cause = f"the solver's process {describe_exit(self._child.process.returncode)}"
        if output:
            cause += f": {output}"
        if self._has_begun:
            self._add(Failure("crashed", cause, self._limits.seconds))
        else:
            self._add(Failure(FAULT, f"before any solver was called, {cause}"))
