"""Starting or joining Ray."""

import logging
import os
import secrets
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from importlib import metadata
from typing import Any
from unittest.mock import patch

import psutil

from pipeline._common.errors import ClusterError
from pipeline._common.platform import has_process_groups, usable_cores
from pipeline._common.text import say
from pipeline._execute.ray import overrides
from pipeline._execute.ray.address import Target, check_head, choose_target, has_token, own_address
from pipeline._execute.ray.sweeper import new_folder, swept

_MAX_OBJECT_BYTES = 2**29
_MIN_OBJECT_BYTES = 80 * 2**20  # Ray takes no less


def usable_ray() -> str:
    """Return the version of Ray without importing it. Raise ClusterError if Ray cannot be used here."""
    if not has_process_groups():
        raise ClusterError("running on Ray needs Linux or macOS; here, use --in-process, or WSL on Windows")
    try:
        version = metadata.version("ray")
    except metadata.PackageNotFoundError:
        raise ClusterError(
            f"Ray is not installed; install Ray {overrides.tested_range()}, or use --in-process"
        ) from None
    if overrides.release(version) < overrides.OLDEST:
        raise ClusterError(f"Ray {version} is too old; install Ray {overrides.tested_range()}, or use --in-process")
    return version


def object_store_bytes(memory: int) -> int:
    return max(_MIN_OBJECT_BYTES, min(_MAX_OBJECT_BYTES, memory // 8))


def _embedded(stack: ExitStack, workers: int) -> dict[str, Any]:
    for name in ("RAY_ADDRESS", "RAY_REDIS_ADDRESS"):
        os.environ.pop(name, None)
    os.environ.setdefault("RAY_AUTH_MODE", "token")  # the default differs between releases
    if not has_token():
        os.environ["RAY_AUTH_TOKEN"] = secrets.token_hex(32)  # or Ray writes one into the user's home
    overrides.on_loopback(stack)
    overrides.without_servers(stack)
    overrides.without_monitors(stack)
    return {
        "address": "local",
        "num_cpus": workers,
        "num_gpus": 0,
        "include_dashboard": False,
        "object_store_memory": object_store_bytes(psutil.virtual_memory().total),
        "_temp_dir": stack.enter_context(swept(new_folder())),
    }


def _joined(stack: ExitStack, address: str, version: str) -> dict[str, Any]:
    os.environ.setdefault("RAY_AUTH_MODE", "token" if has_token() else "disabled")  # a head may ignore a token
    check_head(address, version)
    os.environ["RAY_ADDRESS"] = address
    overrides.at_address(stack, own_address(address))
    return {"address": address}


def _init(options: dict[str, Any], target: Target, empty_folder: str) -> None:
    import ray

    handler = signal.getsignal(signal.SIGTERM)
    try:
        # Ray puts the current folder on the workers' sys.path, where a user's files would shadow packages.
        with chdir(empty_folder):
            ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)
    except Exception as error:
        what = f"the Ray cluster at {target.address} cannot be joined" if target.address else "Ray did not start"
        raise ClusterError(f"{what}: {' '.join(str(error).split())} (--in-process needs no Ray)") from None
    finally:
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, handler)  # Ray installs its own


def _announce(target: Target, cores: int) -> None:
    if target.address:
        say(f"Ray: joining the cluster at {target.address} ({target.reason})")
        return
    workers = "1 worker" if cores == 1 else f"{cores} workers"
    stale = f" ({target.reason})" if target.reason else ""
    say(f"Ray: embedded, on loopback, with {workers}{stale}")


@contextmanager
def connected(address: str | None, workers: int | None) -> Iterator[None]:
    """Keep a connection to Ray. Use this once in a process, as Ray keeps the first token and mode that it reads."""
    version = usable_ray()
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        say("Ray: using the connection that this program has already made")
        yield
        return

    target = choose_target(address)
    cores = workers or usable_cores()
    if not target.address:
        overrides.require_tested(version)
    _announce(target, cores)
    with ExitStack() as stack:
        stack.enter_context(patch.dict(os.environ, overrides.ray_environment()))
        options = _joined(stack, target.address, version) if target.address else _embedded(stack, cores)
        empty_folder = stack.enter_context(tempfile.TemporaryDirectory())
        stack.callback(sys.modules["ray"].shutdown)
        _init(options, target, empty_folder)
        yield
