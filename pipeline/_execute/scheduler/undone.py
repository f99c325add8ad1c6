"""The runs that faults of the machine have kept from being done."""

import numpy as np

from pipeline._plan.columns import Places


class Undone:
    def __init__(self) -> None:
        self._places = [np.empty(0, np.intp)]
        self.example: tuple[int, str] | None = None  # the place and cause of the latest that was tried

    def add(self, places: Places, cause: str | None = None) -> None:
        """Without a cause they were not tried, as others of their solver had fared badly."""
        self._places.append(places)
        if cause:
            self.example = int(places[0]), cause

    @property
    def places(self) -> Places:
        return np.concatenate(self._places)
