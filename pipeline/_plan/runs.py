"""One run, as the driver sends it to a worker."""

from dataclasses import dataclass
from typing import Any

from pipeline._plugins.origin import Origin
from solvers._runs.budget import Budget


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that a worker needs besides the instance and the seed."""

    origin: Origin
    params: dict[str, Any]
    budget: Budget
    avoids_compiling: bool = False  # `exact` first tries a small problem without its kernels


@dataclass(frozen=True, slots=True)
class Run:
    id: str
    instance: str  # its content hash
    label: str | None  # None for the run of `exact` that finds the optimum
    recipe: Recipe
    repeat: int
    seed: int
    work: float  # a rough guess in seconds
