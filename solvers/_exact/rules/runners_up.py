"""The next best selections after a known optimum, each differing enough from all before it.

Where one of the fast engines solves the problem, the selections that are left are split into parts for that engine
(Lawler 1972). Otherwise CP-SAT lists the selections band by band, or is asked for the best one that differs enough.
Both work on the whole model, since the reductions drop selections that are merely not optimal.
"""

import heapq
import itertools
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.cpsat import LinearRow, Program, SecondsLeft
from solvers._exact.rules.optimise import LIGHT_SETTINGS, Optimiser, Prepared, Ranges, linear_rows
from solvers._exact.rules.shortcuts import solve_reduced, try_other_engines
from solvers._problems.rules.forms import Bundled
from solvers._problems.rules.model import Model
from solvers._problems.rules.reducing import reduce

_PARTS_BEFORE_COMPILING = 100  # A short list does not wait for the kernels.
_BAND_WORK = 1.0  # A band that takes CP-SAT longer, in its deterministic time, ends the listing by bands.


class Ranked(NamedTuple):
    """A selection, and the most that any which differs enough from the earlier ones is worth."""

    counts: Integers
    profit: int
    bound: int


Listing = Generator[Ranked, None, bool]  # It returns True if there is proved to be no further selection.


def _solve_part(model: Model, seconds_left: SecondsLeft, may_compile: bool) -> tuple[Integers | None, bool]:
    """Return the best selection that was found, if any, and whether that settles the model."""
    reduction = reduce(model)
    if reduction.is_infeasible:
        return None, True
    if not isinstance(reduction.problem, Bundled):
        found: list[Integers] = []
        bound = solve_reduced(reduction, seconds_left, found.append, may_compile=may_compile)
        return (found[-1], bound == model.profit(found[-1])) if found else (None, False)
    prepared = Prepared(model, seconds_left)
    if prepared.is_infeasible:
        return None, True
    optimiser = Optimiser(prepared, seconds_left)
    try_other_engines(optimiser)
    optimiser.run()
    return None if optimiser.best is None else prepared.whole_counts(optimiser.best), optimiser.is_settled


class _Part(NamedTuple):
    """The selections that have the `counts` of every item after `last`, and `least` to `most` copies of that one."""

    counts: Integers
    last: int
    least: int
    most: int


class _Partition:
    """The selections that are not listed yet, as disjoint parts in a heap by their best profit or a bound on it.

    The items are in the order of their loss in the LP bound. So a part that can be good leaves few items free.
    """

    def __init__(self, prepared: Prepared, seconds_left: SecondsLeft) -> None:
        self._seconds_left = seconds_left
        self._bound = prepared.bound
        self._order = np.argsort(prepared.bound.losses, kind="stable")
        self._places = np.argsort(self._order)
        self._model = prepared.model
        self._heap: list[tuple[int, bool, int, Any]] = []
        self._serials = itertools.count()
        self._solved = 0

    def _ranges(self, part: _Part) -> Ranges:
        is_free = self._places <= part.last
        least = np.where(is_free, 0, part.counts)
        most = np.where(is_free, self._model.most, part.counts)
        least[self._order[part.last]] = part.least
        most[self._order[part.last]] = part.most
        return least, most

    def _others(self, part: _Part, profit: int) -> Iterator[tuple[int, _Part]]:
        """Yield the parts that together hold the part's selections except `part.counts`, by falling bound."""
        items = self._order[: part.last + 1]
        counts = part.counts[items]
        least, most = (end[items] for end in self._ranges(part))
        lows = np.append(least, counts + 1)
        highs = np.append(counts - 1, most)
        valid = np.flatnonzero(lows <= highs)[::-1]
        lasts = valid % len(items)
        bounds = self._bound.with_counts_after(part.counts, self._order, lasts, lows[valid], highs[valid])
        bounds = np.minimum(bounds, profit)
        for k in np.argsort(-bounds, kind="stable").tolist():
            yield int(bounds[k]), _Part(part.counts, int(lasts[k]), int(lows[valid[k]]), int(highs[valid[k]]))

    def _push_next(self, others: Iterator[tuple[int, _Part]]) -> None:
        for bound, part in itertools.islice(others, 1):
            heapq.heappush(self._heap, (-bound, True, next(self._serials), (part, others)))

    def after(self, first: Integers) -> Listing:
        model = self._model
        everything = _Part(first, len(first) - 1, 0, int(model.most[self._order[-1]]))
        self._push_next(self._others(everything, model.profit(first)))
        while self._heap:
            negated, is_unsolved, _, content = heapq.heappop(self._heap)
            if not is_unsolved:
                yield Ranked(content.counts, -negated, -negated)
                self._push_next(self._others(content, -negated))
                continue
            part, others = content
            self._push_next(others)
            least, most = self._ranges(part)
            self._solved += 1
            may_compile = self._solved > _PARTS_BEFORE_COMPILING
            counts, is_settled = _solve_part(model._replace(least=least, most=most), self._seconds_left, may_compile)
            if counts is not None:
                entry = (-model.profit(counts), False, next(self._serials), part._replace(counts=counts))
                heapq.heappush(self._heap, entry)
            if not is_settled or self._seconds_left() <= 0:
                for loss, _, _, best in heapq.nsmallest(1, (entry for entry in self._heap if not entry[1])):
                    yield Ranked(best.counts, -loss, -negated)
                return False
        return True


