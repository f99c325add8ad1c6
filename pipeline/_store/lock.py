"""One driver at a time.

The lease decides, because a shared file system may have no `flock`, or one that holds on a single host only. Where
there is a kernel lock, it tells at once whether a driver on the same machine still lives.
"""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pipeline._common.errors import StoreError
from pipeline._common.platform import kernel_name, try_flock
from pipeline._common.text import say
from pipeline._store.folder import Folder
from pipeline._store.lease import LEASE_SECONDS, Holder, Lease

_LOCK = ".lock"
_FLOCK_SECONDS = 5  # over NFS, even a call that should not block waits for the server's lock manager
_POLL_SECONDS = 0.5


def in_use(folder: Folder, holder: Holder | None = None) -> StoreError:
    where = f" on {holder.host}" if holder else ""
    return StoreError(f"{folder} is in use by another `pipeline run`{where}; wait for it, or choose another --out")


def _flock(path: Path, flags: int, stack: ExitStack) -> bool | None:
    """As `try_flock`. The lock is held until the stack is closed."""
    descriptor = os.open(path, flags, 0o666)
    answer: list[bool | None] = []
    asker = threading.Thread(target=lambda: answer.append(try_flock(descriptor)), daemon=True)
    asker.start()
    asker.join(_FLOCK_SECONDS)
    if not answer:
        return None  # closing the file would hang too
    stack.callback(os.close, descriptor)
    return answer[0]


def _kernel_lock(folder: Folder, stack: ExitStack, anew: bool = False) -> bool | None:
    if not folder.is_local:
        return None
    path = Path(folder.path(_LOCK))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if anew:
            path.unlink(missing_ok=True)
        flocked = _flock(path, os.O_RDWR | os.O_CREAT, stack)
        if flocked is False:  # `pipeline status` holds it for a moment
            time.sleep(_POLL_SECONDS)
            flocked = _flock(path, os.O_RDWR | os.O_CREAT, stack)
    except OSError as error:
        raise StoreError(f"{folder} cannot be written: {error.strerror}") from None
    return flocked


def _is_at_work(holder: Holder | None, flocked: bool | None) -> bool | None:
    """Whether the folder has a driver; None if only time can tell."""
    if holder is None:
        return flocked is False
    if flocked is not None and holder.flocked_on == kernel_name():
        return not flocked
    if holder.has_ended or holder.has_expired:
        return False
    return True if holder.is_here else None


def _outwait(folder: Folder, lease: Lease, holder: Holder) -> None:
    """Wait for the lease to lapse, by our own clock if need be, since the holder's may be ahead of it."""
    say(f"{folder} has a lease from {holder.host}; waiting up to {LEASE_SECONDS} s to see whether that run has ended")
    deadline = time.monotonic() + LEASE_SECONDS
    while time.monotonic() < deadline and not holder.has_expired:
        time.sleep(_POLL_SECONDS)
        latest = lease.holder()
        if latest is None:
            return
        if latest != holder:
            raise in_use(folder, latest)


@contextmanager
def locked(folder: Folder) -> Iterator[None]:
    lease = Lease(folder)
    with ExitStack() as stack:
        flocked = _kernel_lock(folder, stack)
        holder = lease.holder()
        at_work = _is_at_work(holder, flocked)
        if at_work:
            raise in_use(folder, holder)
        if holder and at_work is None:
            _outwait(folder, lease, holder)
        if flocked is False:  # a file server keeps the lock of a host that has crashed
            flocked = _kernel_lock(folder, stack, anew=True)
        if not lease.take(holder, bool(flocked)):
            raise in_use(folder)
        with lease.kept():
            yield


def has_driver(folder: Folder) -> bool:
    flocked = None
    if folder.is_local:
        with suppress(OSError), ExitStack() as stack:
            flocked = _flock(Path(folder.path(_LOCK)), os.O_RDWR, stack)
    return _is_at_work(Lease(folder).holder(), flocked) is not False
