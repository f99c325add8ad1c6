"""A user's problem behind the interface of ours."""

import dataclasses
import hashlib
import itertools
import re
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._common.errors import InputError, InvalidSelectionError, ProblemError, ProblemFault
from solvers._problems import PROBLEMS
from solvers._problems.answer import Answer
from solvers._problems.custom import data
from solvers._problems.custom.calls import Calls, blame, described
from solvers._problems.custom.definition import RUN_CALLS, CustomProblem
from solvers._problems.linear import ONLY_ONCE
from solvers._problems.problem import Layout, Problem

if TYPE_CHECKING:
    from solvers._runs.search import Search

_MOST_BRUTE_FORCE_ITEMS = 20


def check_definition(definition: type[CustomProblem]) -> None:
    name = definition.__name__
    kind = definition.kind
    if not dataclasses.is_dataclass(definition):
        raise InputError(f"the problem {name} must be a dataclass; write @dataclass(frozen=True) above it")
    if kind == CustomProblem.kind:
        raise InputError(f'the problem {name} needs a name for suites and results, such as kind = "{name.lower()}"')
    if not isinstance(kind, str) or not re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", kind):
        raise InputError(f"the kind of {name} is {kind!r}; use up to 40 small letters, digits, - and _, a letter first")
    if kind in PROBLEMS:
        raise InputError(f"the kind of {name} is {kind!r}, which is that of a built-in problem; choose another")
    seconds = definition.seconds_per_call
    if not isinstance(seconds, int | float) or not seconds > 0:
        raise InputError(f"{name}.seconds_per_call is {seconds!r}; it must be a positive number")


def _size_of(problem: CustomProblem) -> int:
    name = type(problem).__name__
    try:
        size = problem.size
    except Exception as error:
        raise InputError(f"{name}.size, the number of items, raised {described(error)}") from error
    if not isinstance(size, int | np.integer) or size < 0:
        hint = "; write @property above it" if callable(size) else ""
        raise InputError(f"{name}.size is {size!r:.60}, and must be the number of items{hint}")
    return int(size)


