"""What the rest of the code may ask of a problem, whatever its type."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers, Number, unscale
from solvers._problems.use import Use

if TYPE_CHECKING:
    from solvers._problems.reduction import Reduction


class Layout(Protocol):
    """A problem as kernels read it: a named tuple of numbers and arrays, with the items in an order of its own.

    The module `repair` beside its own has two compiled steps on it, `repair` and `profit_of`.
    """

    @property
    def profits(self) -> Integers: ...

    @property
    def origins(self) -> Integers:
        """Each item's position in the problem."""


class Row(NamedTuple):
    """A linear constraint: the coefficients of the selected items among `items` add up to at most `limit`."""

    items: Integers
    coefficients: Integers
    limit: int


class Problem(ABC):
    """Items to choose among, for the most profit.

    `profits`, `weights` and `capacity` are exact integers: the given numbers times `10**profit_decimals` or
    `10**weight_decimals`. `rounding` says which numbers had too many digits for that, and is usually empty.
    """

    kind: ClassVar[str]  # its name in suites, stored results and file names
    title: ClassVar[str]  # its name in prose
    group_size: ClassVar[int] = 1  # at most one of so many consecutive items is taken
    own_columns: ClassVar[dict[str, Any]] = {}  # what it adds to instances.parquet, with their Python types

    profits: Integers
    weights: Integers
    capacity: int  # these two only where there is one capacity
    stated_capacity: Number
    profit_decimals: int = 0
    weight_decimals: int = 0
    rounding: str = ""
    has_quantities: bool = False  # an item may be taken more than once

    @abstractmethod
    def __init__(self, profits: Any, weights: Any, capacity: Any) -> None: ...

    @property
    def size(self) -> int:
        """The number of items."""
        return len(self.profits)

    @property
    def groups(self) -> int:
        """The number of groups."""
        return self.size // self.group_size

    @cached_property
    def row_names(self) -> tuple[str, ...]:
        """What each row of weights measures. A type with several rows sets this and the next two."""
        return ("weight",)

    @cached_property
    def row_decimals(self) -> tuple[int, ...]:
        return (self.weight_decimals,)

    @cached_property
    def stated_capacities(self) -> tuple[Number, ...]:
        return (self.stated_capacity,)

    def weights_of_item(self, item: int) -> dict[str, Number]:
        """By the row's name, in the user's units."""
        rows = zip(self.row_names, np.atleast_2d(self.weights)[:, item], self.row_decimals, strict=True)
        return {name: unscale(weight, decimals) for name, weight, decimals in rows}

    def values_of_item(self, item: int) -> dict[str, str]:
        """The item's value in each column by which a rule groups the items."""
        return {}

    def uses(self, selected: NDArray[np.integer], counts: Integers) -> list[Use]:
        """Each limit, with what so many of the selected items use of it."""
        rows = zip(self.row_names, self.stated_capacities, self.weights_of(selected), strict=True)
        return [Use(name, "<=", capacity, used) for name, capacity, used in rows]

    def suits(self, kinds: Collection[str]) -> bool:
        """Whether a solver of these kinds of problem honours all of this one."""
        return self.kind in kinds

    def rules_in_words(self) -> list[str]:
        """What it asks beyond its type."""
        return []

    def with_items(self, profits: Integers, weights: Integers) -> Self:
        """The same knapsack and units with other items, already scaled."""
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__, profits=profits, weights=weights)
        return other

    @abstractmethod
    def identity(self) -> str:
        """A hash of the numbers. Stored results depend on its definition, so that must never change."""

    @abstractmethod
    def reduce(self) -> "Reduction":
        """The problem without its degenerate items, as solvers get it."""

    @abstractmethod
    def violation(self, bits: NDArray[np.bool_]) -> str | None:
        """For the search: why a selection, one bool an item, is not feasible; None if it is."""

    @abstractmethod
    def recheck(self, selected: NDArray[np.integer]) -> str | None:
        """For the final check, so sharing no code with `violation`: the same for rising positions."""

    @abstractmethod
    def weight_of(self, selected: NDArray[np.integer]) -> int:
        """The scaled weight that is reported with a selection: of several, the first."""

    def recheck_counts(self, selected: NDArray[np.integer], counts: Integers) -> str | None:
        """`recheck`, with the number taken of each selected item."""
        if (counts != 1).any():
            return "the selection has a count other than 1, and each item can be taken once"
        return self.recheck(selected)

    def weight_of_counts(self, selected: NDArray[np.integer], counts: Integers) -> int:
        return self.weight_of(selected)

    def weights_of(self, selected: NDArray[np.integer]) -> list[Number]:
        """What a selection uses of each capacity, in the user's units."""
        return [unscale(self.weight_of(selected), self.weight_decimals)]

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Its constraints, for general solvers."""

    @abstractmethod
    def lay_out(self) -> Layout:
        """For kernels. It imports Numba."""

    @abstractmethod
    def as_input(self) -> str:
        """What a solver that is a program reads."""

    @abstractmethod
    def columns(self) -> dict[str, Any]:
        """Its own columns of instances.parquet."""

    @classmethod
    @abstractmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        """The problem that `columns` described."""

    @classmethod
    @abstractmethod
    def examples(cls) -> Iterator[tuple[str, Self]]:
        """Small and degenerate instances, by name, for the conformance test."""

    @abstractmethod
    def brute_force(self) -> int:
        """The optimum of a small instance."""

    @abstractmethod
    def spelt_out(self) -> str:
        """The Python expression that makes a small instance of whole numbers."""
