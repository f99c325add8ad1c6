"""Choosing the Ray cluster, and checking that it can be joined before Ray is left to wait for it."""

import json
import os
import platform
import socket
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from pipeline._common.errors import ClusterError
from pipeline._execute.ray.overrides import FIRST_WITH_TOKENS, release, tested_range

_PROBE_SECONDS = 4
_HTTP2_HELLO = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4, 0, 0, 0, 0, 0])
_SETTINGS_FRAME = 4
_ASK_SECONDS = 30
# This runs in a process of its own, because another release's answer may hang or crash Ray's client.
_ASK = """
import os, sys
from ray._raylet import GcsClient
print(GcsClient(address=sys.argv[1]).internal_kv_get(b"CLUSTER_METADATA", b"cluster", 10).decode(), flush=True)
os._exit(0)
"""


@dataclass(frozen=True)
class Target:
    address: str | None  # None for the embedded Ray
    reason: str = ""


def unreachable_message(address: str) -> str | None:
    """Return why no Ray head answers at the address, or None if one does."""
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
    """Return this machine's address as the peer at HOST:PORT sees it. Nothing is sent."""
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
    """Return the file in which `ray start` leaves the cluster's address."""
    fallback = os.environ.get("TMPDIR") if sys.platform == "linux" else None
    return Path(os.environ.get("RAY_TMPDIR") or fallback or "/tmp", "ray", "ray_current_cluster")


def choose_target(given: str | None) -> Target:
    address, source = (given, "--address") if given else (os.environ.get("RAY_ADDRESS"), "RAY_ADDRESS")
    if address == "local":
        return Target(None)
    if address and address != "auto":
        if cause := unreachable_message(address):
            raise ClusterError(f"no Ray cluster answers at {address} (from {source}): {cause}")
        return Target(address, f"from {source}")

    file = _address_file()
    stale = ""
    if os.access(file, os.R_OK) and (started := file.read_text().strip()):
        if not unreachable_message(started):
            return Target(started, "started by `ray start`")
        stale = f"the address file {file} is stale: no cluster answers at {started}"
    if address == "auto":
        raise ClusterError(f"{source} is `auto`, but {stale or '`ray start` has not been run on this machine'}")
    return Target(None, stale)


def has_token() -> bool:
    if os.environ.get("RAY_AUTH_TOKEN") or os.environ.get("RAY_AUTH_TOKEN_PATH"):
        return True
    return os.access(Path.home() / ".ray/auth_token", os.R_OK)


def _token_error(address: str, version: str) -> ClusterError:
    if release(version) < FIRST_WITH_TOKENS:
        return ClusterError(
            f"version mismatch: the Ray cluster at {address} asks for a token, so it has a later Ray than "
            f"this machine's {version}; install the head's version here"
        )
    fault = "did not accept this machine's token" if has_token() else "asks for a token, and this machine has none"
    return ClusterError(
        f"the Ray cluster at {address} {fault}; copy the head's ~/.ray/auth_token here, or set RAY_AUTH_TOKEN to it"
    )


def _compare(address: str, version: str, head: dict[str, str]) -> None:
    if head["ray_version"] != version:
        raise ClusterError(
            f"version mismatch: the cluster at {address} has Ray {head['ray_version']} and this machine has {version}; "
            f"install the same on both, as with `pip install ray=={head['ray_version']}` ({tested_range()} are tested)"
        )
    # Whether the last number must match too is a setting of Ray's, and its own message says so.
    if release(head["python_version"]) != sys.version_info[:2]:
        raise ClusterError(
            f"version mismatch: the cluster at {address} has Python {head['python_version']} and this machine has "
            f"{platform.python_version()}; Ray needs the same on both"
        )


def check_head(address: str, version: str) -> None:
    """Ask the head for its versions, and raise an error for whatever is sure to keep us from joining it.

    Ray itself looks for a token first, and so blames the token for a mismatch of versions.
    """
    command = [sys.executable, "-P", "-c", _ASK, address]
    try:
        asked = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=_ASK_SECONDS)
    except subprocess.TimeoutExpired:
        return
    if asked.returncode == 0:
        _compare(address, version, json.loads(asked.stdout.splitlines()[-1]))
    elif "authenticat" in asked.stderr.lower():
        raise _token_error(address, version)