class UserProblem(Problem):
    """The data of a `CustomProblem`, and its class. Each run and each recheck gets a new instance of that class.

    The pipeline's subclass holds the class's source in place of the class, and makes that part of the identity.
    """

    own_columns: ClassVar[dict[str, Any]] = {"problem_title": str, "problem_fields": str, "problem_code": str}

    def __init__(self, kind: str, title: str, size: int, fields: data.Fields, code: Any) -> None:
        self.kind = kind
        self.title = title
        self.fields = fields
        self.code = code
        self._size = size
        self._calls: Calls | None = None
        self._last_checked: tuple[Answer, int] | None = None

    @classmethod
    def of(cls, problem: CustomProblem, code: Any = None) -> Self:
        definition = type(problem)
        check_definition(definition)
        size = _size_of(problem)
        fields = data.fields_of(problem)
        try:
            data.digest(fields)
        except InputError as error:
            raise InputError(f"the problem {definition.__name__} cannot be stored: {error}") from None
        title = getattr(definition, "title", None)
        title = title if title and isinstance(title, str) else definition.kind
        return cls(definition.kind, title, size, data.copied(fields, read_only=True), code or definition)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_calls": None, "_last_checked": None}

    def __repr__(self) -> str:
        return f"{self.kind}({self.size} items)"

    @property
    def size(self) -> int:
        return self._size

    @cached_property
    def data_size(self) -> int:
        return data.count_numbers(self.fields)

    @cached_property
    def data_digest(self) -> str:
        return data.digest(self.fields)

    def suits(self, kinds: Collection[str]) -> bool:
        return self.kind in kinds or CustomProblem.kind in kinds

    def definition(self) -> type[CustomProblem]:
        """Return the user's class."""
        return self.code

    def code_digest(self) -> str:
        return ""

    def _new_instance(self, calls: Calls | None) -> Any:
        """Return an instance for the solver that makes these calls, or else one with read-only arrays.

        The constructor is not called, since the fields are already as it left them.
        """
        instance = object.__new__(self.definition())
        for name, value in data.copied(self.fields, read_only=calls is None).items():
            object.__setattr__(instance, name, value)
        vars(instance)[RUN_CALLS] = calls
        return instance

    def new_calls(self) -> Calls:
        return Calls(self._new_instance(None), self.size, self.data_digest)

    @property
    def calls(self) -> Calls:
        self._calls = self._calls or self.new_calls()
        return self._calls

    def for_solver(self) -> CustomProblem:
        self._calls = self.new_calls()
        return self._new_instance(self._calls)

    def begin_run(self, search: "Search") -> None:
        self.calls.search = search

    def end_run(self, search: "Search") -> None:
        """Settle here whether a false profit is the solver's. Any that the recheck then finds is the problem's."""
        calls = self.calls
        self._calls = None
        calls.search = None
        worth = calls.evaluate(search.best) if search.profit_to_beat >= 0 else -1
        calls.confirm()
        if worth != search.profit_to_beat:
            stated = search.profit_to_beat
            raise InvalidSelectionError(
                "the selection is infeasible" if worth < 0 else super().misstated(worth, stated)
            )

    def evaluate(self, selection: NDArray[Any]) -> int:
        return self.calls.evaluate(selection)

    def violation(self, selection: NDArray[Any]) -> str | None:
        return "the selection is infeasible" if self.evaluate(selection) < 0 else None

    def lay_out(self) -> Layout:
        return clock.imported("solvers._problems.custom.layout").callbacks(self.calls, keeps_deadline=False)

    def as_input(self) -> str:
        return f"{self.size}\n{data.to_text(self.fields)}\n"

    def evaluate_afresh(self, selected: NDArray[np.integer]) -> int:
        """Return what a new instance makes of these items, or raise a ProblemError."""
        selection = self.empty_selection()
        selection[selected] = True
        calls = self.new_calls()
        profit = calls.evaluate(selection)
        calls.confirm()
        return profit

    def recheck(self, answer: Answer) -> str | None:
        if (answer.copies() != 1).any():
            return ONLY_ONCE
        if (answer.selected[1:] <= answer.selected[:-1]).any():
            return "the selection takes an item twice"
        try:
            profit = self.profit_of(answer)
        except ProblemError as error:
            return ProblemFault(f"{error}. This was in the recheck")
        return self._disagreement("-1", "a feasible selection") if profit < 0 else None

    def profit_of(self, answer: Answer) -> int:
        if self._last_checked is None or self._last_checked[0] is not answer:
            self._last_checked = answer, self.evaluate_afresh(answer.selected)
        return self._last_checked[1]

    def misstated(self, worth: int, stated: int) -> str:
        return self._disagreement(str(worth), str(stated))

    def _disagreement(self, found: str, stated: str) -> ProblemFault:
        cause = f"its evaluate is not deterministic: it gives {found} in the recheck, where the run has {stated}"
        return ProblemFault(f"{blame(cause)}. The only other cause is a change to the result or to the problem's code")

    def identity(self) -> str:
        return hashlib.sha256(f"{self.kind} {self.size} {self.code_digest()} {self.data_digest}".encode()).hexdigest()[
            :24
        ]

    def columns(self) -> dict[str, Any]:
        return {
            "profit_decimals": 0,
            "weight_decimals": 0,
            "profits_scaled": [],
            "weights_scaled": [],
            "problem_title": self.title,
            "problem_fields": data.to_text(self.fields),
        }

    @classmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        fields = data.from_text(row["problem_fields"])
        return cls(row["problem"], row["problem_title"], row["items"], fields, None)

    @classmethod
    def examples(cls) -> Iterator[tuple[str, Self]]:
        return ((name, cls.of(problem)) for name, problem in CustomProblem.examples())

    def brute_force(self) -> int:
        if self.size > _MOST_BRUTE_FORCE_ITEMS:
            raise InputError(f"an example has {self.size} items; brute force allows {_MOST_BRUTE_FORCE_ITEMS}")
        return self._optimum

    @cached_property
    def _optimum(self) -> int:
        calls = self.new_calls()
        every = itertools.product((False, True), repeat=self.size)
        return max(calls.evaluate(np.array(bits, np.bool_)) for bits in every)


def as_problem(given: Any) -> Any:
    """Return a user's problem as one of ours, and anything else as it is."""
    return UserProblem.of(given) if isinstance(given, CustomProblem) else given
