"""While `pipeline solve` waits: it shows the progress, and the first Ctrl-C asks the solver for its best so far."""

import signal
import threading
from types import FrameType
from typing import Self

from pipeline._common.text import one_line, say
from pipeline._instances.instance import Instance
from pipeline._instances.numerals import plain_text
from solvers._common import clock
from solvers._problems.reduction import Reduction
from solvers._runs.ledger import Ledger

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_FIRST_LINE = 2.0  # seconds of search; the wait for each further line is half the time so far
_LONGEST_WAIT = 60.0
_POLL = 0.25


class Watcher:
    def __init__(self, instance: Instance) -> None:
        self.is_interrupted = False
        self._instance = instance
        self._search: Ledger | None = None
        self._offset = 0
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._show_progress, daemon=True)

    def __enter__(self) -> Self:
        self._handlers = {number: signal.signal(number, self._interrupt) for number in _SIGNALS}
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        self._ended.set()
        self._thread.join()

    def on_start(self, search: Ledger, reduction: Reduction) -> None:
        self._offset = reduction.offset
        self._search = search

    def _interrupt(self, _number: int, _frame: FrameType | None) -> None:
        if self.is_interrupted or self._search is None or self._search.profit_to_beat < 0:
            raise KeyboardInterrupt
        self.is_interrupted = True
        self._search.interrupt()

    def _show_progress(self) -> None:
        due, is_told = _FIRST_LINE, False
        while not self._ended.wait(_POLL):
            search = self._search
            if self.is_interrupted and not is_told:
                say("Stopping with the best so far; Ctrl-C again leaves at once")
                is_told = True
            elif search and not clock.is_paused() and search.seconds >= due:
                hint = "; Ctrl-C stops with the best so far" if due == _FIRST_LINE else ""
                say(one_line(f"{self._instance.name}: {search.seconds:.0f} s, {self._standing(search)}{hint}"))
                due = search.seconds + min(max(_FIRST_LINE, search.seconds / 2), _LONGEST_WAIT)

    def _standing(self, search: Ledger) -> str:
        best, bound = search.proof_progress or (search.profit_to_beat, search.bound)
        if best < 0:
            return "no selection yet"
        if bound is None:
            return f"best {self._in_units(best)}"
        if bound == best:
            return f"best {self._in_units(best)}, which is optimal"
        side = "least" if self._instance.problem.minimizes else "most"
        return f"best {self._in_units(best)}, and the optimum is at {side} {self._in_units(bound)}"

    def _in_units(self, profit: int) -> str:
        return plain_text(self._instance.problem.in_units(profit + self._offset))
