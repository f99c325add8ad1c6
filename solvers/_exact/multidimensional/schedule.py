"""The rest of the proof as numbered units: for each round, runs of tabu search and then the pieces of each plane.

The units follow from the race alone, and not from anything that is found later, so any worker can do any of them.
A round's target lowers the bound only for the units after the round's last one.
"""

import bisect
import hashlib
from collections.abc import Iterator
from typing import NamedTuple

from solvers._exact.multidimensional.engines import Enumeration, PlaneStage, Solutions
from solvers._exact.multidimensional.model import MkpModel
from solvers._exact.multidimensional.planes import LEAST_RISE, Plane, next_target
from solvers._exact.multidimensional.race import Descent
from solvers._exact.multidimensional.tabu import search_near

_LAYOUT = 1  # Raise this when a change gives the units other contents, so that no stored progress is mixed with them.
_PIECE_WORK = 2 * 10**7
_TABU_WORK = 2 * 10**8
_FAR = 4  # Until so many rounds from the end, a good solution is worth more than a tighter bound.
_TABU_SHARE_NEAR = 0.1
_TABU_SHARE_TREE = 8.0
_TABU_SHARE_ENUMERATION = 0.5  # The enumeration finds good solutions itself.
_MOST_WORK = 1e16


class _Block(NamedTuple):
    first: int  # its first unit
    bound: int  # This holds once the units before the block are done.
    stage: PlaneStage | None  # None for tabu search


class Schedule:
    def __init__(self, model: MkpModel, planes: list[Plane], descent: Descent, bound: int, needed: int) -> None:
        self._model = model
        self._planes = planes
        self._engine = descent.engine
        work, growth = _forecast(descent)
        self._targets = [next_target(planes[0], bound, needed, LEAST_RISE)]
        while self._targets[-1] > needed:
            self._targets.append(next_target(planes[0], self._targets[-1] - 1, needed, LEAST_RISE))
        self._blocks: list[_Block] = []
        self._further = self._lay_out(bound, work, growth)
        numbers = [plane.relaxed.reduced.tobytes() for plane in planes]
        shape = _LAYOUT, self._engine.shape, self._targets, bound, descent.marks
        self.key = hashlib.sha256(b"".join(numbers) + repr(shape).encode()).hexdigest()[:16]

    def bound(self, stop: int) -> int:
        return self._block_of(stop).bound

    def explore(self, unit: int, needed: int) -> Solutions:
        block = self._block_of(unit)
        if block.stage:
            yield from self._engine.explore(block.stage, unit - block.first, needed)
        elif block.bound >= needed:
            yield from search_near(self._model, self._planes, _TABU_WORK, 1000 + unit)

    def _block_of(self, unit: int) -> _Block:
        while (not self._blocks or self._blocks[-1].first <= unit) and (block := next(self._further, None)):
            self._blocks.append(block)
        return self._blocks[bisect.bisect_right(self._blocks, unit, key=lambda block: block.first) - 1]

    def _lay_out(self, bound: int, work: float, growth: float) -> Iterator[_Block]:
        first = 0
        for number, target in enumerate(self._targets):
            yield _Block(first, bound, None)
            first += int(work * self._tabu_share(len(self._targets) - number) / _TABU_WORK)
            for plane in self._planes:
                if plane.relaxed.bound >= target:
                    stage = self._engine.stage(plane, target, 2 + work / _PIECE_WORK)
                    yield _Block(first, bound, stage)
                    first += stage.pieces.count
            bound = target - 1
            work = min(work * growth, _MOST_WORK)
        yield _Block(first, bound, None)

    def _tabu_share(self, rounds_left: int) -> float:
        if rounds_left <= _FAR:
            return _TABU_SHARE_NEAR
        return _TABU_SHARE_ENUMERATION if isinstance(self._engine, Enumeration) else _TABU_SHARE_TREE


def _forecast(descent: Descent) -> tuple[float, float]:
    """Estimate the work of the round that the race left unfinished, and its growth from round to round."""
    marks = descent.marks
    if len(marks) < 3:
        return 4.0 * descent.work, 2.0
    last = marks[-1] - marks[-2]
    before = marks[-2] - marks[-3]
    growth = min(max(last / (before + 1), 1.0), 6.0)
    return max(last * growth, 2.0 * (descent.engine.work - marks[-1])), growth
