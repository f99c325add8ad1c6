"""Exact solvers whose search is a sequence of units, which a caller may spread as it likes."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from solvers._common import clock
from solvers._common.errors import InvalidSelectionError
from solvers._runs.search import Search

Find = tuple[int, float, int]  # unit, seconds, profit
PREPARATION = -1  # the unit of what the solver found before it returned


@dataclass(frozen=True)
class Proof:
    """What an exact solver returns to spread its search over the workers, as units 0, 1, 2 and so on.

    Each worker calls the solver once, with the same seed, to get these functions, and they must not use the search.
    What a unit holds must depend on its number alone.

    Args:
        explore: A generator function `explore(unit, floor)`. It yields (profit, selection) for ever better
            selections above `floor`, up to the unit's best. It also yields None every few milliseconds, so that it
            can be stopped.
        bound: A function `bound(stop)` that returns the most that a selection can be worth, unless the units before
            `stop` hold it. The run ends when the best profit reaches that.
        key: A text that changes whenever the units do. Progress that was stored under another key is dropped.

    Example:
        return Proof(explore, bound=lambda stop: sum(sorted(problem.profits)[stop:]))
    """

    explore: Callable[[int, int], Iterable[tuple[int, ArrayLike] | None]]
    bound: Callable[[int], int]
    key: str = ""


@dataclass(frozen=True)
class ProofRange:
    """The outcome of units `start` to `stop`. Its finds may include some from unit `stop`, which was cut short."""

    start: int
    stop: int
    seconds: float
    bound: int  # the proof's, at `stop`
    key: str
    finds: list[Find] = field(default_factory=list)  # each beats all before it
    selected: list[int] = field(default_factory=list)  # the items of the last find

    @property
    def best(self) -> int:
        return self.finds[-1][2] if self.finds else -1

    @property
    def is_closed(self) -> bool:
        """Whether no later unit can beat its finds."""
        return self.bound <= self.best

    def then(self, later: "ProofRange") -> "ProofRange":
        """Join this range and a later one. If there is a gap between them, only the time and the finds are added."""
        better = [(unit, self.seconds + at, profit) for unit, at, profit in later.finds if profit > self.best]
        reach = later if later.start == self.stop else self
        selected = later.selected if better else self.selected
        seconds = self.seconds + later.seconds
        return ProofRange(self.start, reach.stop, seconds, reach.bound, self.key, self.finds + better, selected)


def opening(proof: Proof, search: Search) -> ProofRange:
    """Return the solver's own work, before the first unit."""
    if search.best.dtype != np.bool_:
        raise InvalidSelectionError("a Proof cannot carry the knapsack of each item; submit the answer, or use a Split")
    finds = [(PREPARATION, search.seconds, search.best_profit)]
    return ProofRange(0, 0, search.seconds, int(proof.bound(0)), proof.key, finds, np.flatnonzero(search.best).tolist())


def do_proof_range(
    proof: Proof,
    span: tuple[int, float],
    floor: int,
    seconds: float,
    pause_after: float = math.inf,
    goes_on: Callable[[int, int], bool] | None = None,
) -> ProofRange:
    """Do a range of units, for at most `seconds`. After `pause_after` seconds, begin no further unit.

    `goes_on` is given the best profit and the unit at each step, and can end the range.
    """
    began = clock.now()
    unit = span[0]
    finds: list[Find] = []
    selected: list[int] = []

    def finishes() -> bool:
        nonlocal floor, selected
        for found in proof.explore(unit, floor):
            if found is not None and found[0] > floor:
                floor = int(found[0])
                selected = np.flatnonzero(found[1]).tolist()
                finds.append((unit, clock.now() - began, floor))
            if clock.now() - began >= seconds or (goes_on and not goes_on(floor, unit)):
                return False
        return True

    while unit < span[1] and proof.bound(unit) > floor and finishes():
        unit += 1
        if clock.now() - began >= min(seconds, pause_after) or (goes_on and not goes_on(floor, unit)):
            break
    return ProofRange(span[0], unit, clock.now() - began, int(proof.bound(unit)), proof.key, finds, selected)


def _first_of_its_worth(proof: Proof, search: Search, find: Find) -> ArrayLike | None:
    """Which of a unit's equal selections comes first may depend on the floor, so ask again with a fixed one."""
    unit, _, profit = find
    for found in proof.explore(unit, profit - 1):
        if found is not None and found[0] >= profit:
            return found[1]
        if search.seconds_left <= 0:
            return None
    raise InvalidSelectionError(f"unit {unit} of the Proof gave a profit of {profit}, but not when asked again")


def conclude(proof: Proof, whole: ProofRange, search: Search) -> None:
    """Hand the opening and the units after it to the search."""
    selection: ArrayLike | None = None
    if whole.is_closed and whole.finds[-1][0] != PREPARATION:
        selection = _first_of_its_worth(proof, search, whole.finds[-1])
    if selection is None:
        selection = np.isin(np.arange(len(search.best)), whole.selected)
    search.adopt(selection, [(search.evaluations, seconds, profit) for _, seconds, profit in whole.finds])
    search.prove(max(whole.bound, search.best_profit))
    if search.bound != search.best_profit:
        search.stopped_by("time")


def prove_whole(proof: Proof, search: Search, report: Callable[[int, int], None] | None = None) -> None:
    """Do all the units in this process. `report` is given the best profit and the bound on the way."""
    bound_of = lru_cache(maxsize=1)(proof.bound)

    def goes_on(best: int, unit: int) -> bool:
        if report:
            report(best, max(best, int(bound_of(unit))))
        return search.seconds_left > 0

    first = opening(proof, search)
    conclude(proof, first.then(do_proof_range(proof, (0, math.inf), first.best, math.inf, goes_on=goes_on)), search)
