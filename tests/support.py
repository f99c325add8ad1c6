"""Driving the real command line in a folder of its own."""

import csv
import io
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, chdir, contextmanager, redirect_stderr, redirect_stdout
from functools import cache, partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from textwrap import dedent
from unittest.mock import patch

import platformdirs
import pytest

import pipeline
from pipeline._cli import main

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared" / "instances"
PIPELINE = str(Path(sys.executable).with_name("pipeline"))
KERNELS = os.environ.get("NUMBA_CACHE_DIR") or str(platformdirs.user_cache_path("knapsack-pipeline") / "kernels")
FONTS = str(Path(KERNELS, "matplotlib"))
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
NO_ROUTE_OUT = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


@cache
def has_namespaces():
    return bool(shutil.which("unshare")) and not subprocess.run([*NO_ROUTE_OUT, "true"], capture_output=True).returncode


needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public benchmark files are not in ../shared")
needs_namespaces = pytest.mark.skipif(not has_namespaces(), reason="network namespaces cannot be made here")


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def published(name):
    with (SHARED / name / "optima.csv").open() as file:
        return list(csv.DictReader(file))


def solutions(folder):
    runs = pipeline.load(folder).runs
    assert runs["run_id"].is_unique
    return {r.run_id: (r.status, r.profit_scaled, r.evaluations, tuple(r.selected)) for r in runs.itertuples()}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def finish(process, status=0):
    """Wait for a process with piped output, which must end with this status and without a traceback."""
    try:
        out, errors = process.communicate(timeout=400)
    finally:
        process.kill()
    assert process.returncode == status, out[-2000:] + errors
    assert "Traceback" not in errors
    return subprocess.CompletedProcess(process.args, status, out, errors)


@contextmanager
def serving(handler):
    """An HTTP server on loopback, with its address as `url`."""
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def mirror_of(path):
    return serving(partial(SimpleHTTPRequestHandler, directory=path))


def _no_ray_here(*_):
    pytest.fail("this command starts Ray, so it needs the network of its own that `Folder.run` gives it")


class Folder:
    """`run` and `start` make a new process. `call` saves its seconds of imports, for a command that starts no Ray."""

    def __init__(self, path):
        self.path = path
        (path / ".home").mkdir()
        self.environment = {key: value for key, value in os.environ.items() if not key.startswith(("RAY_", "XDG_"))} | {
            "HOME": str(path / ".home"),
            "RAY_TMPDIR": str(path / ".home"),
        }

    def __truediv__(self, name):
        return self.path / name

    def write(self, name, text):
        (self / name).write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return self / name

    def start(self, *arguments, env=None, wrapper=(), isolated=True, program=PIPELINE):
        command = [*(NO_ROUTE_OUT if isolated and has_namespaces() else ()), *wrapper, program, *map(str, arguments)]
        environment = self.environment | (env or {})
        return subprocess.Popen(command, cwd=self.path, env=environment, **PIPES)

    def run(self, *arguments, status=0, **options):
        return finish(self.start(*arguments, **options), status)

    def call(self, *arguments, status=0, env=None):
        out, errors = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
        with ExitStack() as stack:
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(signal.signal, number, signal.getsignal(number))
            stack.enter_context(patch.dict(os.environ, self.environment | (env or {}), clear=True))
            stack.enter_context(patch("sys.argv", ["pipeline", *map(str, arguments)]))
            stack.enter_context(patch("pipeline._execute.executor.ray_pool", _no_ray_here))
            with chdir(self.path), redirect_stdout(out), redirect_stderr(errors), pytest.raises(SystemExit) as ending:
                main()
        out, errors = (stream.buffer.getvalue().decode() for stream in (out, errors))
        assert status in (None, ending.value.code or 0), out[-2000:] + errors
        assert "Traceback" not in errors
        return subprocess.CompletedProcess(arguments, ending.value.code or 0, out, errors)
