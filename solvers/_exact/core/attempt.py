"""The Python driver of one core. It grows the arrays, watches the clock and reports to the search."""

from collections.abc import Callable

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.base import start_groups, start_items
from solvers._exact.core.bounds import common_divisor
from solvers._exact.core.expansion import NEEDS_STATES, PAUSED, PROVED, bound_of_states, expand
from solvers._exact.core.history import make_best_moves
from solvers._exact.core.memory import drop_states, with_more_nodes, with_more_states, with_shorter_rows
from solvers._exact.core.workspace import Core, new_core
from solvers._kernels.arrays import Bits
from solvers._kernels.compile import as_kernel
from solvers._problems import Knapsack, LinearProblem
from solvers._runs.search import Search

SLICE_WORK = 2**21  # The clock is read after so many merged states.
_DEFAULT_MEMORY = 2**31
_NARROW_MEMORY = 2**25  # The first pass ends soon in this much, once it has run out of memory.

_start_items = as_kernel(start_items)
_expand = as_kernel(expand)
_make_best_moves = as_kernel(make_best_moves)
_common_divisor = as_kernel(common_divisor)


class Attempt:
    """The core algorithm on one list of items. `restore` turns a selection of those items into one of the problem.

    A pass that fills the memory drops states and goes on, so it may end without a proof. With a time limit, further
    passes follow, each with more memory or other random choices. Without one, the attempt is then exhausted.
    """

    def __init__(
        self,
        profits: Integers,
        weights: Integers,
        problem: LinearProblem,
        search: Search,
        restore: Callable[[Bits], Bits] | None = None,
        begun: tuple[Core, Bits] | None = None,
    ) -> None:
        self.profits = profits
        self.weights = weights
        self.search = search
        self._problem = problem
        self._restore = restore
        self.memory = int(0.8 * search.budget.memory) if search.budget.memory else _DEFAULT_MEMORY
        if isinstance(problem, Knapsack):
            self.memory //= 2  # The auxiliary searches get the other half.
        self.base = begun[1] if begun else np.empty(len(profits), np.uint8)
        self.core = begun[0] if begun else self._start(profits, weights, problem)
        self.scalars = self.core.scalars[0]
        self.is_exhausted = False
        self._pass_memory = self.memory
        self._passes = 0
        self._earlier_work = 0
        self._bounded_at = SLICE_WORK

    @property
    def work(self) -> int:
        return self._earlier_work + int(self.scalars["work"])

    @property
    def is_proved(self) -> bool:
        return self.scalars["best"] + self.scalars["profit_step"] > self.scalars["upper_bound"]

    @property
    def is_over(self) -> bool:
        return self.is_proved or self.search.seconds_left <= 0

    def advance(self, work: int) -> bool:
        """Merge about `work` states, and tell the search what is known. Return whether the attempt can do no more."""
        goal = self.scalars["work"] + work
        while (status := self._expand(goal)) not in (PROVED, PAUSED):
            if not self._make_room(status):
                self.is_exhausted = True
                break
        if (best := int(self.scalars["best"])) > self.search.profit_to_beat:
            self.search.adopt(self._best().view(np.bool_), [(0, self.search.seconds, best)])

        if status == PROVED:
            self.limit(max(best, int(self.scalars["dropped"])))
            self._end_pass()
        elif self.is_exhausted or self.work > self._bounded_at or self.search.seconds_left <= 0:
            self._bounded_at = 2 * self.work
            self.limit(max(self._bound_of_states(), int(self.scalars["dropped"])))
        return self.is_exhausted or self.is_over

    def conclude(self) -> None:
        self.limit(int(self.scalars["upper_bound"]))
        if not self.is_over:
            self.search.stopped_by("memory")

    def limit(self, upper_bound: int) -> None:
        """Report an upper bound. Every profit is a multiple of `profit_step`, so the bound is rounded down to one."""
        profit_step = int(self.scalars["profit_step"])
        self.scalars["upper_bound"] = upper_bound = (
            min(int(self.scalars["upper_bound"]), upper_bound) // profit_step * profit_step
        )
        self.search.prove(max(upper_bound, self.search.profit_to_beat))

    def use_divisors(self) -> None:
        """Round the capacity down to a multiple of the weights' common divisor, since every total weight is one."""
        capacity = self._problem.capacity
        self.scalars["capacity"] = capacity - capacity % _common_divisor(self.weights)
        self.scalars["profit_step"] = _common_divisor(self.profits)

    def offer(self, taken: Bits) -> None:
        """Submit a feasible selection of this attempt's items that another search has found."""
        self.search.submit((self._restore(taken) if self._restore else taken).view(np.bool_))
        self.catch_up()

    def take_over(self, other: np.void) -> None:
        """Start from the bound and the divisors that another attempt at the same problem has reached."""
        self.scalars["profit_step"] = other["profit_step"]
        self.scalars["capacity"] = other["capacity"]
        self.catch_up()
        self.limit(int(other["upper_bound"]))
        self.advance(0)  # The base may be the best selection yet.

    def catch_up(self) -> None:
        """Learn of a better solution that the search got from elsewhere."""
        if self.search.profit_to_beat >= self.scalars["best"]:
            self.scalars["best"] = self.search.profit_to_beat
            self.scalars["best_history"] = -1

    def _end_pass(self) -> None:
        if self.is_over:
            return
        if not self.search.budget.seconds:
            self.is_exhausted = True
            return
        ended = self.scalars
        self._earlier_work = self.work
        self._passes += 1
        self._pass_memory = min(self.memory, 4 * self._pass_memory)
        self.core = self._start(self.profits, self.weights, self._problem)
        self.scalars = self.core.scalars[0]
        self.take_over(ended)

    def _make_room(self, status: int) -> bool:
        grown = self._with_more_states() if status == NEEDS_STATES else with_more_nodes(self.core, self._pass_memory)
        if grown is not None:
            self.core = grown
            return True
        if self._pass_memory == self.memory:
            self.search.record(memory_full="yes")
        if self._passes == 0:
            self._pass_memory = min(self.memory, _NARROW_MEMORY)
        if status == NEEDS_STATES:
            self._drop_states(narrow=self._passes == 0)
            return True
        before = int(self.scalars["states"])
        self.scalars["states"] = self._after_dropping(self.scalars["buffer"], before, max(1, before // 2))
        return before > 1

    @property
    def _growth(self) -> int:
        """Return how many times as long a list of states can be after the next step."""
        return max(2, self.core.width + 1)

    def _after_dropping(self, row: int, count: int, most: int) -> int:
        return drop_states(self.core, self.core.states[row, : 3 * count], most, self._passes)

    def _drop_states(self, narrow: bool) -> None:
        length = self.core.states.shape[1]
        if narrow:
            length = min(length, _NARROW_MEMORY // (8 * len(self.core.states)))
        row = self.scalars["buffer"]
        room = (length - 3) // (3 * self._growth)
        self.scalars["states"] = self._after_dropping(row, self.scalars["states"], 3 * room // 4)
        self.core = with_shorter_rows(self.core, length, {row: 3 * self.scalars["states"]})

    def _start(self, profits: Integers, weights: Integers, problem: LinearProblem) -> Core:
        if isinstance(problem, Knapsack):
            core = new_core(profits, weights, 1)
            _start_items(core, problem.capacity, self.base)
        else:
            core = new_core(np.empty_like(profits), np.empty_like(weights), problem.group_size)
            start_groups(core, profits, weights, problem.capacity, self.base)
        return core

    def _expand(self, goal: int) -> int:
        return _expand(self.core, goal)

    def _with_more_states(self) -> Core | None:
        used = 3 * self.scalars["states"]
        needed = self._growth * used + 3
        return with_more_states(self.core, self._pass_memory, needed, {self.scalars["buffer"]: used})

    def _best(self) -> Bits:
        taken = self.base.copy()
        _make_best_moves(self.core, taken)
        return self._restore(taken) if self._restore else taken

    def _bound_of_states(self) -> int:
        return bound_of_states(self.core)
