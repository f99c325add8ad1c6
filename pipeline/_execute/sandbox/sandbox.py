"""Running jobs in a child process, killing it at a limit and replacing it when it dies."""

import subprocess
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import pipeline
from pipeline._common.records import FAULT, Failure
from pipeline._execute.jobs import Job, Result
from pipeline._execute.sandbox.child_process import ChildProcess
from pipeline._execute.sandbox.watch import Watch

LAUNCHER = Path(pipeline.__file__).parents[1] / "_knapsack_launcher.py"


class Sandbox:
    def __init__(self, on_compile: Callable[[], None] = lambda: None) -> None:
        self._child: ChildProcess | None = None
        self._on_compile = on_compile

    def close(self) -> str:
        child, self._child = self._child, None
        return child.end() if child else ""

    def run(self, jobs: list[Job], problems: dict[str, bytes], seconds: float = 1.0) -> list[Result]:
        """Results for the first jobs, at least one. The batch ends early after `seconds`, or when the child is lost."""
        if self._child and self._child.process.poll() is not None:
            self.close()
        try:
            child = self._child = self._child or ChildProcess(LAUNCHER)
            child.log.truncate(0)
        except OSError as error:
            return [Failure(FAULT, f"no process could be started for the solver: {error}")]
        watch = Watch(child, jobs, self._on_compile)
        try:
            child.pipe.send((jobs, problems, seconds))
            if breach := watch.until_the_end():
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
