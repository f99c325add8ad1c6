"""The class from which users derive their problems. It has few names, so that any field may be added to it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._common.errors import InputError

RUN_CALLS = "_calls_of_the_run"  # This attribute ties a solver's copy of a problem to its run.


class CompiledMethod:
    """A method under a decorator of Numba's. Its `self` is a named tuple of the problem's numbers and arrays."""

    def __init__(self, name: str, dispatcher: Any) -> None:
        self.name = name
        self.dispatcher = dispatcher

    def __get__(self, problem: Any, _: Any = None) -> Any:
        if problem is None:
            return self
        method = clock.imported("solvers._problems.custom.compiled").BoundMethod(self.dispatcher, problem)
        if RUN_CALLS in vars(problem):  # The instance is a copy of ours, which may keep the method.
            vars(problem)[self.name] = method
        return method


class CustomProblem(ABC):
    """The base class of a problem of your own: a choice of items, for the most profit.

    Make the subclass a frozen dataclass. Its fields are the instance, and they must be plain data: NumPy arrays,
    numbers, text, None, and lists, tuples, sets and dicts of those. Keep what you derive from them in a
    `functools.cached_property`. A selection is a NumPy array with a bool for each item.

    The subclass needs `kind`, `size` and `evaluate`. Under `@numba.njit` or `@kit.step`, `evaluate` and `repair` run
    at compiled speed. If one of them raises, changes the fields or is not deterministic, `solve` raises an
    `InputError` that says so, and a suite stores the run with the status `problem`.

    Attributes:
        kind: Its name in suites and results, of small letters, digits, `-` and `_`.
        size: The number of items.
        title: Its name in reports. This is optional.
        seconds_per_call: A suite stops a call of `evaluate` or `repair` that takes longer. The default is 30.
        repair: An optional method `repair(selection)` that returns a feasible selection. It may change its
            argument and return that.
        read: An optional class method `read(path)` that returns the problem in a file, or a list of problems.

    Example:
        >>> from dataclasses import dataclass
        >>> import numpy as np
        >>> from solvers import CustomProblem, solve
        >>> @dataclass(frozen=True)
        ... class Spread(CustomProblem):
        ...     kind = "spread"
        ...     places: np.ndarray
        ...
        ...     @property
        ...     def size(self):
        ...         return len(self.places)
        ...
        ...     def evaluate(self, selection):
        ...         chosen = self.places[selection]
        ...         return -1 if len(chosen) > 2 else abs(chosen[:, None] - chosen).sum()
        >>> solve(Spread(np.array([4, 1, 9, 5])), "ga", evaluations=500).selected
        [1, 2]
    """

    kind: ClassVar[str] = "custom"  # A solver of this base class solves every problem of a user's own.
    seconds_per_call: ClassVar[float] = 30.0

    if TYPE_CHECKING:  # At run time, a dataclass would take the property for the default of a field `size`.

        @property
        def size(self) -> int: ...

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name in ("evaluate", "repair"):
            if hasattr(vars(cls).get(name), "py_func"):
                setattr(cls, name, CompiledMethod(name, vars(cls)[name]))

    @classmethod
    def __subclasshook__(cls, other: Any) -> Any:
        """A problem and a solver that imports it are loaded separately, so one class can exist twice in a process."""
        if cls.kind != CustomProblem.kind and CustomProblem in other.__mro__ and other.kind == cls.kind:
            return True
        return NotImplemented

    @abstractmethod
    def evaluate(self, selection: NDArray[np.bool_]) -> int:
        """Evaluate a selection. The same selection must always give the same result.

        Args:
            selection: A bool for each item.

        Returns:
            The profit, which is a whole number from 0 to 2^62 - 1, or -1 if the selection is infeasible.

        Example:
            def evaluate(self, selection):
                return self.profits[selection].sum() if selection.sum() <= self.most else -1
        """

    def lay_out(self) -> Any:
        """Return what `kit.lay_out` gives. Its items are in the problem's own order."""
        from solvers._problems.custom.adapter import UserProblem

        calls = vars(self).get(RUN_CALLS) or UserProblem.of(self).new_calls()
        return clock.imported("solvers._problems.custom.layout").callbacks(calls, keeps_deadline=True)

    @classmethod
    def examples(cls) -> Iterator[tuple[str, "CustomProblem"]]:
        """List the instances on which `check_solver` tries a solver. Only `check_solver` needs this class method.

        Yields:
            Pairs of a name and a problem of at most 20 items.

        Raises:
            InputError: The subclass does not define this method.

        Example:
            @classmethod
            def examples(cls):
                yield "four places", cls(np.array([4, 1, 9, 5]))
        """
        if cls is not CustomProblem:
            raise InputError(
                f"check_solver needs small instances of {cls.__name__}; give it a class method `examples` that "
                "yields pairs of a name and a problem"
            )
        rng = np.random.default_rng(0)
        for size, most in ((1, 1), (3, 0), (7, 3), (7, 7)):
            yield f"{most} of {size} items", _Pairs(rng.integers(0, 9, (size, size)), most)


@dataclass(frozen=True)
class _Pairs(CustomProblem):
    """`check_solver` tries a solver of every custom problem on this one, in which each pair has a profit."""

    kind = "pairs"
    profits: NDArray[np.int64]
    most: int

    @property
    def size(self) -> int:
        return len(self.profits)

    def evaluate(self, selection: NDArray[np.bool_]) -> int:
        return -1 if selection.sum() > self.most else int(self.profits[selection][:, selection].sum())
