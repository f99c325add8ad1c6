import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.attempt import Attempt
from solvers._exact.core.growth import with_more_states
from solvers._exact.core.workspace import Core, new_core
from solvers._exact.groups.base import JOINING, Groups, start_any_groups
from solvers._exact.groups.expansion import best_codes, expand_groups
from solvers._kernels.arrays import Bits
from solvers._problems import Problem
from solvers._problems.rules.forms import MultipleChoice

_ANY_WIDTH = 0


class GroupAttempt(Attempt):
    """The core algorithm on a `MultipleChoice`."""

    def _start(self, profits: Integers, weights: Integers, problem: Problem) -> Core:
        assert isinstance(problem, MultipleChoice)
        joining = np.frombuffer(bytearray(JOINING.itemsize), JOINING)
        held = np.empty(len(problem.starts) - 1, np.int64)
        self._groups = Groups(joining, problem.starts, problem.owners, held, np.empty_like(profits))
        self._joining = joining[0]
        core = new_core(np.empty_like(profits), np.empty_like(weights), _ANY_WIDTH)
        start_any_groups(core, self._groups, profits, weights, problem.capacity)
        return core

    def _expand(self, goal: int) -> int:
        return expand_groups(self.core, self._groups, goal)

    def _with_more_states(self) -> Core | None:
        if not self._joining["moves"]:
            return super()._with_more_states()
        used, merged = 3 * self.at["states"], self._joining["length"]
        in_use = {self.at["buffer"]: used, self._joining["row"]: merged}
        return with_more_states(self.core, self._pass_memory, used + merged + 3, in_use)

    def _thin(self, narrow: bool) -> None:
        if not self._joining["moves"]:
            super()._thin(narrow)
            return
        # Only the merged list has made its choice in the open group, so only its states have bounds.
        room = (self.core.states.shape[1] - 3) // 3 - self.at["states"]
        self._joining["length"] = 3 * self._thinned(self._joining["row"], self._joining["length"] // 3, 3 * room // 4)

    def _best(self) -> Bits:
        starts, held = self._groups.starts, self._groups.held
        codes = np.empty_like(held)
        best_codes(self.core, self._groups, codes)
        moves = starts[:-1] + codes - 1
        chosen = np.where(codes > 0, moves, held)
        taken = np.zeros(starts[-1], np.uint8)
        taken[chosen[(chosen >= 0) & ((codes == 0) | (moves != held))]] = 1
        return taken

    def _upper_bound(self) -> int:
        if self._joining["moves"]:  # the states know nothing of that group's other moves
            return int(max(self.at["best"], self.at["ceiling"]))
        return super()._upper_bound()
