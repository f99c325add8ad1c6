"""Asking a head for its versions before joining it. Ray itself looks for a token first, and blames that."""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path

from pipeline._common.errors import ClusterError
from pipeline._execute.ray.overrides import FIRST_WITH_TOKENS, release, tested_range

_ASK_SECONDS = 30
# In a process of its own, because another release's answer may hang or crash Ray's client.
_ASK = """
import os, sys
from ray._raylet import GcsClient
print(GcsClient(address=sys.argv[1]).internal_kv_get(b"CLUSTER_METADATA", b"cluster", 10).decode(), flush=True)
os._exit(0)
"""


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


def shake_hands(address: str, version: str) -> None:
    """Raise what is sure to keep us from joining. Anything else is left for Ray to find."""
    command = [sys.executable, "-P", "-c", _ASK, address]
    try:
        asked = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=_ASK_SECONDS)
    except subprocess.TimeoutExpired:
        return
    if asked.returncode == 0:
        _compare(address, version, json.loads(asked.stdout.splitlines()[-1]))
    elif "authenticat" in asked.stderr.lower():
        raise _token_error(address, version)
