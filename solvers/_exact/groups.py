"""The expanding core for groups of any size, of which at most one item is taken (the multiple-choice problem).

The items of a group must rise in both profit and weight. The invariant is that of `core`, with one exception: while a
group is joining, the states do not yet have all its moves, so their bounds are not used for the whole problem.

A state makes at most one move of a group, so its history has that move's place in the group as a binary code. A group
of a thousand items then takes ten bits. For bit j of the code, the trail has the move whose code is 2^j.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._exact.core.attempt import Attempt
from solvers._exact.core.base import begin
from solvers._exact.core.candidates import is_promising, next_move, note_redundant
from solvers._exact.core.expansion import NEEDS_NODES, NEEDS_STATES, PAUSED, PROVED, completion_bound, pair_if_due
from solvers._exact.core.history import MASK_BITS, NODE, NODE_BITS, close_block, record
from solvers._exact.core.memory import with_more_states
from solvers._exact.core.ranking import find_break
from solvers._exact.core.states import merge, try_move
from solvers._exact.core.workspace import ADD, ALL, REMOVE, TRAIL, Core, new_core
from solvers._kernels.arrays import Bits, fill
from solvers._kernels.compile import inline, kernel
from solvers._kernels.hull import Steps
from solvers._kernels.wide import product_less
from solvers._problems import LinearProblem
from solvers._problems.rules.forms import MultipleChoice

# The group that is joining the core. Its moves are merged one at a time, so a run can pause or grow between two.
JOINING = np.dtype(
    [
        ("first", np.int64),  # its first move
        ("unit", np.int64),  # the lowest bit of its code in a history
        ("moves", np.int64),  # how many are promising; 0 between groups
        ("merged", np.int64),
        ("row", np.int64),  # the row of `states` that has the merges so far
        ("length", np.int64),
        ("made_state", np.int64),
    ]
)

_ANY_WIDTH = 0


class GroupArrays(NamedTuple):
    """The groups of the items. Move k leads to item k, but the move of the item in the base leads to no item."""

    joining: NDArray[np.void]  # one record
    starts: Integers  # each group's first item, and the end
    owners: Integers  # each item's group
    held: Integers  # each group's item in the base, or -1
    # For each promising move of the joining group, this has its place in the group from 1, with the move's sign.
    codes: Integers


@inline
def _write_hulls(profits: Integers, weights: Integers, starts: Integers, steps: Steps) -> int:
    """Write the steps of each group's upper convex hull, and return their number."""
    count = 0
    for group in range(len(starts) - 1):
        first_step = count
        profit = 0
        weight = 0
        for item in range(starts[group], starts[group + 1]):
            gain = profits[item] - profit
            cost = weights[item] - weight
            while count > first_step and not product_less(
                gain, steps.weights[count - 1], steps.profits[count - 1], cost
            ):
                count -= 1
                gain = gain + steps.profits[count]
                cost = cost + steps.weights[count]
            steps.profits[count] = gain
            steps.weights[count] = cost
            steps.items[count] = item
            profit = profits[item]
            weight = weights[item]
            count = count + 1
    return count


@inline
def _climb(core: Core, groups: GroupArrays, steps: Steps, count: int, capacity: int) -> float:
    """Set `groups.held` by the steepest steps that fit, and return the critical ratio."""
    keys = core.keys[ALL]
    ids = core.ids[ALL]
    fits = core.signs
    for step in range(count):
        keys[step] = steps.profits[step] / steps.weights[step]
        ids[step] = step
    fitting, _ = find_break(keys[:count], ids[:count], steps.weights, capacity, core.cuts)
    fill(fits, 0)
    for step in ids[:fitting]:
        fits[step] = 1
    fill(groups.held, -1)
    for step in range(count):
        item = steps.items[step]
        if step > 0 and groups.owners[steps.items[step - 1]] == groups.owners[item]:
            fits[step] &= fits[step - 1]  # Two steps of a group can tie as floats.
        if fits[step]:
            groups.held[groups.owners[item]] = item
    return keys[fitting] if fitting < count else 0.0


