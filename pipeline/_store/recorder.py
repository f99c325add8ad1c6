"""The recorder rechecks results and writes them to the journal as they arrive."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
import pyarrow as pa

from pipeline._common.claims import claims_of
from pipeline._common.records import Failure
from pipeline._plan.columns import Places, Plan
from pipeline._store.journal import PART_BYTES, Journal
from pipeline._store.recheck import journal_rows, stamped
from solvers._problems import Problem
from solvers._runs.ledger import Outcome

_FLUSH_SECONDS = 1.0
_RESULT_BYTES = 1000  # as Python objects, without the selection and the trace


def _now() -> int:
    return time.time_ns() // 1000


class Recorder:
    """A thread of its own does the work, so that neither a long run nor Ctrl-C gets in its way.

    That thread calls `on_stored` with the places and the rows of what it has written.
    """

    def __init__(
        self, journal: Journal, plan: Plan, problems: Sequence[Problem], on_stored: Callable[[Places, pa.Table], None]
    ) -> None:
        self._journal = journal
        self._plan = plan
        self._problems = problems
        self._on_stored = on_stored
        self._results: deque[tuple[int, Outcome | Failure, str, int]] = deque()
        self._claims: deque[tuple[np.ndarray, pa.RecordBatch, int]] = deque()
        self._bytes = 0
        self._error: Exception | None = None
        self._closing = False
        self._wake = threading.Event()
        self._drained = threading.Event()
        self._thread = threading.Thread(target=self._keep_writing)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True
        self._wake.set()
        self._thread.join()
        self.check()

    def add(self, place: int, result: Outcome | Failure, node: str) -> None:
        self._results.append((place, result, node, _now()))
        size = _RESULT_BYTES
        if isinstance(result, Outcome):
            size += result.selected.nbytes + 120 * len(result.trace)
        self._hold(size)

    def add_claims(self, places: np.ndarray, claims: pa.RecordBatch) -> None:
        self._claims.append((places, claims, _now()))
        self._hold(claims.get_total_buffer_size())

    def _hold(self, size: int) -> None:
        """Wait for the writing if it has fallen behind."""
        self._bytes += size
        if self._bytes > PART_BYTES:
            self._drained.clear()
            self._wake.set()
            while self._thread.is_alive() and not self._drained.wait(1):
                pass

    def check(self) -> None:
        if self._error:
            raise self._error

    def _flush(self) -> None:
        self._bytes = 0
        results = [self._results.popleft() for _ in range(len(self._results))]
        batches = [self._claims.popleft() for _ in range(len(self._claims))]
        self._drained.set()
        pieces = [(places, claims, np.full(len(places), moment)) for places, claims, moment in batches]
        if results:
            own_places, outcomes, nodes, own_moments = zip(*results, strict=True)
            pieces.append((np.array(own_places), claims_of(outcomes, nodes), np.array(own_moments)))
        if not pieces:
            return
        each_places, each_claims, moments = zip(*pieces, strict=True)
        places = np.concatenate(each_places)
        order = places.argsort(kind="stable")  # This brings each instance's runs together.
        places = places[order]
        claims = pa.Table.from_batches(each_claims).combine_chunks().take(order)
        table = stamped(claims, self._plan.run_ids.take(places), np.concatenate(moments)[order])
        rows = journal_rows(table, self._plan.instance[places], self._problems)
        self._journal.append(rows)
        self._on_stored(places, rows)
        self._journal.compact()

    def _keep_writing(self) -> None:
        try:
            is_last = False
            while not is_last:
                self._wake.wait(0 if self._closing else _FLUSH_SECONDS)
                self._wake.clear()
                is_last = self._closing
                self._flush()
        except Exception as error:
            self._error = error
