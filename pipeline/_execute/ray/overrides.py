"""Keeping Ray from contacting outside addresses. It takes private names, so test_network.py checks the effect."""

import os
from contextlib import ExitStack, suppress
from importlib import import_module
from typing import Any
from unittest.mock import patch

from pipeline._common.errors import ClusterError

# These are the releases on which that was checked. The first is also the oldest that can keep tasks off a given node.
OLDEST = (2, 49)
NEWEST = (2, 61)
FIRST_WITH_TOKENS = (2, 52)

_SETTINGS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # or `uv run` uploads the current folder
}
_DEFAULTS = {
    # Notice a node that is cut off in 45 s, not 6 minutes.
    "RAY_grpc_client_keepalive_time_ms": "10000",
    "RAY_grpc_client_keepalive_timeout_ms": "20000",
}


def ray_environment() -> dict[str, str]:
    return _DEFAULTS | dict(os.environ) | _SETTINGS


def release(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in version.split(".")[:2])


def tested_range() -> str:
    return " to ".join(f"{major}.{minor}" for major, minor in (OLDEST, NEWEST))


def _refusal(version: str, reason: str) -> ClusterError:
    return ClusterError(
        f"Ray {version} is not started, since it might contact outside addresses: {reason}. Install Ray "
        f"{tested_range()}, give the --address of a cluster of your own, or use --in-process"
    )


def require_tested(version: str) -> None:
    if not OLDEST <= release(version) <= NEWEST:
        raise _refusal(version, "that version is untested")


def _replace(stack: ExitStack, name: str, value: Any) -> None:
    try:
        stack.enter_context(patch(f"ray._private.{name}", value))
    except (AttributeError, ImportError):
        raise _refusal(import_module("ray").__version__, f"it has no {name} to override") from None


def without_servers(stack: ExitStack) -> None:
    """Skip the API server, which asks the cloud metadata address where it is even with statistics switched off."""
    require_tested(import_module("ray").__version__)
    for name in ("start_api_server", "start_ray_client_server"):
        _replace(stack, f"node.Node.{name}", lambda *_, **__: None)


def without_monitors(stack: ExitStack) -> None:
    """Skip two processes that only slow the start of an embedded Ray, which does not scale and forwards no logs."""
    for name in ("start_monitor", "start_log_monitor"):
        with suppress(ClusterError):  # they do no harm
            _replace(stack, f"node.Node.{name}", lambda *_, **__: None)


def on_loopback(stack: ExitStack) -> None:
    os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"
    _replace(stack, "ray_constants.ENABLE_RAY_CLUSTER", False)


def at_address(stack: ExitStack, own: str) -> None:
    """Tell Ray this machine's address, which it would otherwise find by aiming a socket at a public DNS server."""
    _replace(stack, "services.node_ip_address_from_perspective", lambda *_, **__: own)
