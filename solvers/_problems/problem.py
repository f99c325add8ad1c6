"""What the rest of the code may ask of a problem, whatever its type.

A problem is asked about selections in two ways, which share no code. A `Search` calls `evaluate` and `violation` on
the reduced problem, with an array that has an entry for each item. The final check calls `recheck` and `profit_of` on
the original problem, with an `Answer`.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from solvers._checks.selections import Selections
from solvers._common import clock
from solvers._common.errors import InputError
from solvers._common.numbers import Integers, Number, unscale
from solvers._problems.answer import Answer
from solvers._problems.reduction import Reduction, Unchanged
from solvers._problems.use import Use

if TYPE_CHECKING:
    from solvers._runs.search import Search


class Layout(Protocol):
    """A problem as kernels read it: a named tuple of numbers and arrays, with the items in an order of its own.

    The module `repair` beside the layout's own module has two compiled steps on it, `repair` and `profit_of`.
    """

    @property
    def origins(self) -> Integers:
        """Each item's position in the problem."""


class Problem(ABC):
    """Items to choose among, for the most profit.

    Profits are exact integers: the user's numbers times `10**profit_decimals`. The profit of an `Answer` may be
    negative. That of a selection of a reduced problem never is, so that -1 can mean infeasible within a search.
    """

    kind: str  # The type's name in suites, stored results and file names.
    title: str  # The type's name in prose.
    own_columns: ClassVar[dict[str, Any]] = {}  # What the type adds to instances.parquet, with the Python types.
    selection_entry: ClassVar[str] = "one 0 or 1"  # What a selection has for each item, in the words of an error.

    profit_decimals: int = 0
    weight_decimals: int = 0
    rounding: str = ""  # It says which numbers had too many digits for 64 bits, and is usually empty.
    minimizes: bool = False  # The user asked for the least cost, so every profit here is a cost with a minus sign.
    has_quantities: bool = False  # An item may be taken more than once.

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of items."""

    @property
    def groups(self) -> int:
        """The number of groups. Unless the type groups its items, each item is a group."""
        return self.size

    @property
    @abstractmethod
    def data_size(self) -> int:
        """Roughly how many numbers the instance holds, which decides how it is sent and stored."""

    def in_units(self, profit: int) -> Number:
        """Return a scaled profit as the user sees it, which is a cost if the problem `minimizes`."""
        return unscale(-profit if self.minimizes else profit, self.profit_decimals)

    def suits(self, kinds: Collection[str]) -> bool:
        """Return whether a solver of these kinds of problem honours all of this one."""
        return self.kind in kinds

    def rules_in_words(self) -> list[str]:
        """Return what this instance asks for beyond its type."""
        return []

    # What a run asks.

    def reduce(self) -> Reduction:
        """Return the problem as solvers get it, with the way back from their selections to answers."""
        return Unchanged.of(self)

    @abstractmethod
    def for_solver(self) -> Any:
        """Return a copy for a solver's function, which may write to it."""

    def begin_run(self, search: "Search") -> None:  # noqa: B027
        """Take note of the search that the solver is about to get."""

    def end_run(self, search: "Search") -> None:  # noqa: B027
        """Raise an error if the problem's own code has failed in the run. Only a user's problem can."""

    def empty_selection(self) -> NDArray[Any]:
        """Return the selection that takes nothing. Every selection in a search has its shape and its dtype."""
        return np.zeros(self.size, np.bool_)

    @abstractmethod
    def evaluate(self, selection: NDArray[Any]) -> int:
        """Return the selection's profit, or -1 if it is infeasible."""

    @abstractmethod
    def violation(self, selection: NDArray[Any]) -> str | None:
        """Return why the selection is infeasible, or None if it is feasible."""

    def lay_out(self) -> Layout:
        """Return the problem as kernels read it. This imports Numba."""
        raise InputError(f"the {self.title} problem has no repair, and no layout for kernels")

    def evaluator(self) -> Any:
        """Return what a search uses to repair and to evaluate many selections. This imports Numba."""
        return clock.imported("solvers._kernels.evaluator").Evaluator(self.lay_out())

    def as_input(self) -> str:
        """Return the text that a solver reads if it is a program."""
        raise InputError(f"the {self.title} problem cannot be written as the input of a program")

    # What the final check asks. An answer's positions are in range, and its fields have the same length.

    @abstractmethod
    def recheck(self, answer: Answer) -> str | None:
        """Return why the answer is infeasible, or None if it is feasible."""

    @abstractmethod
    def profit_of(self, answer: Answer) -> int:
        """Return the profit of a feasible answer."""

    def misstated(self, worth: int, stated: int) -> str:
        """Return the fault of an answer whose stated profit is not what `profit_of` gives."""
        return f"the selection is worth {worth}, not the stated {stated}"

    def weight_of(self, answer: Answer) -> int:
        """Return the scaled weight that is reported with an answer. Of several weights, it is the first."""
        return 0

    def uses(self, answer: Answer) -> list[Use]:
        """Return each limit, with what the answer uses of it."""
        return []

    def recheck_many(self, selections: Selections) -> tuple[NDArray[np.bool_], Integers, Integers] | None:
        """Return which selections pass `recheck`, with their profits and weights, or None if there is no quick way."""
        return None

    def has_selection(self) -> bool:
        """Return whether a search of the problem's own finds a feasible answer, whatever a solver has claimed."""
        return True

    # What the store asks.

    @abstractmethod
    def identity(self) -> str:
        """Return a hash of the instance. Stored results depend on its definition, so that must never change."""

    @abstractmethod
    def columns(self) -> dict[str, Any]:
        """Return the instance's own columns of instances.parquet."""

    @classmethod
    @abstractmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        """Return the problem that `columns` described."""

    # What `check_solver` asks.

    @classmethod
    @abstractmethod
    def examples(cls) -> Iterator[tuple[str, Self]]:
        """Yield small and degenerate instances with their names."""

    @abstractmethod
    def brute_force(self) -> int:
        """Return the optimum of a small instance."""

    def spelt_out(self) -> str:
        """Return the Python expression that makes a small instance of whole numbers."""
        return repr(self)
