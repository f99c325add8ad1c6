"""The process in which solvers run, as its parent sees it."""

import os
import selectors
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

import psutil

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class ChildProcess:
    def __init__(self, launcher: Path) -> None:
        ours, theirs = socket.socketpair()
        self.log = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", launcher, "pipeline._execute.sandbox.child:serve", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=self.log,
                pass_fds=[theirs.fileno()],
                process_group=0,
                env=_ONE_THREAD | dict(os.environ),
            )
        self.pipe, self.handle = Connection(ours.detach()), psutil.Process(self.process.pid)
        self._selector = selectors.DefaultSelector()
        self._selector.register(self.pipe, selectors.EVENT_READ)

    def has_news(self, seconds: float) -> bool:
        """The pipe's own `poll` takes as long as a small run."""
        return bool(self._selector.select(seconds))

    def end(self) -> str:
        """Kill it, with any program that it started, and return the last of what it wrote to standard error."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self._selector.close()
        self.pipe.close()
        with self.log:
            self.log.seek(max(0, self.log.seek(0, os.SEEK_END) - 2**16))
            text = self.log.read().decode(errors="replace")
        # After a fatal signal Python lists the calls, innermost first.
        _, fatal, calls = text.partition("(most recent call first):")
        return " ".join(calls.split("\n")[1:3] if fatal else text[-300:].split()).strip()