@kernel
def start_any_groups(core: Core, groups: GroupArrays, profits: Integers, weights: Integers, capacity: int) -> None:
    """Find the base, and write the moves away from it."""
    steps = Steps(core.profits, core.weights, core.ids[REMOVE])
    critical = _climb(core, groups, steps, _write_hulls(profits, weights, groups.starts, steps), capacity)

    keys = core.keys[ALL]
    ids = core.ids[ALL]
    profit = 0
    weight = 0
    all_profit = 0
    left = 0
    right = len(keys)
    for group, held in enumerate(groups.held):
        held_profit, held_weight = (profits[held], weights[held]) if held >= 0 else (0, 0)
        profit = profit + held_profit
        weight = weight + held_weight
        all_profit += profits[groups.starts[group + 1] - 1]
        for move in range(groups.starts[group], groups.starts[group + 1]):
            gain, cost = (0, 0) if move == held else (profits[move], weights[move])
            core.profits[move] = abs(gain - held_profit)
            core.weights[move] = abs(cost - held_weight)
            if move <= held:
                core.signs[move] = -1
                place = left
                left += 1
            else:
                right -= 1
                core.signs[move] = 1
                place = right
            keys[place] = core.profits[move] / core.weights[move]
            ids[place] = move
    core.cuts[REMOVE, 0] = 1
    core.cuts[REMOVE, 1] = 0
    core.cuts[ADD, 0] = 1
    core.cuts[ADD, 1] = len(keys)
    begin(core, capacity, profit, weight, critical, all_profit, left)


@inline
def _open(core: Core, groups: GroupArrays, group: int) -> None:
    """Take a group into the core. List its promising moves, and reserve the bits of its code."""
    scalars = core.scalars[0]
    joining = groups.joining[0]
    first = groups.starts[group]
    stop = groups.starts[group + 1]
    bits = 1
    while (stop - first) >> bits:
        bits += 1
    if scalars.steps + bits > scalars.block + MASK_BITS:
        close_block(core)
    count = 0
    largest_removal = 0
    for move in range(first, stop):
        if is_promising(core, move):
            groups.codes[count] = core.signs[move] * (move - first + 1)
            count += 1
            try_move(core, move, core.signs[move])
        if core.signs[move] < 0:
            largest_removal = max(largest_removal, core.weights[move])
        core.signs[move] = 0
    scalars.removable -= largest_removal
    joining.first = first
    joining.unit = record(core, first)
    for bit in range(1, bits):
        record(core, first + (1 << bit) - 1)
    joining.moves = count
    joining.merged = 0
    joining.made_state = 0
    joining.row = scalars.buffer
    joining.length = 3 * scalars.states


