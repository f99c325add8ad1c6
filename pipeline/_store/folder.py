"""A results folder on a local disk or at an fsspec address. Files appear whole or not at all."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

from pipeline._common.errors import StoreError
from pipeline._store.backends import DRAFT, DiskBackend, backend_at

_PASSWORD = re.compile(r"(://[^/:@]*):[^/]*@")


class Folder:
    def __init__(self, location: str | os.PathLike[str]) -> None:
        self.location = os.fspath(location)
        self._guard: Callable[[], None] = lambda: None
        try:
            self._backend, self.root = backend_at(self.location)
        except Exception as error:  # each remote file system has exceptions of its own
            raise StoreError(f"{self}: {_cause(error)}{_remedy(self.location, error)}") from None
        self.is_local = isinstance(self._backend, DiskBackend)

    def __str__(self) -> str:
        return _PASSWORD.sub(r"\1@", self.location).rstrip("/")

    def path(self, name: str) -> str:
        return f"{self.root.rstrip('/')}/{name}"

    @contextmanager
    def guarded(self, guard: Callable[[], None]) -> Iterator[None]:
        """Call `guard` just before each change to the folder. By raising, it prevents the change."""
        before = self._guard
        self._guard = guard
        try:
            yield
        finally:
            self._guard = before

    @contextmanager
    def _access(self, name: str, verb: str) -> Iterator[None]:
        try:
            yield
        except StoreError:
            raise
        except Exception as error:
            if self.is_local and not isinstance(error, OSError):
                raise
            if verb == "read" and isinstance(error, FileNotFoundError):
                raise  # a reader handles a missing file itself
            raise StoreError(f"{self}/{name} cannot be {verb}: {_cause(error)}") from None

    def exists(self, name: str) -> bool:
        with self._access(name, "read"):
            return self._backend.fs.exists(self.path(name))

    def sizes(self, name: str) -> dict[str, int]:
        """Return the size of each file in a subfolder, by name."""
        with self._access(name, "read"):
            return dict(sorted(self._backend.sizes(self.path(name)).items()))

    def read(self, name: str) -> bytes:
        with self._access(name, "read"):
            return self._backend.read(self.path(name))

    def open(self, name: str) -> IO[bytes]:
        with self._access(name, "read"):
            return self._backend.open(self.path(name))

    @contextmanager
    def writing(self, name: str, durable: bool = True) -> Iterator[IO[bytes]]:
        with self._access(name, "written"), self._backend.writing(self.path(name), durable, self._guard) as file:
            yield file

    def write(self, name: str, data: bytes, durable: bool = True) -> None:
        with self.writing(name, durable) as file:
            file.write(data)

    def create(self, name: str, data: bytes) -> bool:
        """Write a small file unless it exists, and say whether it was written. A reader may see it half written."""
        self._guard()
        with self._access(name, "written"):
            return self._backend.create(self.path(name), data)

    def remove(self, name: str) -> None:
        self._guard()
        with self._access(name, "removed"):
            self._backend.fs.rm_file(self.path(name))

    def rename(self, name: str, new_name: str) -> None:
        self._guard()
        with self._access(name, "renamed"):
            self._backend.fs.mv(self.path(name), self.path(new_name))

    def remove_drafts(self) -> None:
        """Remove the files that a killed driver left half written."""
        for subfolder in ("", "journal/"):
            for name in self.sizes(subfolder):
                if name.startswith(DRAFT):
                    self._remove_draft(subfolder + name)

    def _remove_draft(self, name: str) -> None:
        try:
            self.remove(name)
        except StoreError:
            if self.exists(name):  # A draft that has gone was the lease, in the middle of a renewal.
                raise


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error) or type(error).__name__


def _remedy(location: str, error: Exception) -> str:
    extra = {"s3": "s3", "s3a": "s3", "sftp": "sftp", "ssh": "sftp"}.get(location.partition("://")[0])
    if extra and isinstance(error, ImportError):
        return f"; the `{extra}` extra has it"
    return ""
