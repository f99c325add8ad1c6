"""A Ray cluster on a job's nodes. Its ports, folder and token are new each time, so jobs can share a node."""

import os
import secrets
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

import psutil

from pipeline._common.child_process import LAUNCHER
from pipeline._common.errors import ClusterError
from pipeline._common.platform import describe_exit, is_alive
from pipeline._execute.ray.address import own_address
from pipeline._execute.ray.overrides import ray_environment
from pipeline._execute.ray.sweeper import new_folder
from pipeline._slurm.allocation import Node

_START_SECONDS = 300
_STOP_SECONDS = 10
_DEFAULTS = {
    # Ray's memory monitor would kill our runs for what other jobs use. Slurm holds each job to its own share.
    "RAY_memory_monitor_refresh_ms": "0",
    # Slurm signals all of a node's processes at once, which leaves nothing to drain.
    "RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S": "0",
    "GRPC_VERBOSITY": "ERROR",
}


def _environment(nodes: list[Node]) -> dict[str, str]:
    environment = _DEFAULTS | ray_environment()
    for name in ("RAY_ADDRESS", "RAY_REDIS_ADDRESS", "RAY_AUTH_TOKEN_PATH"):
        environment.pop(name, None)
    # A job script may have inherited these from another job. Without them, a step gets all that this job has on a node.
    for name in [name for name in environment if name.startswith(("SLURM_MEM_PER_", "SLURM_CPU_BIND"))]:
        del environment[name]
    if len(nodes) == 1:
        environment["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"  # listen on loopback only
    return environment | {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}


class Cluster:
    def __init__(self, nodes: list[Node]) -> None:
        self._nodes = nodes
        self.environment = _environment(nodes)
        self._started: dict[Node, subprocess.Popen[bytes]] = {}
        self._head_processes: list[psutil.Process] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """A node ends, and clears up, when its input does. The head goes last, or the others would wait for it."""
        processes = list(self._started.values())
        _stop(processes[1:])
        _stop(processes[:1])

    def _start(self, node: Node, launcher: list[str], *arguments: str) -> subprocess.Popen[bytes]:
        serve = [sys.executable, "-P", str(LAUNCHER), "pipeline._execute.ray.node:serve"]
        self._started[node] = subprocess.Popen(
            [*launcher, *serve, str(node.cores), str(node.memory), *arguments],
            env=self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
        )
        return self._started[node]

    def start(self) -> str:
        """Start Ray, and return the head's address. The other nodes join when they are ready."""
        first, *others = self._nodes
        own = own_address(f"{others[0].address()}:9") if others else "127.0.0.1"
        folder = new_folder()
        head = self._start(first, [], folder, own)
        address = _await_address(head, Path(folder, "ray_current_cluster"))
        with suppress(psutil.Error):
            handle = psutil.Process(head.pid)
            self._head_processes = [
                handle,
                *(each for each in handle.children() if each.name() in ("raylet", "gcs_server")),
            ]
        for node in others:
            step = ["srun", "--quiet", "--export=ALL", "--nodes=1", "--ntasks=1", f"--nodelist={node.name}"]
            self._start(node, [*step, f"--cpus-per-task={node.cores}"], folder, "", address)
        return address

    @property
    def has_lost_its_head(self) -> bool:
        return not self._head_processes or not all(map(is_alive, self._head_processes))

    def newly_lost(self) -> list[str]:
        """Return the other nodes whose Ray has ended since the last call."""
        lost = [node for node, process in list(self._started.items())[1:] if process.poll() is not None]
        for node in lost:
            _stop([self._started.pop(node)])
        return [node.name for node in lost]


def _await_address(head: subprocess.Popen[bytes], file: Path) -> str:
    deadline = time.monotonic() + _START_SECONDS
    while time.monotonic() < deadline:
        if os.access(file, os.R_OK) and (address := file.read_text().strip()):
            return address
        if head.poll() is not None:
            raise ClusterError(f"Ray did not start: its head {describe_exit(head.returncode)}")
        time.sleep(0.2)
    raise ClusterError(f"Ray did not start in {_START_SECONDS} s")


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        assert process.stdin is not None
        process.stdin.close()
    deadline = time.monotonic() + _STOP_SECONDS
    for process in processes:
        try:
            process.wait(max(0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            process.terminate()
