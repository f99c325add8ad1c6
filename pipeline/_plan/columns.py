"""A plan as columns, at 50 bytes a run. A run's place is its row."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pipeline._plan.runs import Recipe, Run

ID_BYTES = 24
_AT_ONCE = 1000
Places = NDArray[np.intp]


@dataclass(frozen=True)
class Plan:
    """The runs are in the order of the instances. `instance`, `label` and `recipe` index the three lists."""

    keys: list[str]
    labels: list[str | None]  # None, the last, is for the runs of `exact` that find the optima
    recipes: list[Recipe]
    ids: NDArray[np.bytes_]
    instance: NDArray[np.int32]
    label: NDArray[np.int32]
    recipe: NDArray[np.int32]
    repeat: NDArray[np.int32]
    seed: NDArray[np.int64]
    work: NDArray[np.float64]  # a rough guess in seconds

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def run_ids(self) -> pa.Array:
        offsets = np.arange(len(self) + 1, dtype=np.int32) * ID_BYTES
        return pa.StringArray.from_buffers(len(self), pa.py_buffer(offsets), pa.py_buffer(self.ids))

    def count(self, places: Places | None = None) -> dict[str | None, int]:
        """Return the number of runs for each label, in all or among some places."""
        codes = self.label if places is None else self.label[places]
        return dict(zip(self.labels, np.bincount(codes, minlength=len(self.labels)).tolist(), strict=True))

    def solvers(self) -> tuple[NDArray[np.str_], NDArray[np.intp]]:
        """Return the solvers' names, and for each recipe the place of its solver among them."""
        return np.unique([recipe.origin.name for recipe in self.recipes], return_inverse=True)

    def listed(self, places: Places | None = None) -> int:
        """Return the number of runs, without those that find the optima."""
        counts = self.count(places)
        return sum(counts.values()) - counts[None]

    def fields(self, places: Places) -> list[list[Any]]:
        """Return the values of each field of Run at these places."""
        return [
            list(map(bytes.decode, self.ids[places].tolist())),
            [self.keys[code] for code in self.instance[places].tolist()],
            [self.labels[code] for code in self.label[places].tolist()],
            [self.recipes[code] for code in self.recipe[places].tolist()],
            self.repeat[places].tolist(),
            self.seed[places].tolist(),
            self.work[places].tolist(),
        ]

    def runs(self, places: Places) -> Iterator[Run]:
        for start in range(0, len(places), _AT_ONCE):
            yield from map(Run, *self.fields(places[start : start + _AT_ONCE]))

    def run(self, place: int) -> Run:
        return next(self.runs(np.array([place])))

    def __iter__(self) -> Iterator[Run]:
        return self.runs(np.arange(len(self)))