class _Listed:
    """The selections so far. Another must differ from each of them in the counts of `differ` items."""

    def __init__(self, first: Integers, is_item: np.ndarray, differ: int) -> None:
        self.selections = [first]
        self._is_item = is_item  # The model's other variables only say whether an item is taken.
        self._differ = differ

    def allows(self, counts: Integers) -> bool:
        return all(np.count_nonzero((each != counts) & self._is_item) >= self._differ for each in self.selections)

    def rows_within(self, ranges: Ranges) -> tuple[int, list[LinearRow]]:
        least, most = ranges
        free = np.flatnonzero(most > least)
        spans = (most - least)[free]
        rows: list[LinearRow] = []
        added = itertools.count(len(free))
        for earlier in self.selections:
            is_inside = (least <= earlier) & (earlier <= most)
            missing = self._differ - int(np.count_nonzero(~is_inside & self._is_item))
            if missing <= 0:
                continue
            variables = []
            signs = []
            for k in np.flatnonzero((is_inside & self._is_item)[free]).tolist():
                count = int(earlier[free[k]] - least[free[k]])
                span = int(spans[k])
                if span == 1:
                    variables.append(k)
                    signs.append(1 - 2 * count)
                    missing -= count
                    continue
                # One new variable may be 1 only if more copies are taken than before, and the other only if fewer are.
                more = next(added)
                fewer = next(added)
                rows += [([k, more], [1, -count - 1], 0, None), ([k, fewer], [1, span - count + 1], None, span)]
                variables += [more, fewer]
                signs += [1, 1]
            rows.append((variables, signs, missing, None))
        return next(added) - len(free), rows


def _band(prepared: Prepared, low: int, high: int, most: int, seconds_left: SecondsLeft) -> list[Integers] | None:
    """Return all selections that are worth from `low` to `high`, or None if there are over `most` or they take long."""
    model = prepared.model
    fewest, most_copies = prepared.bound.ranges_for(low)
    part, items = model._replace(least=fewest, most=most_copies).open_part()
    offset = model.profit(fewest)
    worth = (list(range(len(items))), part.profits.tolist(), low - offset, high - offset)
    found: list[Integers] = []

    def keep(solution: Integers) -> bool:
        found.append(fewest.copy())
        found[-1][items] += solution
        return len(found) > most

    program = Program(part.profits, part.most, [*linear_rows(part.without_idle_rows().rows), worth], seconds_left)
    is_complete = program.list_all(keep, _BAND_WORK, **LIGHT_SETTINGS).is_complete
    return sorted(found, key=model.profit, reverse=True) if is_complete and len(found) <= most else None


def _by_cp_sat(
    prepared: Prepared, listed: _Listed, wanted: int, uses_bands: bool, seconds_left: SecondsLeft
) -> Listing:
    model = prepared.model
    best = ceiling = model.profit(listed.selections[0])  # No selection that is left is worth more than the ceiling.
    width = 1
    while uses_bands and ceiling >= prepared.floor:
        low = max(prepared.floor, ceiling - width + 1)
        band = _band(prepared, low, ceiling, 4 * wanted + 100, seconds_left)
        if band is None:
            break
        for counts in band:
            if (counts != listed.selections[0]).any():
                listed.selections.append(counts)
                yield Ranked(counts, model.profit(counts), model.profit(counts))
        ceiling = low - 1
        # The number of selections grows steeply with the distance from the best.
        width = 2 * width if len(listed.selections) <= 1 + wanted // 20 else max(1, (best - ceiling) // 4)
    while True:
        optimiser = Optimiser(prepared, seconds_left, exclusion=listed)
        optimiser.limit(ceiling, "the selection before")
        optimiser.run(try_other_engines)
        if optimiser.best is not None:
            ceiling = model.profit(optimiser.best)
            listed.selections.append(optimiser.best)
            yield Ranked(optimiser.best, ceiling, optimiser.bound)
        if optimiser.best is None or not optimiser.is_settled:
            return optimiser.is_settled


def runners_up(
    model: Model, size: int, first: Integers, wanted: int, differ: int, seconds_left: SecondsLeft
) -> tuple[list[Ranked], bool]:
    """Return up to `wanted` selections after the optimum `first`, and whether there is proved to be no other.

    The model's first `size` variables are items. Only the last selection can be short of its bound.
    """
    prepared = Prepared(model, seconds_left)
    if not len(prepared.items):
        return [], True
    start = prepared.own_counts(first)
    has_engine = len(prepared.model.rows) <= 1 or not isinstance(reduce(prepared.model).problem, Bundled)
    if differ == 1 and has_engine:
        listing = _Partition(prepared, seconds_left).after(start)
    else:
        listing = _by_cp_sat(prepared, _Listed(start, prepared.items < size, differ), wanted, differ == 1, seconds_left)
    found: list[Ranked] = []
    try:
        while len(found) < wanted:
            counts, profit, bound = next(listing)
            found.append(Ranked(prepared.whole_counts(counts)[:size], *map(prepared.whole_profit, (profit, bound))))
    except StopIteration as end:
        return found, end.value
    return found, False
