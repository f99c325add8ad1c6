"""The first tenth of a second, in which the engines take turns. It solves most instances, or shows which is faster.

Turns go by counted work and never by the clock, so every machine comes to the same end.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

from solvers._exact.multidimensional.engines import Branching, Enumeration, Solutions
from solvers._exact.multidimensional.model import MkpModel
from solvers._exact.multidimensional.planes import LEAST_RISE, Plane, next_target
from solvers._exact.multidimensional.tabu import search_near
from solvers._exact.multidimensional.tree import SLICE_WORK

_RACE_WORK = 10**8
_HEAD_START = 3 * 10**7  # The enumeration does this much work before the others begin.
_OTHERS_SHARE = 0.25
_MOST_RISE = 4.0
_TABU_WORK = 2**23


class Descent:
    """One engine's rounds, with falling targets. `needed` gives the least profit that is of interest."""

    def __init__(
        self, engine: Branching | Enumeration, planes: list[Plane], bound: int, needed: Callable[[], int]
    ) -> None:
        self.engine = engine
        self.bound = bound
        self.needed = 0  # This is the needed profit after its last solution.
        self.rise = LEAST_RISE
        self.marks = [engine.work]  # its work at the start, and after each round
        self.finds = self._rounds(planes, needed)

    @property
    def work(self) -> int:
        return self.engine.work - self.marks[0]

    def _rounds(self, planes: list[Plane], needed: Callable[[], int]) -> Solutions:
        while True:
            target = next_target(planes[0], self.bound, needed(), self.rise)
            for plane in planes:
                target = max(target, needed())
                if plane.relaxed.bound >= target:
                    for found in self.engine.explore(self.engine.stage(plane, target, 1), 0, needed()):
                        yield found
                        if found is not None:
                            self.needed = needed()
            self.bound = target - 1
            self.marks.append(self.engine.work)
            if isinstance(self.engine, Branching) and len(self.marks) > 2:
                self._adapt()
            yield None

    def _adapt(self) -> None:
        """Lengthen the steps of a tree while its rounds take no longer. The number of sets says little there."""
        first, second, third = self.marks[-3:]
        if third - second < 1.3 * (second - first):
            self.rise = min(2 * self.rise - 1, _MOST_RISE)
        elif third - second > 4 * (second - first):
            self.rise = LEAST_RISE


@dataclass
class _TabuRuns:
    finds: Solutions
    work: int = 0


def race(model: MkpModel, planes: list[Plane], descents: list[Descent]) -> Solutions:
    """Give turns. The first engine has a head start; then the one with the lower bound leads, and others get less."""
    runs = (search_near(model, planes, _TABU_WORK, seed) for seed in itertools.count())
    tabu = _TabuRuns(itertools.chain.from_iterable(runs))
    while (work := sum(descent.work for descent in descents)) < _RACE_WORK:
        leader, *others = sorted(descents, key=lambda descent: descent.bound)
        due = (work - _HEAD_START) * _OTHERS_SHARE if others else work
        if tabu.work < due:
            tabu.work += SLICE_WORK
            yield next(tabu.finds)
        elif others and others[0].work < due:
            yield next(others[0].finds)
        else:
            yield next(leader.finds)
