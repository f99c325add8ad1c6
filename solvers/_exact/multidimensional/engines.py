"""Two ways to search one plane for all the solutions that are worth a target."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.multidimensional.basis import new_lp
from solvers._exact.multidimensional.completions import FEWEST_MOVES, CompletionTable, build_table, bytes_needed
from solvers._exact.multidimensional.enumeration import Walk, enumerate_sets, new_walk
from solvers._exact.multidimensional.model import MkpModel
from solvers._exact.multidimensional.pieces import MOST_MOVES, Pieces, count_sets, levels_of
from solvers._exact.multidimensional.planes import Plane
from solvers._exact.multidimensional.tree import EXHAUSTED, FOUND, SLICE_WORK, new_tree, search_tree, start_tree

Solutions = Iterator[Integers | None]  # ever better solutions, and None after each slice of work

_MOST_TABLE_MOVES = 21
_MOST_TABLE_MOVES_UNCUT = 17  # This applies to a stage in one piece, which is meant to be short.
_MOST_TABLE_BYTES = 2**28
_PROBES_PER_POINT = 2.0  # A point of the table is taken to cost as much as so many probes.
_PROBES_PER_POINT_CUT = 5.0  # It costs more where every worker builds the table for itself.
_PROBES_PER_PIECE = 2**15


class PlaneStage(NamedTuple):
    """One plane and one target, with the partition of its sets of moves."""

    plane: Plane
    target: int
    pieces: Pieces
    table_moves: int = 0


class Branching:
    """Searches each piece by branch and bound on LPs. This suits any instance."""

    shape = 0  # This stands for all that its stages depend on, beside the planes.

    def __init__(self, model: MkpModel) -> None:
        self._model = model
        self.lp = new_lp(model)
        self.tree = new_tree(model)

    @property
    def work(self) -> int:
        return int(self.lp.scalars[0]["work"])

    def stage(self, plane: Plane, target: int, pieces: float) -> PlaneStage:
        allowance = plane.allowance(target)
        return PlaneStage(plane, target, Pieces(plane.costs, 0, plane.moves_within(allowance), allowance, pieces))

    def explore(self, stage: PlaneStage, piece: int, needed: int) -> Solutions:
        plane = stage.plane
        stop, made = stage.pieces.piece(piece)
        nearest = plane.base.copy()
        np.add.at(nearest, plane.items[made], plane.steps[made])
        furthest = nearest.copy()
        np.add.at(furthest, plane.items[:stop], plane.steps[:stop])
        ranges = np.minimum(nearest, furthest), np.maximum(nearest, furthest)
        start_tree(self._model, self.lp, self.tree, ranges, plane.counts, plane.relaxed.basis)
        self.tree.scalars["needed"] = max(needed, stage.target)
        while (status := search_tree(self._model, self.lp, self.tree, SLICE_WORK, False)) != EXHAUSTED:
            yield self.tree.amounts.copy() if status == FOUND else None


class Enumeration:
    """Enumerates the dearer moves, and completes each set from a table.

    A step costs a small part of an LP, but the table must hold the LP's fractional items. It also finds solutions below
    the target, if their moves are within the allowance and they leave much room.
    """

    def __init__(self, model: MkpModel, needed: int, memory: int) -> None:
        self._model = model
        self._least_needed = needed
        self._most_moves = _MOST_TABLE_MOVES
        memory = min(memory, _MOST_TABLE_BYTES)
        while self._most_moves > FEWEST_MOVES and bytes_needed(self._most_moves, len(model.capacities)) > memory:
            self._most_moves -= 1
        self.shape = self._most_moves
        self._built: tuple[PlaneStage, CompletionTable, Walk, Integers] | None = None
        self.work = 0

    def stage(self, plane: Plane, target: int, pieces: float) -> PlaneStage:
        """Choose the size of the table that balances building against probing, and cut the other moves into pieces."""
        allowance = plane.allowance(target)
        stop = plane.moves_within(allowance)
        levels = levels_of(plane.costs[: min(stop, MOST_MOVES)], allowance)
        largest = self._most_moves
        point = _PROBES_PER_POINT_CUT
        if pieces <= 1:
            largest = min(largest, _MOST_TABLE_MOVES_UNCUT)
            point = _PROBES_PER_POINT
        probes = count_sets(levels[::-1].copy())[::-1, -1][: largest + 1]  # by the size of the table
        size = int((probes + np.ldexp(point, np.arange(len(probes)))).argmin())
        wanted = probes[size] / _PROBES_PER_PIECE if pieces > 1 else 1
        size = max(size, FEWEST_MOVES)
        return PlaneStage(plane, target, Pieces(plane.costs, size, max(size, stop), allowance, wanted), size)

    def explore(self, stage: PlaneStage, piece: int, needed: int) -> Solutions:
        plane = stage.plane
        stop, made = stage.pieces.piece(piece)
        spent = float(plane.costs[made].sum())
        allowance = plane.allowance(stage.target)
        if spent > min(allowance, plane.allowance(needed)):
            return
        if self._built is None or self._built[0] is not stage:
            self._built = None
            self._built = yield from self._build(stage)
        _, table, walk, room = self._built
        walk.is_used[:] = np.bincount(walk.groups[made], minlength=len(walk.is_used))
        if walk.is_used.max() > 1:
            return
        spread = plane.counts[1] - plane.counts[0]
        walk.scalars[0] = needed, spread, stage.table_moves, 0, 0, 0, plane.relaxed.bound, allowance
        walk.path[0] = stop
        walk.spent[0] = spent
        walk.rooms[0] = room - walk.changes[made].sum(axis=0)
        scalars = walk.scalars[0]
        while True:
            status = enumerate_sets(table, walk, SLICE_WORK)
            self.work += int(scalars["work"])
            scalars["work"] = 0
            if status == EXHAUSTED:
                return
            yield self._solution(stage, walk, made) if status == FOUND else None

    def _solution(self, stage: PlaneStage, walk: Walk, made: Integers) -> Integers:
        plane = stage.plane
        scalars = walk.scalars[0]
        from_table = np.flatnonzero(scalars["completion"] >> np.arange(min(stage.table_moves, len(plane.costs))) & 1)
        moves = np.concatenate([from_table, walk.path[1 : scalars["depth"] + 1], made])
        amounts = plane.base.copy()
        np.add.at(amounts, plane.items[moves], plane.steps[moves])
        return amounts

    def _build(self, stage: PlaneStage) -> Generator[None, None, tuple[PlaneStage, CompletionTable, Walk, Integers]]:
        model = self._model
        plane = stage.plane
        size = stage.table_moves
        stop = min(len(plane.costs), max(size, plane.moves_within(plane.allowance(stage.target))))
        items = plane.items[:stop]
        # Moves that do nothing fill up the table.
        changes = np.zeros((max(size, stop), len(model.capacities) + 1), np.int64)
        changes[:stop] = np.column_stack([model.weights[items], -model.profits[items]]) * plane.steps[:stop, None]
        costs = np.append(plane.costs[:stop], np.zeros(len(changes) - stop))
        room = np.append(model.capacities - plane.base.dot(model.weights), plane.base.dot(model.profits))

        prices = plane.relaxed.prices.copy()
        fewest, most = plane.counts
        count = int(plane.base.sum())
        if prices[-1] < 0:  # The limit that binds is the one against too few items.
            room[-2] = count - fewest
            changes[:, -2] = -changes[:, -2]
            prices[-1] = -prices[-1]
        else:
            room[-2] = most - count
        if fewest == most:  # No solution leaves room in that row, so any price is valid, and a high one prunes most.
            prices[-1] = 2 * plane.allowance(self._least_needed) + 1
        table = yield from build_table(changes[:size, :-1], costs[:size], prices.clip(min=0))
        self.work += 100_000 + 8 * size * 2**size
        groups = np.arange(stop) if plane.groups is None else plane.groups[:stop]
        groups = np.append(groups, groups.max(initial=-1) + 1 + np.arange(len(changes) - stop))
        return stage, table, new_walk(changes, costs, groups), room
