"""The relay holds the connection to Ray in a process of its own.

When its raylet or head dies, Ray ends the connected process from C++. That must not be the user's notebook, or the
process that holds the results and has to tell the user what happened.
"""

import io
import os
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, suppress
from multiprocessing.connection import Connection
from typing import IO, Any

from pipeline._common.child_process import LAUNCHER
from pipeline._common.errors import ClusterError
from pipeline._common.platform import describe_exit, die_with_parent
from pipeline._common.versions import build
from pipeline._execute.pool import WORK, PoolRequest, PoolResponse, WorkerPool
from pipeline._execute.ray.connect import connected, usable_ray
from solvers import InputError

_ANSWER_SECONDS = 300  # Ray gives up on a silent head after 60
_CLOSE_SECONDS = 15

IdleCallback = Callable[[], None]


def do_nothing() -> None:
    pass


class _Forwarded(io.TextIOBase):
    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe

    def write(self, text: str) -> int:
        if not self.closed:
            self._pipe.send(("said", text))
        return len(text)


def _answer(pipe: Connection, stack: ExitStack) -> None:
    address, workers, target, expected = pipe.recv()
    with _Forwarded(pipe) as forwarded, redirect_stderr(forwarded):
        stack.enter_context(connected(address, workers))
    from pipeline._execute.ray.tasks import RayPool

    pool = RayPool(target, expected)
    pipe.send(("answer", None))
    while True:
        method, arguments = pipe.recv()
        pipe.send(("answer", getattr(pool, method)(*arguments)))


def serve(descriptor: str) -> None:
    die_with_parent()
    # A scheduler signals every process, and the driver decides. Ray's own processes would inherit SIG_IGN.
    signal.signal(signal.SIGTERM, lambda *_: None)
    sys.argv[0] = ""  # Ray would put this script's folder on the workers' sys.path
    pipe = Connection(int(descriptor))
    with ExitStack() as stack:
        try:
            _answer(pipe, stack)
        except (EOFError, BrokenPipeError, ConnectionResetError):
            pass
        except InputError as error:
            pipe.send(("error", str(error)))
        except Exception as error:
            pipe.send(("error", f"Ray has failed under the driver ({type(error).__name__}: {error})"))


class Relay:
    """This pool passes each call on to a RayPool in the relay's process."""

    def __init__(self, log: IO[bytes]) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", LAUNCHER, "pipeline._execute.ray.relay:serve", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
                process_group=0,
            )
        self._pipe = Connection(ours.detach())
        self._log = log
        self._is_connected = False

    def _death(self) -> ClusterError:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        status = self._process.poll()
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 2**16))
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        # Ray's own lines have a source file before the text, and a stack may follow them.
        logged = [line.partition(".cc:")[2].partition(": ")[2] for line in lines if ".cc:" in line]
        last = next(filter(None, reversed(logged or lines)), "").strip()[:300]
        ending = "went silent" if status is None else describe_exit(status)
        words = f": {last}" if last else ""
        return ClusterError(f"Ray has died under the driver (the process connected to it {ending}{words})")

    def _ask(self, message: Any, meanwhile: IdleCallback = do_nothing) -> Any:
        try:
            self._pipe.send(message)
            meanwhile()
            # A second at a time, so that a suspension of the whole job does not count as silence.
            while any(self._pipe.poll(1) for _ in range(_ANSWER_SECONDS)):
                kind, content = self._pipe.recv()
                if kind == "answer":
                    return content
                if kind == "error":
                    raise ClusterError(content)
                print(content, end="", file=sys.stderr, flush=True)
        except (EOFError, OSError):
            raise self._death() from None
        raise ClusterError(f"Ray has not answered for {_ANSWER_SECONDS} s")

    def connect(self, address: str | None, workers: int | None, target: str, meanwhile: IdleCallback) -> None:
        self._ask((address, workers, target, build()), meanwhile)
        self._is_connected = True

    def exchange(self, request: PoolRequest) -> PoolResponse:
        return self._ask(("exchange", [request]))

    def cluster_health(self) -> Any:
        return self._ask(("cluster_health", []))

    def disconnect(self) -> None:
        """Close the pipe. The process then leaves Ray and ends, and `close` waits for that."""
        self._pipe.close()

    def close(self) -> None:
        self.disconnect()
        try:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_CLOSE_SECONDS if self._is_connected else 2)
        finally:
            self._process.kill()
            self._process.wait()


@contextmanager
def ray_pool(
    address: str | None, workers: int | None, target: str = WORK, meanwhile: IdleCallback = do_nothing
) -> Iterator[WorkerPool]:
    """Yield a pool on Ray, and call `meanwhile` while waiting for it. A connection that exists is used as it is."""
    usable_ray()
    with ExitStack() as stack:
        if "ray" in sys.modules and sys.modules["ray"].is_initialized():
            from pipeline._execute.ray.tasks import RayPool

            stack.enter_context(connected(address, workers))
            yield RayPool(target)
            return
        try:
            relay = Relay(stack.enter_context(tempfile.TemporaryFile("a+b")))
        except OSError as error:
            raise ClusterError(f"Ray did not start: {error} (--in-process needs no Ray)") from None
        stack.callback(relay.close)
        relay.connect(address, workers, target, meanwhile)
        yield relay
