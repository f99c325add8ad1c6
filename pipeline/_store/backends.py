"""The kinds of storage that a results folder can be on, and how each makes a file appear whole.

A backend calls `guard` just before the file appears.
"""

import os
import secrets
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import fsspec
from fsspec.utils import infer_storage_options

from pipeline._common.platform import sync_folder
from pipeline._common.text import warn

DRAFT = ".draft-"
_TIMEOUT_SECONDS = 60  # before an SSH server is given up


def _draft_of(path: str) -> str:
    return f"{path.rpartition('/')[0]}/{DRAFT}{secrets.token_hex(6)}"


class Backend:
    """This serves an object store, where an upload is all or nothing, and any other file system of fsspec."""

    def __init__(self, fs: Any) -> None:
        self._fs = fs

    @property
    def fs(self) -> Any:
        return self._fs

    def sizes(self, path: str) -> dict[str, int]:
        try:
            entries = self.fs.ls(path, detail=True)
        except FileNotFoundError:
            return {}
        return {entry["name"].rpartition("/")[2]: entry["size"] for entry in entries}

    def read(self, path: str) -> bytes:
        return self.fs.cat_file(path)

    def open(self, path: str) -> IO[bytes]:
        return self.fs.open(path, "rb")

    def create(self, path: str, data: bytes) -> bool:
        try:
            self.fs.pipe_file(path, data, mode="create")
        except FileExistsError:
            return False
        return True

    @contextmanager
    def writing(self, path: str, durable: bool, guard: Callable[[], None]) -> Iterator[IO[bytes]]:
        with tempfile.TemporaryDirectory() as folder:
            upload = Path(folder, "upload")
            with upload.open("wb") as file:
                yield file
            self._upload(str(upload), path, guard)

    def _upload(self, source: str, path: str, guard: Callable[[], None]) -> None:
        guard()
        self.fs.put_file(source, path)


class DiskBackend(Backend):
    """This serves a local or mounted disk, where a file is written as a draft and then renamed."""

    def sizes(self, path: str) -> dict[str, int]:
        found = {}
        with suppress(FileNotFoundError, NotADirectoryError), os.scandir(path) as entries:
            for entry in entries:
                with suppress(FileNotFoundError):  # it went while the folder was being listed
                    found[entry.name] = entry.stat().st_size
        return found

    def create(self, path: str, data: bytes) -> bool:
        target = Path(path)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with target.open("xb") as file:
                file.write(data)
        except FileExistsError:
            return False
        return True

    @contextmanager
    def writing(self, path: str, durable: bool, guard: Callable[[], None]) -> Iterator[IO[bytes]]:
        draft = Path(_draft_of(path))
        draft.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                yield file
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            guard()
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        if durable:
            sync_folder(draft.parent)


def _ssh_settings(host: str) -> dict[str, Any]:
    """Return what ~/.ssh/config says about the host, as options for fsspec."""
    file = Path.home() / ".ssh/config"
    if not os.access(file, os.R_OK):
        return {"host": host}
    try:
        import paramiko
    except ImportError:
        return {"host": host}  # fsspec then names what is missing.
    try:
        found = paramiko.SSHConfig.from_path(file).lookup(host)
        settings = {
            "host": found["hostname"],
            "username": found.get("user"),
            "port": int(found.get("port", 0)),
            "key_filename": [key for key in found.get("identityfile", []) if os.access(key, os.R_OK)],
        }
    except (paramiko.SSHException, ValueError) as error:
        warn(f"{file} is not used, because it cannot be read: {error}")
        return {"host": host}
    for option in ("ProxyJump", "ProxyCommand"):
        if (found.get(option.lower()) or "none") != "none":
            warn(f"{file} gives {host} a {option}, which is not used; connecting directly")
    return {name: value for name, value in settings.items() if value}


class SftpBackend(Backend):
    """A connection cannot serve two threads at once, so each has its own, and readers get a local copy."""

    def __init__(self, location: str) -> None:
        stated = infer_storage_options(location)
        self.root: str = stated["path"]
        login = {name: stated[name] for name in ("username", "password", "port") if stated.get(name)}
        # As for `ssh`, the address wins over the settings.
        self._options = _ssh_settings(stated["host"]) | fsspec.config.conf.get("sftp", {}) | login
        self._per_thread = threading.local()
        self._connect()

    def _connect(self) -> None:
        self._per_thread.fs = fsspec.filesystem("sftp", **self._options | {"timeout": _TIMEOUT_SECONDS})
        channel = self._per_thread.fs.ftp.get_channel()
        if channel.closed:  # fsspec keeps connections, even dead ones
            self._per_thread.fs.clear_instance_cache()
            self._connect()
        else:
            channel.settimeout(_TIMEOUT_SECONDS)

    @property
    def fs(self) -> Any:
        if not hasattr(self._per_thread, "fs") or self._per_thread.fs.ftp.get_channel().closed:
            self._connect()
        return self._per_thread.fs

    def read(self, path: str) -> bytes:
        with self.open(path) as file:
            return file.read()

    def open(self, path: str) -> IO[bytes]:
        copy = tempfile.TemporaryFile()  # noqa: SIM115
        try:
            with self.fs.open(path, "rb") as file:
                file.prefetch()
                while block := file.read(2**20):
                    copy.write(block)
        except BaseException:
            copy.close()
            raise
        copy.seek(0)
        return copy

    def create(self, path: str, data: bytes) -> bool:
        self.fs.makedirs(path.rpartition("/")[0], exist_ok=True)
        # fsspec would check and then write. With this mode the server does both in one step.
        try:
            file = self.fs.ftp.open(path, "wx")
        except OSError:  # SFTP has no error code for a file that exists.
            if self.fs.exists(path):
                return False
            raise
        with file:
            file.write(data)
        return True

    def _upload(self, source: str, path: str, guard: Callable[[], None]) -> None:
        draft = _draft_of(path)
        self.fs.makedirs(path.rpartition("/")[0], exist_ok=True)
        self.fs.put_file(source, draft)
        guard()
        self.fs.mv(draft, path)


def backend_at(location: str) -> tuple[Backend, str]:
    """Return the backend for a location, and the folder's path on it."""
    protocol, separator, path = location.partition("://")
    if not separator or protocol in ("file", "local"):
        root = Path(path if separator else location).expanduser().absolute()
        return DiskBackend(fsspec.filesystem("file")), root.as_posix()
    if protocol in ("sftp", "ssh"):
        server = SftpBackend(location)
        return server, server.root
    fs, path = fsspec.url_to_fs(location, use_listings_cache=False)
    return Backend(fs), path
