"""Suite -> plan -> execute -> store -> report. The names in `__all__` are the public interface."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pipeline._api.results import Results, load
    from pipeline._api.run import run
    from pipeline._instances.instance import Instance
    from pipeline._instances.read import read
    from pipeline._tune.tune import tune
    from solvers import InputError, InputWarning

__all__ = ["InputError", "InputWarning", "Instance", "Results", "load", "read", "run", "tune"]

# Imported on first use: workers and `pipeline --help` should not wait for pandas.
_HOMES = {
    "InputError": "solvers",
    "InputWarning": "solvers",
    "Instance": "pipeline._instances.instance",
    "Results": "pipeline._api.results",
    "load": "pipeline._api.results",
    "read": "pipeline._instances.read",
    "run": "pipeline._api.run",
    "tune": "pipeline._tune.tune",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pipeline' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
