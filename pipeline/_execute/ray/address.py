"""Choosing the Ray cluster, and checking that it answers before Ray is left to wait for it."""

import os
import socket
import sys
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from pipeline._common.errors import ClusterError

_PROBE_SECONDS = 4
_HTTP2_HELLO = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4, 0, 0, 0, 0, 0])
_SETTINGS_FRAME = 4


@dataclass(frozen=True)
class Target:
    address: str | None  # None for the embedded Ray
    reason: str = ""


def _silence(address: str) -> str | None:
    """Why no Ray head answers there, or None if one does."""
    try:
        parts = urlsplit(f"//{address}")
        if "://" in address or not parts.hostname or not parts.port:
            return "expected the head's HOST:PORT, as `ray start --head` prints it"
        with socket.create_connection((parts.hostname, parts.port), _PROBE_SECONDS) as connection:
            if os.environ.get("RAY_USE_TLS", "0").lower() in ("1", "true"):
                return None
            connection.sendall(_HTTP2_HELLO)
            return None if connection.recv(9)[3:4] == bytes([_SETTINGS_FRAME]) else "something else listens there"
    except (OSError, ValueError) as error:
        return getattr(error, "strerror", None) or str(error)


def own_address(peer: str) -> str:
    """This machine's address as HOST:PORT sees it. Nothing is sent."""
    parts = urlsplit(f"//{peer}")
    try:
        found = socket.getaddrinfo(parts.hostname, parts.port, type=socket.SOCK_DGRAM)
        family, kind, _, _, destination = min(found, key=lambda each: each[0] != socket.AF_INET)
        with socket.socket(family, kind) as probe:
            probe.connect(destination)
            return probe.getsockname()[0]
    except OSError as error:
        raise ClusterError(
            f"{parts.hostname} cannot be reached from {socket.gethostname()}: {error.strerror}"
        ) from None


def _address_file() -> Path:
    """Where `ray start` leaves the cluster's address."""
    fallback = os.environ.get("TMPDIR") if sys.platform == "linux" else None
    return Path(os.environ.get("RAY_TMPDIR") or fallback or "/tmp", "ray", "ray_current_cluster")


def choose_target(given: str | None) -> Target:
    address, source = (given, "--address") if given else (os.environ.get("RAY_ADDRESS"), "RAY_ADDRESS")
    if address == "local":
        return Target(None)
    if address and address != "auto":
        if cause := _silence(address):
            raise ClusterError(f"no Ray cluster answers at {address} (from {source}): {cause}")
        return Target(address, f"from {source}")

    file, stale = _address_file(), ""
    if os.access(file, os.R_OK) and (started := file.read_text().strip()):
        if not _silence(started):
            return Target(started, "started by `ray start`")
        stale = f"the address file {file} is stale: no cluster answers at {started}"
    if address == "auto":
        raise ClusterError(f"{source} is `auto`, but {stale or '`ray start` has not been run on this machine'}")
    return Target(None, stale)
