"""What software and hardware a result came from."""

import hashlib
import os
import platform
import re
import sys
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


@cache
def installed_packages() -> str:
    """Return name==version for every installed package, as one text that is quick to send with each result.

    A solver can import any of them at any moment, so all are listed. The names of their folders are read, since
    parsing their metadata would delay each new worker by a large part of a second.
    """
    found: dict[str, str] = {}
    for entry in sys.path:
        for folder in Path(entry).glob("*-*.*-info"):
            name, version, *_ = folder.stem.split("-")
            found.setdefault(package_name(name), version)
    return " ".join(f"{name}=={version}" for name, version in sorted(found.items()))


def package_name(name: str) -> str:
    """Return the standard spelling of a package's name."""
    return re.sub(r"[-_.]+", "-", name).lower()


def node_facts() -> dict[str, Any]:
    """Return what a node tells the driver about itself."""
    return machine() | {"packages": installed_packages()}
