"""Every call that some system lacks, with its fallback. We test for the call rather than for the system's name."""

import ctypes
import errno
import os
import platform
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import psutil

_PR_SET_PDEATHSIG = 1
_CGROUPS = Path("/sys/fs/cgroup")
_GUARD = """
import os, signal, sys, time, psutil
if os.fork():  # A child would count toward the memory of the watched process.
    os._exit(0)
try:
    watched = psutil.Process(int(sys.argv[1]))
    while watched.ppid() == int(sys.argv[2]) and watched.status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.5)
finally:
    os.killpg(0, signal.SIGKILL)
"""


def has_process_groups() -> bool:
    """Whether a solver can be killed along with what it started. Windows has no such calls."""
    return hasattr(os, "killpg") and hasattr(signal, "pthread_sigmask")


def _prctl() -> Any:
    if sys.platform != "linux":
        return None
    return getattr(ctypes.CDLL(None), "prctl", None)


def die_with_parent() -> None:
    """End this process when its parent ends, even by `kill -9`. Without Linux's call, it must lead its group."""
    if prctl := _prctl():
        prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    elif has_process_groups() and os.getpgrp() == os.getpid():
        # The guard is a process, because a solver that hangs in compiled code would never let a thread run.
        subprocess.run([sys.executable, "-P", "-c", _GUARD, str(os.getpid()), str(os.getppid())], check=False)


def tied_to_us() -> dict[str, Any]:
    """Return the `subprocess` options that end a program when this process ends.

    Where there are none, the program ends with our process group.
    """
    if _prctl():
        return {"preexec_fn": die_with_parent}
    return {}


def _system_file(path: str) -> str:
    try:
        return Path(path).read_text()
    except OSError:
        return ""


def usable_cores() -> int:
    """Count the cores that we may use. Ray ignores CPU affinity, by which Slurm and `taskset` share out a machine."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    allowed, _, period = _system_file("/sys/fs/cgroup/cpu.max").partition(" ")
    if not allowed.isdigit():
        return cores
    return max(1, min(cores, int(allowed) // int(period)))


def _figures(path: Path) -> dict[str, int]:
    return {name: int(value) for name, value in map(str.split, path.read_text().splitlines())}


@cache
def _limited_groups() -> list[tuple[int, Path]]:
    """Return the cgroup memory limits below the machine's size, each with its usage file. Only Linux has them."""
    found = []
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers == "memory":
                root, limit, usage = _CGROUPS / "memory", "memory.limit_in_bytes", "memory.usage_in_bytes"
            elif not controllers:
                root, limit, usage = _CGROUPS, "memory.max", "memory.current"
            else:
                continue
            own = Path(group.lstrip("/"))
            for folder in (own, *own.parents):
                with suppress(OSError, ValueError):
                    found.append((int((root / folder / limit).read_text()), root / folder / usage))
    return [(limit, usage) for limit, usage in found if 0 < limit < psutil.virtual_memory().total]


def control_group_memory() -> list[tuple[int, int]]:
    """Return the limit and the use, without the file cache, of each control group that holds this process."""
    found = []
    for limit, usage in _limited_groups():
        with suppress(OSError, ValueError):
            figures = _figures(usage.with_name("memory.stat"))
            cached = sum(
                figures.get(f"total_{name}", figures.get(name, 0)) for name in ("active_file", "inactive_file")
            )
            found.append((limit, int(usage.read_text()) - cached))
    return found


def oom_kills() -> int | None:
    """Return how many processes the kernel has killed for lack of memory, or None if it does not say."""
    try:
        return _figures(Path("/proc/vmstat")).get("oom_kill")
    except (OSError, ValueError):
        return None


def cpu_name() -> str:
    for line in _system_file("/proc/cpuinfo").splitlines():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()


def kernel_name() -> str:
    """Name the running kernel. Processes that share it are sure to see each other's file locks."""
    return _system_file("/proc/sys/kernel/random/boot_id").strip() or socket.gethostname()


def process_space() -> str:
    """Name the host and the pid namespace. Processes that share them can see each other's ids."""
    namespace = ""
    with suppress(OSError):
        namespace = str(Path("/proc/self/ns/pid").readlink())
    return f"{socket.gethostname()} {namespace}"


def is_alive(process: int | psutil.Process) -> bool:
    """Return whether the process is running. A zombie is not."""
    try:
        found = psutil.Process(process) if isinstance(process, int) else process
        return found.is_running() and found.status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)


def try_flock(descriptor: int) -> bool | None:
    """Return whether the lock was taken, or None if the system or the file system has no such locks."""
    try:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except ImportError:
        return None
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            return False
        return None  # NFS gives ENOLCK, Lustre ENOSYS, and Cray's DVS 524
    return True


def sync_folder(folder: Path) -> None:
    """Make a new name survive a power cut. Windows cannot open a folder, and some file systems cannot sync one."""
    if not hasattr(os, "O_DIRECTORY"):
        return
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):
            raise
    finally:
        os.close(descriptor)


def describe_exit(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    try:
        return f"was killed by {signal.Signals(-status).name}"
    except ValueError:
        return f"was killed by {-status}"
