"""Solvers whose work is a range of independent units, which a caller may spread as it likes."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from solvers._common import clock
from solvers._common.errors import InvalidSelectionError
from solvers._runs.proof import Proof, prove_whole
from solvers._runs.search import Search

_SLICE_SECONDS = 0.02


@dataclass(frozen=True)
class Split:
    """What a solver returns to spread the rest of its run over the workers, as independent units of work.

    Every worker calls the solver again, with the same seed, to get these functions. A unit's result must therefore
    depend on its number alone, and not on which units the same process did before.

    Args:
        units: The number of units.
        profits: A function `profits(start, stop)` that does the units in that range, and gives (unit, profit) pairs
            in order. It may leave out any unit that beats none before it.
        selection: A function `selection(unit)` that returns one unit's selection.
        evaluations: The number of evaluations that each unit counts as.

    Raises:
        ValueError: `units` is negative, or `evaluations` is less than 1.

    Example:
        def selection(unit):
            return search.repair(np.random.default_rng([search.seed, unit]).random(problem.size) < 0.5)

        def profits(start, stop):
            return [(unit, problem.profits.dot(selection(unit))) for unit in range(start, stop)]

        return Split(10_000, profits, selection)
    """

    units: int
    profits: Callable[[int, int], Iterable[tuple[int, int]]]
    selection: Callable[[int], ArrayLike]
    evaluations: int = 1

    def __post_init__(self) -> None:
        if operator.index(self.units) < 0:
            raise ValueError(f"a Split has {self.units} units; that must not be negative")
        if operator.index(self.evaluations) < 1:
            raise ValueError(f"a Split's units count as {self.evaluations} evaluations; that must be at least 1")


@dataclass(frozen=True)
class Shard:
    """The outcome of units `start` to `stop`: each (unit, profit) that beat all before it in that range."""

    start: int
    stop: int
    seconds: float
    improvements: list[tuple[int, int]]

    def then(self, following: "Shard") -> "Shard":
        """This shard and the next as one."""
        assert following.start == self.stop
        best = self.improvements[-1][1] if self.improvements else -1
        better = [improvement for improvement in following.improvements if improvement[1] > best]
        return Shard(self.start, following.stop, self.seconds + following.seconds, self.improvements + better)


def affordable(split: Split, search: Search) -> int:
    """Return how many units the evaluation budget allows."""
    return int(min(split.units, search.evaluations_left // split.evaluations))


def do_units(split: Split, start: int, stop: int) -> Shard:
    began = clock.now()
    best = -1
    improvements = []
    for unit, profit in sorted(split.profits(start, stop)):
        if not start <= unit < stop:
            raise InvalidSelectionError(f"asked for units {start} to {stop - 1}, the Split gave a profit for {unit}")
        if profit > best:
            best = int(profit)
            improvements.append((int(unit), best))
    return Shard(start, stop, clock.now() - began, improvements)


def sweep(split: Split, start: int, stop: int, seconds: float) -> Shard:
    """Do as much of a range as `seconds` allow."""
    whole = Shard(start, start, 0.0, [])
    step = 1
    deadline = clock.now() + seconds
    while whole.stop < stop and clock.now() < deadline:
        part = do_units(split, whole.stop, min(stop, whole.stop + step))
        whole = whole.then(part)
        if part.seconds < _SLICE_SECONDS / 4:
            step *= 4
    return whole


def finish(split: Split, whole: Shard, search: Search) -> None:
    """Hand the units from 0 to `whole.stop`, which have just ended, to the search."""
    before = search.evaluations
    began = search.seconds - whole.seconds
    search.spend(int(whole.stop * split.evaluations))
    if whole.improvements and whole.improvements[-1][1] > search.profit_to_beat:
        trace = [
            (before + (unit + 1) * split.evaluations, began + whole.seconds * (unit + 1) / whole.stop, profit)
            for unit, profit in whole.improvements
        ]
        search.adopt(split.selection(whole.improvements[-1][0]), trace)

    if whole.stop == split.units:
        search.stopped_by("finished")
    elif search.evaluations_left < split.evaluations:
        search.stopped_by("evaluations")
    else:
        search.stopped_by("time")


def do_whole(split: Split | Proof, search: Search, report: Callable[[int, int], None] | None = None) -> None:
    """Do all the units in this process."""
    if isinstance(split, Proof):
        prove_whole(split, search, report)
    else:
        finish(split, sweep(split, 0, affordable(split, search), search.seconds_left), search)
