"""One node of a Ray cluster that we start: `ray start --block`, without its calls to outside addresses."""

import os
import signal
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

from pipeline._common.errors import ClusterError
from pipeline._execute.ray import overrides
from pipeline._execute.ray.address import own_address
from pipeline._execute.ray.connect import object_store_bytes
from pipeline._execute.ray.sweeper import swept

# Each is fixed by default, and would clash with another cluster's on the same machine. With 0 the system chooses.
_PORTS = ("min-worker-port", "max-worker-port", "dashboard-agent-listen-port")


def _end_with_input() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os.kill(os.getpid(), signal.SIGUSR1)  # Ray would take SIGTERM for a fault


def _start(cores: str, memory: int, folder: str, own: str, head: str, stack: ExitStack) -> None:
    if head:
        own = own_address(head)
        role = [f"--address={head}"]
        with suppress(FileExistsError):  # then it is on a shared disk, and the head's to remove
            Path(folder).mkdir(0o700, parents=True)
            stack.enter_context(swept(folder))
    else:
        role = ["--head", "--port=0", "--no-monitor", "--include-dashboard=false", f"--temp-dir={folder}"]
        stack.enter_context(swept(folder))
    overrides.without_servers(stack)
    overrides.at_address(stack, own)
    from ray.scripts.scripts import start

    # Too late to affect this process. The others are given their address, and this stops an agent from seeking it.
    os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"
    objects = object_store_bytes(memory)
    sizes = [f"--num-cpus={cores}", "--num-gpus=0", f"--memory={memory}", f"--object-store-memory={objects}"]
    ports = [f"--{name}=0" for name in _PORTS]
    start.main(["--block", f"--node-ip-address={own}", *role, *sizes, *ports])


def serve(cores: str, memory: str, folder: str, own: str, head: str = "") -> None:
    """Join `head`, or be the head at the address `own`, until standard input ends."""
    for number in (signal.SIGTERM, signal.SIGUSR1):
        signal.signal(number, lambda *_: sys.exit(0))
    threading.Thread(target=_end_with_input, daemon=True).start()
    try:
        with ExitStack() as stack:
            _start(cores, int(memory), folder, own, head, stack)
    except ClusterError as error:
        sys.exit(f"error: {error}")
