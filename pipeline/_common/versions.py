"""What software and hardware a result came from."""

import hashlib
import os
import platform
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from pipeline._common.platform import cpu_name

_DISTRIBUTIONS = ("knapsack-pipeline", "numpy", "numba", "scipy", "ortools", "ray")


@cache
def code_fingerprint() -> str:
    """Hash our source, because two checkouts can differ under one version number."""
    root = Path(__file__).parents[2]
    digest = hashlib.sha256()
    for path in sorted(path for package in ("pipeline", "solvers") for path in (root / package).rglob("*.py")):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version(), "code": code_fingerprint()}
    for name in _DISTRIBUTIONS:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def build_of(found: Mapping[str, Any]) -> str:
    return f"{found.get('knapsack-pipeline')} (code {found['code']})"


def build() -> str:
    """Name this version and its source. Every node must have the same build as the driver."""
    return build_of(versions())


@cache
def machine() -> dict[str, Any]:
    return {
        "cpu": cpu_name(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.release()}",
        **versions(),
    }
