"""How many of each item may and must be taken."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from solvers._common.numbers import Integers


@dataclass(frozen=True, eq=False)
class Mark:
    """The items with a yes in a column: at least one of each is taken, or none."""

    kind: Literal["must", "never"]
    title: str
    items: Integers
    names: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Stock:
    quantities: Integers
    title: str = ""  # of their column, if they have one
    marks: tuple[Mark, ...] = ()

    def least(self) -> Integers:
        least = np.zeros(len(self.quantities), np.int64)
        for mark in self.marks:
            if mark.kind == "must":
                least[mark.items] = 1
        return least

    def most(self) -> Integers:
        most = self.quantities.copy()
        for mark in self.marks:
            if mark.kind == "never":
                most[mark.items] = 0
        return most
