"""A file that names the folder's driver, which keeps renewing it. It works on any medium, and across hosts."""

import json
import os
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace

from pipeline._common.errors import StoreError
from pipeline._common.platform import is_alive, kernel_name, process_space
from pipeline._store.folder import Folder

LEASE_SECONDS = 60
RENEW_SECONDS = 5


@dataclass(frozen=True)
class Holder:
    """The defaults describe a lease that cannot be read."""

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

    def _signed(self) -> bytes:
        return json.dumps(asdict(replace(self._mine, renewed=time.time()))).encode()

    def take(self, lapsed: Holder | None, flocked: bool) -> bool:
        """Take it from nobody, or from a holder that has lapsed. False if another driver was quicker."""
        flocked_on = kernel_name() if flocked else ""
        self._mine = Holder(process_space(), os.getpid(), token=secrets.token_hex(8), flocked_on=flocked_on)
        if lapsed and self.holder() == lapsed:
            self._folder.remove(self._name)
        return self._folder.create(self._name, self._signed())

    def _check(self) -> None:
        """The file is read each time, since no clock can tell that another driver has not taken over."""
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
                self._folder.write(self._name, self._signed(), durable=False)

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Renew it meanwhile, and let the folder be changed only while it is ours."""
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
