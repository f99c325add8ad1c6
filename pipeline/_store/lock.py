"""The lock that lets one driver at a time write to a results folder.

The lease decides. It is a file that names the driver, which keeps renewing it, so it works on any storage and across
hosts. A shared file system may have no `flock`, or one that holds on a single host only. Where there is such a kernel
lock, it tells at once whether a driver on the same machine is still alive.
"""

import json
import os
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from pipeline._common.errors import StoreError
from pipeline._common.platform import is_alive, kernel_name, process_space, try_flock
from pipeline._common.text import say
from pipeline._store.folder import Folder

LEASE_SECONDS = 60
RENEW_SECONDS = 5
_LOCK = ".lock"
_FLOCK_SECONDS = 5  # over NFS, even a call that should not block waits for the server's lock manager
_POLL_SECONDS = 0.5


@dataclass(frozen=True)
class Holder:
    """The driver that a lease names. The defaults describe a lease that cannot be read."""

    space: str = "an unknown host"
    pid: int = 0
    renewed: float = 0.0
    token: str = ""
    flocked_on: str = ""  # the kernel that has its lock, if it has one

    @property
    def host(self) -> str:
        return self.space.rpartition(" pid:")[0] or self.space.strip()

    @property
    def is_here(self) -> bool:
        return self.space == process_space()

    @property
    def has_ended(self) -> bool:
        return self.is_here and not is_alive(self.pid)

    @property
    def has_expired(self) -> bool:
        return time.time() - self.renewed > LEASE_SECONDS


class Lease:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._name = ".lease" if folder.is_local else ".lock"  # on a disk, that name is the kernel lock's
        self._mine = Holder()
        self._loss = ""

    def holder(self) -> Holder | None:
        try:
            stated = json.loads(self._folder.read(self._name))
            return Holder(
                str(stated["space"]),
                int(stated["pid"]),
                float(stated["renewed"]),
                str(stated.get("token", "")),
                str(stated.get("flocked_on", "")),
            )
        except FileNotFoundError:
            return None
        except StoreError:
            raise
        except (ValueError, TypeError, KeyError):
            return Holder()

    def _content(self) -> bytes:
        return json.dumps(asdict(replace(self._mine, renewed=time.time()))).encode()

    def take(self, expired: Holder | None, flocked: bool) -> bool:
        """Take the lease from nobody, or from an expired holder. Return False if another driver was quicker."""
        flocked_on = kernel_name() if flocked else ""
        self._mine = Holder(process_space(), os.getpid(), token=secrets.token_hex(8), flocked_on=flocked_on)
        if expired and self.holder() == expired:
            self._folder.remove(self._name)
        return self._folder.create(self._name, self._content())

    def _check(self) -> None:
        """Raise if the lease is lost. Only the file, and no clock, can tell that no other driver has taken over."""
        if not self._loss:
            # Over NFS or SFTP, a read can fail just as the file is replaced by its renewal.
            holder = None
            with suppress(StoreError):
                holder = self.holder()
            holder = holder or self.holder()
            if holder and holder.token == self._mine.token:
                return
            self._loss = f"another `pipeline run` on {holder.host} has taken it over" if holder else "it is gone"
        raise StoreError(f"this run has lost its lease on {self._folder} ({self._loss}), so it has stopped writing")

    def _keep_renewing(self, released: threading.Event) -> None:
        while not released.wait(RENEW_SECONDS):
            with suppress(StoreError):
                self._folder.write(self._name, self._content(), durable=False)

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Keep renewing the lease, and let the folder be changed only while the lease is ours."""
        released = threading.Event()
        renewer = threading.Thread(target=self._keep_renewing, args=[released], daemon=True)
        with self._folder.guarded(self._check):
            renewer.start()
            try:
                yield
            finally:
                released.set()
                renewer.join(LEASE_SECONDS)
                with suppress(StoreError):
                    self._folder.remove(self._name)


def in_use(folder: Folder, holder: Holder | None = None) -> StoreError:
    where = f" on {holder.host}" if holder else ""
    return StoreError(f"{folder} is in use by another `pipeline run`{where}; wait for it, or choose another --out")


def _flock(path: Path, flags: int, stack: ExitStack) -> bool | None:
    """Try to lock the file, and return what `try_flock` does. The lock is held until the stack is closed."""
    descriptor = os.open(path, flags, 0o666)
    answer: list[bool | None] = []
    thread = threading.Thread(target=lambda: answer.append(try_flock(descriptor)), daemon=True)
    thread.start()
    thread.join(_FLOCK_SECONDS)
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


def _is_active(holder: Holder | None, flocked: bool | None) -> bool | None:
    """Return whether the folder has a driver, or None if only waiting can tell."""
    if holder is None:
        return flocked is False
    if flocked is not None and holder.flocked_on == kernel_name():
        return not flocked
    if holder.has_ended or holder.has_expired:
        return False
    return True if holder.is_here else None


def _wait_for_expiry(folder: Folder, lease: Lease, holder: Holder) -> None:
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
        is_active = _is_active(holder, flocked)
        if is_active:
            raise in_use(folder, holder)
        if holder and is_active is None:
            _wait_for_expiry(folder, lease, holder)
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
    return _is_active(Lease(folder).holder(), flocked) is not False
