"""The sandbox runs jobs in a child process, kills it at a limit, and replaces it when it dies."""

import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from pipeline._common.child_process import SUSPENDED_SECONDS, CallWatch, ChildProcess
from pipeline._common.platform import describe_exit
from pipeline._common.records import FAULT, PROBLEM, Failure, assign_blame
from pipeline._execute.jobs import Job, Result
from pipeline._execute.sandbox.limits import MemoryWatch, RunLimits

_CHECK_EVERY = 0.02  # seconds
_LONG_CALL = 1.0  # A run that is killed after this many seconds in one call of its problem was kept from stopping.


class BatchWatch:
    """This follows the child while it does one batch, and decides whose fault each failure is."""

    def __init__(self, child: ChildProcess, jobs: list[Job], on_compile: Callable[[], None]) -> None:
        self._child = child
        self._jobs = jobs
        self._on_compile = on_compile
        self._memory = MemoryWatch()
        self._limits = RunLimits(jobs[0].run.recipe.budget, child.handle)
        self._calls = CallWatch(child)
        self._has_begun = False
        self.results: list[Result] = []

    def _add(self, result: Result) -> None:
        if isinstance(result, Failure):
            result = assign_blame(result, self._memory.may_have_run_out)
        self.results.append(result)

    def _on_event(self, event: str, content: Any) -> None:
        if event == "result":
            self._add(content)
            following = self._jobs[min(len(self.results), len(self._jobs) - 1)]
            self._limits = RunLimits(following.run.recipe.budget, self._child.handle)
        elif event == "begin":
            self._has_begun = True
        elif event == "compile":
            self._on_compile()
        else:
            self._limits.on_event(event, content)

    def _breach(self) -> Failure | None:
        use = self._memory.shortage()
        failure = self._limits.breach() or (self._limits.overuse(use) if use else None)
        hang = self._calls.hang(_LONG_CALL if failure and failure.status == "timeout" else None)
        return Failure(PROBLEM, hang, self._limits.seconds) if hang else failure

    def wait(self) -> Failure | None:
        """Wait for the batch to end, or return the failure of a job that breaks a limit.

        EOFError means that the child has died.
        """
        child = self._child
        checked = time.monotonic()
        while True:
            if child.has_message(_CHECK_EVERY):
                event, content = child.pipe.recv()
                if event == "end":
                    return None
                self._on_event(event, content)
            elif child.process.poll() is not None:
                raise EOFError  # something that it started still holds the pipe open
            gap = time.monotonic() - checked
            if gap > _CHECK_EVERY and not child.has_message(0):
                if gap > SUSPENDED_SECONDS:
                    self._limits.discount(gap)
                checked = time.monotonic()
                if failure := self._breach():
                    return failure

    def add_death(self, output: str) -> None:
        crash = self._calls.crash()
        cause = crash or f"the solver's process {describe_exit(self._child.process.returncode)}"
        if output:
            cause += f": {output}"
        if self._has_begun:
            self._add(Failure(PROBLEM if crash else "crashed", cause, self._limits.seconds))
        else:
            self._add(Failure(FAULT, f"before any solver was called, {cause}"))


class Sandbox:
    def __init__(self, on_compile: Callable[[], None] = lambda: None) -> None:
        self._child: ChildProcess | None = None
        self._on_compile = on_compile

    def close(self) -> str:
        child = self._child
        self._child = None
        return child.end() if child else ""

    def run(self, jobs: list[Job], problems: dict[str, bytes], seconds: float = 1.0) -> list[Result]:
        """Return the results of the first jobs, at least one. The batch ends after `seconds` or if the child dies."""
        if self._child and self._child.process.poll() is not None:
            self.close()
        try:
            child = self._child = self._child or ChildProcess("pipeline._execute.sandbox.child:serve")
            child.log.truncate(0)
        except OSError as error:
            return [Failure(FAULT, f"no process could be started for the solver: {error}")]
        watch = BatchWatch(child, jobs, self._on_compile)
        try:
            child.pipe.send((jobs, problems, seconds))
            if breach := watch.wait():
                self.close()
                watch.results.append(breach)
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                child.process.wait(1)
            watch.add_death(self.close())
        except BaseException:
            self.close()
            raise
        return watch.results[: len(jobs)]