@inline
def _merge_next(core: Core, groups: GroupArrays) -> None:
    scalars = core.scalars[0]
    joining = groups.joining[0]
    code = groups.codes[joining.merged]
    move = joining.first + abs(code) - 1
    sign = 1 if code > 0 else -1
    target = 0
    while target in (joining.row, scalars.buffer):
        target += 1
    kept = core.states[joining.row, : joining.length]
    source = core.states[scalars.buffer, : 3 * scalars.states]
    cost = sign * core.weights[move]
    gain = sign * core.profits[move]
    bits = abs(code) * joining.unit
    length, made = merge(kept, source, cost, gain, bits, completion_bound(core), core.states[target])
    scalars.work += max(scalars.states, joining.length // 3) + 1
    joining.row = target
    joining.length = length
    joining.merged += 1
    joining.made_state |= made


@inline
def _close(core: Core, groups: GroupArrays) -> None:
    scalars = core.scalars[0]
    joining = groups.joining[0]
    scalars.buffer = joining.row
    scalars.states = joining.length // 3
    if not joining.made_state:
        for code in groups.codes[: joining.moves]:
            note_redundant(core, joining.first + abs(code) - 1, ADD if code > 0 else REMOVE)
    joining.moves = 0


@kernel
def expand_groups(core: Core, groups: GroupArrays, work: int) -> int:
    """Go on until the best solution is proved, the states merged so far reach `work`, or an array is too short."""
    scalars = core.scalars[0]
    joining = groups.joining[0]
    while scalars.states > 0:
        pair_if_due(core)
        if scalars.best + scalars.profit_step > scalars.upper_bound:
            break
        if joining.moves == 0:
            move = next_move(core, 1 - scalars.side)
            move = move if move >= 0 else next_move(core, scalars.side)
            if move < 0:
                break
            if scalars.nodes + scalars.states > len(core.nodes):
                return NEEDS_NODES
            if 6 * scalars.states + 3 > core.states.shape[1]:
                return NEEDS_STATES
            if scalars.work >= work:
                return PAUSED
            scalars.side = 1 - scalars.side
            _open(core, groups, groups.owners[move])
        elif scalars.work >= work:
            return PAUSED
        if joining.length + 3 * scalars.states + 3 > core.states.shape[1]:
            return NEEDS_STATES
        _merge_next(core, groups)
        if joining.merged == joining.moves:
            _close(core, groups)
    return PROVED


@kernel
def best_codes(core: Core, groups: GroupArrays, codes: Integers) -> None:
    """Write for each group the code of the move that the best solution makes, or 0."""
    scalars = core.scalars[0]
    fill(codes, 0)
    if scalars.best_move >= 0:
        codes[groups.owners[scalars.best_move]] = (
            scalars.best_move - groups.starts[groups.owners[scalars.best_move]] + 1
        )
    history = scalars.best_history
    block = scalars.best_block
    while True:
        for bit in range(MASK_BITS):
            if history >> (NODE_BITS + bit) & 1:
                move = core.ids[TRAIL, block + bit]
                codes[groups.owners[move]] += move - groups.starts[groups.owners[move]] + 1
        if history & NODE == 0:
            return
        history, block = core.nodes[history & NODE, 0], core.nodes[history & NODE, 1]


class GroupAttempt(Attempt):
    """The core algorithm on a `MultipleChoice`."""

    def _start(self, profits: Integers, weights: Integers, problem: LinearProblem) -> Core:
        assert isinstance(problem, MultipleChoice)
        joining = np.frombuffer(bytearray(JOINING.itemsize), JOINING)
        held = np.empty(len(problem.starts) - 1, np.int64)
        self._groups = GroupArrays(joining, problem.starts, problem.owners, held, np.empty_like(profits))
        self._joining = joining[0]
        core = new_core(np.empty_like(profits), np.empty_like(weights), _ANY_WIDTH)
        start_any_groups(core, self._groups, profits, weights, problem.capacity)
        return core

    def _expand(self, goal: int) -> int:
        return expand_groups(self.core, self._groups, goal)

    def _with_more_states(self) -> Core | None:
        if not self._joining["moves"]:
            return super()._with_more_states()
        used = 3 * self.scalars["states"]
        merged = self._joining["length"]
        in_use = {self.scalars["buffer"]: used, self._joining["row"]: merged}
        return with_more_states(self.core, self._pass_memory, used + merged + 3, in_use)

    def _drop_states(self, narrow: bool) -> None:
        if not self._joining["moves"]:
            super()._drop_states(narrow)
            return
        # Only the merged list has made its choice in the open group, so only its states have bounds.
        room = (self.core.states.shape[1] - 3) // 3 - self.scalars["states"]
        self._joining["length"] = 3 * self._after_dropping(
            self._joining["row"], self._joining["length"] // 3, 3 * room // 4
        )

    def _best(self) -> Bits:
        starts = self._groups.starts
        held = self._groups.held
        codes = np.empty_like(held)
        best_codes(self.core, self._groups, codes)
        moves = starts[:-1] + codes - 1
        chosen = np.where(codes > 0, moves, held)
        taken = np.zeros(starts[-1], np.uint8)
        taken[chosen[(chosen >= 0) & ((codes == 0) | (moves != held))]] = 1
        return taken

    def _bound_of_states(self) -> int:
        if self._joining["moves"]:  # The states do not have that group's other moves yet.
            return int(max(self.scalars["best"], self.scalars["upper_bound"]))
        return super()._bound_of_states()
