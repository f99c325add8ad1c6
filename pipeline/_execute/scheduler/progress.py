"""This shows the runs done, the failures and the time left: as a bar on a terminal, and as plain lines elsewhere."""

import sys
import time
from datetime import timedelta
from typing import Any, Self

import numpy as np
import pyarrow as pa

from pipeline._common.claims import have_failed
from pipeline._common.text import say, warn
from pipeline._plan.columns import Places, Plan

_FIRST_LINE_AFTER = 5.0  # seconds; lines then get rarer, up to one a minute
# Until this much time has passed or this share of the work is done, the time may all have gone into compiling.
_START_SECONDS = 30.0
_START_SHARE = 0.05


class ProgressDisplay:
    """The time left goes by the work that is guessed to be left, since long runs come first."""

    def __init__(self, plan: Plan, places: Places, names: list[str], quiet: bool) -> None:
        """`names` are those of the instances. When quiet, it tells only of each label's first failure."""
        self._plan = plan
        self._names = names
        self._quiet = quiet
        self._total = plan.listed(places)
        self._work = float(plan.work[places].sum())
        self._mean_work = self._work / len(places)
        self._failing: set[int] = set()
        self._done = 0
        self._failed = 0
        self._work_done = 0.0
        self._began = self._shown = time.monotonic()
        self._bar: Any = None

    def __enter__(self) -> Self:
        if sys.stderr.isatty() and not self._quiet:
            from rich import progress
            from rich.console import Console

            columns = progress.BarColumn(), progress.TextColumn("{task.description}")
            self._bar = progress.Progress(*columns, console=Console(stderr=True), transient=True)
            self._bar.add_task("", total=self._work)
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()
        if not self._quiet:
            say(f"{self._counts()}, in {time.monotonic() - self._began:.1f} s")

    def count(self, places: Places, rows: pa.Table) -> None:
        """Count runs that have been stored."""
        plan = self._plan
        failed = np.flatnonzero(have_failed(rows["status"]))
        self._work_done += float(plan.work[places].sum())
        self._done += plan.listed(places)
        self._failed += plan.listed(places[failed])
        labels, firsts = np.unique(plan.label[places[failed]], return_index=True)
        for label, row in zip(labels.tolist(), failed[firsts].tolist(), strict=True):
            if label not in self._failing:
                self._failing.add(label)
                run = f"{plan.labels[label] or 'exact'} on {self._names[plan.instance[places[row]]]}"
                warn(f"{run}: {rows['status'][row]}: {rows['error'][row]}")

    def _counts(self) -> str:
        return f"{self._done:,}/{self._total:,} runs done, {self._failed:,} failed"

    def _time_left(self, elapsed: float, work: float) -> str:
        is_too_early = elapsed < _START_SECONDS and work < _START_SHARE * self._work
        if is_too_early or not work:
            return "time left unknown"
        return f"about {timedelta(seconds=round(elapsed * (self._work / work - 1)))} left"

    def show(self, partly_done: float) -> None:
        if self._quiet:
            return
        now = time.monotonic()
        elapsed = now - self._began
        if now - self._shown < (0.1 if self._bar else min(60, max(_FIRST_LINE_AFTER, elapsed / 5))):
            return
        self._shown = now
        work = min(self._work, self._work_done + partly_done * self._mean_work)
        left = self._time_left(elapsed, work)
        if self._bar:
            self._bar.update(0, completed=work, description=f"{self._counts()}, {left}")
        else:
            say(f"{self._counts()}, {left}")
