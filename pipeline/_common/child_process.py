"""A child process that runs a user's code, so that its parent lives to report whatever that code does."""

import faulthandler
import mmap
import os
import selectors
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

import psutil

import pipeline
from pipeline._common.platform import describe_exit, die_with_parent
from solvers._problems.custom import calls

LAUNCHER = Path(pipeline.__file__).parents[1] / "_knapsack_launcher.py"
SUSPENDED_SECONDS = 1.0  # A longer gap between two checks means that we were suspended.

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_FROM_OUTSIDE = [each for each in signal.Signals if each.name in ("SIGKILL", "SIGTERM", "SIGHUP", "SIGINT")]


class ChildProcess:
    """The child as its parent sees it. It runs `target`, a `module:function` that calls `connect_to_parent`."""

    def __init__(self, target: str) -> None:
        ours, theirs = socket.socketpair()
        self.log = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        with theirs, tempfile.TemporaryFile(buffering=0) as status:
            status.write(bytes(calls.STATUS_BYTES))
            self.status = memoryview(mmap.mmap(status.fileno(), calls.STATUS_BYTES)).cast("q")
            descriptors = [theirs.fileno(), status.fileno()]
            self.process = subprocess.Popen(
                [sys.executable, "-P", LAUNCHER, target, *map(str, descriptors)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=self.log,
                pass_fds=descriptors,
                process_group=0,
                env=_ONE_THREAD | dict(os.environ),
            )
        self.pipe = Connection(ours.detach())
        self.handle = psutil.Process(self.process.pid)
        self._selector = selectors.DefaultSelector()
        self._selector.register(self.pipe, selectors.EVENT_READ)

    def has_message(self, seconds: float) -> bool:
        """Wait up to `seconds` for a message. The pipe's own `poll` would take as long as a small run."""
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


def connect_to_parent(pipe: str, status: str) -> Connection:
    """Set up the child, which was given these two descriptors as arguments."""
    die_with_parent()
    faulthandler.enable()
    signal.pthread_sigmask(signal.SIG_SETMASK, [])
    calls.share_status(mmap.mmap(int(status), calls.STATUS_BYTES))
    return Connection(int(pipe))


class CallWatch:
    """This tells whether the child hangs, or has died, inside a method of a user's problem."""

    def __init__(self, child: ChildProcess) -> None:
        self._child = child
        self._begun = -1
        self._checked = 0.0
        self._seconds = 0.0  # The same call has been seen for this long.

    def hang(self, limit: float | None = None) -> str | None:
        """Return a message if one call has taken over `limit` seconds, which by default is the problem's own."""
        status = self._child.status
        method = status[calls.METHOD]
        gap = time.monotonic() - self._checked
        self._checked += gap
        if status[calls.BEGUN] != self._begun or status[calls.COMPILING] or method == calls.IDLE:
            self._begun = status[calls.BEGUN]
            self._seconds = 0.0
            return None
        self._seconds += min(gap, SUSPENDED_SECONDS)
        if self._seconds <= (limit or status[calls.MILLISECONDS] / 1000):
            return None
        advice = "past the run's time budget" if limit else "and its seconds_per_call allows no more"
        return calls.blame(
            f"one call of its {calls.METHOD_NAMES[method]} was stopped after {self._seconds:.1f} s, {advice}"
        )

    def crash(self) -> str | None:
        """The child has died. Return a message if that was in such a call, and not by a signal from outside."""
        with suppress(subprocess.TimeoutExpired):
            self._child.process.wait(1)
        method = self._child.status[calls.METHOD]
        code = self._child.process.returncode
        if method == calls.IDLE or code is None or -code in _FROM_OUTSIDE:
            return None
        return calls.blame(f"in its {calls.METHOD_NAMES[method]}, the process {describe_exit(code)}")
