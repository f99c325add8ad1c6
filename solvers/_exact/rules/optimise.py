"""The general engine: exact bounds from the LP's prices fix most items, and CP-SAT solves the rest.

CP-SAT is weak on long rows, so it gets a *core*: the items that the LP is least sure of, with all others as in the LP's
solution. The core is widened until it holds every count that the bound allows in a better selection. Only the search of
that last core is a proof. The earlier ones just find selections, as does a search of random neighbourhoods.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.cpsat import LinearRow, Program, SecondsLeft
from solvers._exact.rules.relaxation import DualBound, relax
from solvers._problems.rules.model import Model
from solvers._problems.rules.rows import UNLIMITED, Rows

_FIRST_CORE = 32  # This many items are free at first, and each count may be this far from the LP's.
_FIRST_WORK = 0.05  # This is in CP-SAT's deterministic time. A core that needs more shows that the problem is hard.
_CORE_WORK = 0.2  # After that, a core that needs more gives way to a search near the best selection.
_NEIGHBOURHOOD_WORK = 0.005
_MOST_PATIENCE = 200
_SECONDS_PER_WORK = 3.0
_SECONDS_PER_CALL = 0.005
_SECONDS_ALONE = 0.4  # A partner, whose kernels have to be loaded, starts only after this time.
_SMALL_SHARE = 0.5
_LARGE_SHARE = 5.0
_NEGLIGIBLE = 1e-11  # A smaller share of the largest profit is rounding noise, for the ranking of the items.
# Cuts, probing and symmetry cost more than they save on a small core.
LIGHT_SETTINGS: dict[str, Any] = {"cut_level": 0, "symmetry_level": 0, "cp_model_probing_level": 0}

Ranges = tuple[Integers, Integers]  # The fewest and the most copies of each item.


def linear_rows(rows: Rows) -> Iterator[LinearRow]:
    for items, amounts, low, high in rows.each():
        yield items.tolist(), amounts.tolist(), low if low > -UNLIMITED else None, high if high < UNLIMITED else None


def _in_lowest_terms(rows: Rows) -> Rows:
    """Divide each row by its common divisor. Rounding its ends inward then tightens the LP."""
    divisors = np.zeros(len(rows), np.int64)
    np.gcd.at(divisors, rows.rows, rows.amounts)
    divisors = np.maximum(divisors, 1)
    low = np.where(rows.low > -UNLIMITED, -(-rows.low // divisors), -UNLIMITED)
    high = np.where(rows.high < UNLIMITED, rows.high // divisors, UNLIMITED)
    return replace(rows, amounts=rows.amounts // divisors[rows.rows], low=low, high=high)


class Prepared:
    """The open part of a model, which has the same selections, with its LP solved. Counts and profits are its own."""

    def __init__(self, whole: Model, seconds_left: SecondsLeft) -> None:
        tight = whole.tightened()
        self.is_infeasible = True
        if tight is None:
            return
        self._least = tight.least
        self._offset = tight.profit(tight.least)
        model, self.items = tight.open_part()
        model = model.without_idle_rows()
        self._grain = max(1, int(np.gcd.reduce(model.profits)))
        self.model = model._replace(profits=model.profits // self._grain, rows=_in_lowest_terms(model.rows))
        if self.model.is_plainly_infeasible():
            return
        values, self.prices = relax(self.model, seconds_left)
        self.bound = DualBound(self.model, self.prices)
        self.is_infeasible = self.bound.is_infeasible
        self.floor = int(model.profits.clip(max=0).dot(model.most)) // self._grain  # No selection is worth less.
        self.total_count = float(values.sum())
        self.nearest = np.minimum(np.rint(values).astype(np.int64), model.most)
        self.roundings = [
            self.nearest,
            *(np.minimum(f(values).astype(np.int64), model.most) for f in (np.floor, np.ceil)),
        ]
        self._order = self._ranked(abs(values - self.nearest) > 1e-9)
        self.ranks = np.argsort(self._order)

    def _ranked(self, is_fractional: np.ndarray) -> Integers:
        """Order the items by their loss in the bound. Among equals, taken items alternate with the others."""
        losses = self.bound.losses
        losses = np.where(losses > _NEGLIGIBLE * abs(self.model.profits).max(initial=0), losses, 0)
        scattered = np.argsort(np.arange(len(losses), dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15))
        turns = np.empty(len(losses), np.int64)
        for is_taken in (True, False):
            side = scattered[((self.nearest > 0) == is_taken)[scattered]]
            turns[side[np.argsort(losses[side], kind="stable")]] = np.arange(len(side))
        return np.lexsort((turns, losses, ~is_fractional))

    def whole_counts(self, counts: Integers) -> Integers:
        whole = self._least.copy()
        whole[self.items] += counts
        return whole

    def own_counts(self, whole: Integers) -> Integers:
        return (whole - self._least)[self.items]

    def whole_profit(self, profit: int) -> int:
        return self._offset + self._grain * profit

    def core(self, ranges: Ranges, size: int) -> Ranges:
        """Return the ranges with only `size` items left free, near their counts in the LP."""
        least, most = ranges
        centre = self.nearest.clip(least, most)
        reach = np.zeros_like(centre)
        reach[self._order[(most > least)[self._order]][:size]] = size
        return np.maximum(least, centre - reach), np.minimum(most, centre + reach)


class Exclusion(Protocol):
    """A further condition on the selections, which the LP does not see."""

    def allows(self, counts: Integers) -> bool: ...

    def rows_within(self, ranges: Ranges) -> tuple[int, list[LinearRow]]:
        """Return a number of new 0-1 variables, and rows on the open copies of the ranges followed by those."""


class Optimiser:
    """The search for the best selection of a prepared model. It calls `on_progress` when `best` or `bound` moves."""

    def __init__(
        self,
        prepared: Prepared,
        seconds_left: SecondsLeft,
        on_progress: Callable[["Optimiser"], None] = lambda _: None,
        exclusion: Exclusion | None = None,
    ) -> None:
        self.prepared = prepared
        self.seconds_left = seconds_left
        self._on_progress = on_progress
        self.exclusion = exclusion
        self.partner: Iterator[float] | None = None  # Another search, which yields its seconds after each slice.
        self._seconds = 0.0  # These and the partner's seconds are estimated from counted work, and not measured.
        self._partner_seconds = 0.0
        self._partner_due = 0.0
        self._rng = np.random.default_rng(0)
        self._dropped = 8.0  # A neighbourhood gives up about this many items.
        self.best: Integers | None = None
        self.wanted = prepared.floor  # This is the least profit that would be an improvement.
        self.bound = prepared.bound.value
        self.bound_by = "LP duals in exact arithmetic"

    @property
    def is_settled(self) -> bool:
        """Whether `best` is proved optimal or, if it is None, there is proved to be no selection."""
        return self.bound < self.wanted

    @property
    def is_over(self) -> bool:
        return self.is_settled or self.seconds_left() <= 0

    def offer(self, counts: Integers) -> None:
        model = self.prepared.model
        profit = model.profit(counts)
        if profit >= self.wanted and model.admits(counts) and (not self.exclusion or self.exclusion.allows(counts)):
            self.best = counts
            self.wanted = profit + 1
            self._on_progress(self)

    def limit(self, bound: int, source: str) -> None:
        """Record a proof that no selection that improves on `best` is worth more than `bound`."""
        bound = max(bound, self.wanted - 1)
        if bound < self.bound:
            self.bound = bound
            self.bound_by = source
            self._on_progress(self)

    def run(self, when_hard: Callable[["Optimiser"], None] = lambda _: None) -> None:
        """Search until the problem is settled or the time is up.

        `when_hard` is called once, if CP-SAT does not finish a core quickly.
        """
        self._on_progress(self)
        size = self.search_small_cores()
        self._find_any(size)
        if not self.is_over:
            when_hard(self)
        while not self.is_over:
            core, is_last = self._core(size)
            if not self._search(core, _CORE_WORK if is_last else _CORE_WORK / 2, {} if is_last else LIGHT_SETTINGS):
                self._find_any(size)
                self._search_neighbourhoods(patience=min(size // 2, _MOST_PATIENCE))
                most_work = _CORE_WORK
                while is_last and not self.is_over:
                    most_work *= 4
                    self._search(self.prepared.bound.ranges_for(self.wanted), most_work if self.partner else None, {})
            size *= 2

    def search_small_cores(self) -> int:
        """Try the roundings of the LP, then ever wider cores while they are solved quickly. Return the next size."""
        for counts in (*self.prepared.roundings, self.prepared.model.least):
            self.offer(counts)
        size = _FIRST_CORE
        while not self.is_over and self._search(self._core(size)[0], _FIRST_WORK, LIGHT_SETTINGS):
            size *= 2
        return size

    def _core(self, size: int) -> tuple[Ranges, bool]:
        """Return a core of about this size, and whether it holds every better selection."""
        needed = self.prepared.bound.ranges_for(self.wanted)
        core = needed if np.count_nonzero(needed[1] > needed[0]) <= size // 2 else self.prepared.core(needed, size)
        return core, _contains(core, needed)

    def _find_any(self, size: int) -> None:
        """Look for a first selection with CP-SAT's local search, in a core that is much wider than `size`."""
        if self.best is None and not self.is_over:
            self._search(self._core(16 * size)[0], _FIRST_WORK, {"use_ls_only": True})

    def _search_neighbourhoods(self, patience: int) -> None:
        """Give up some taken items at random and fill the room again, until `patience` tries in a row gain nothing."""
        failures = 0
        while self.best is not None and failures < patience and not self.is_over:
            wanted = self.wanted
            least, most = self.prepared.bound.ranges_for(wanted)
            current = self.best.clip(least, most)
            dropped = self._rng.permutation(np.flatnonzero(current > least))[: int(self._dropped)]
            fewest = current.copy()
            fewest[dropped] = np.maximum(least, current - _FIRST_CORE)[dropped]
            fitting = self.prepared.model._replace(least=fewest, most=most).narrowed_once()[1]
            others = np.flatnonzero(fitting > current)
            added = others[np.argsort(self.prepared.ranks[others] * self._rng.random(len(others)), kind="stable")]
            added = added[: 4 * len(dropped) + 20]
            fullest = current.copy()
            fullest[added] = np.minimum(fitting, current + _FIRST_CORE)[added]
            # The neighbourhoods grow while CP-SAT finishes them, and shrink when it does not.
            is_complete = self._search((fewest, fullest), _NEIGHBOURHOOD_WORK, LIGHT_SETTINGS)
            self._dropped = max(2.0, min(self._dropped * (1.05 if is_complete else 0.87), len(current)))
            failures = failures + 1 if self.wanted == wanted else 0

    def _search(self, core: Ranges, most_work: float | None, settings: dict[str, Any]) -> bool:
        """Look for better selections in the core, and return whether the search was complete."""
        least, most = core
        model = self.prepared.model
        part, items = model._replace(least=least, most=most).open_part()
        part = part.without_idle_rows()
        offset = model.profit(least)

        def offer(solution: Integers) -> None:
            counts = least.copy()
            counts[items] += solution[: len(items)]
            self.offer(counts)

        added, further = self.exclusion.rows_within(core) if self.exclusion else (0, [])
        profits = np.append(part.profits, np.zeros(added, np.int64))
        ends = np.append(part.most, np.ones(added, np.int64))
        program = Program(profits, ends, [*linear_rows(part.rows), *further], self.seconds_left)
        result = program.maximise(offer, at_least=self.wanted - offset, most_work=most_work, **settings)
        if result.best is not None:
            offer(result.best)
        # The core's bound holds for the whole problem only if no better selection lies outside the core.
        if not self.is_settled and _contains(core, self.prepared.bound.ranges_for(self.wanted)):
            if result.bound is not None:
                self.limit(offset + result.bound, "CP-SAT")
            elif result.is_complete:
                self.limit(self.wanted - 1, "CP-SAT")
        self._give_turn(_SECONDS_PER_CALL + _SECONDS_PER_WORK * result.work)
        return result.is_complete

    def _give_turn(self, seconds: float) -> None:
        """Let the partner run for a share of the time that CP-SAT has just had. It is small if CP-SAT's bound leads."""
        self._seconds += seconds
        if self.partner is None or self._seconds < _SECONDS_ALONE:
            return
        self._partner_due += seconds * (_SMALL_SHARE if self.bound_by == "CP-SAT" else _LARGE_SHARE)
        while self._partner_seconds < self._partner_due and not self.is_over:
            self._partner_seconds = next(self.partner, math.inf)


def _contains(outer: Ranges, inner: Ranges) -> bool:
    return bool((outer[0] <= inner[0]).all() and (outer[1] >= inner[1]).all())
