"""What is kept in memory of the journal: a few columns, at 55 bytes a row."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pipeline._common.claims import have_failed
from pipeline._common.faults import STORED_FAULT
from pipeline._common.records import INFEASIBLE

INDEXED = ["run_id", "status", "error", "finished", "profit_scaled", "bound_scaled"]
_INDEX = pa.schema(
    {
        "run_id": pa.string(),
        "ok": pa.bool_(),
        "fault": pa.bool_(),
        "finished": pa.int64(),
        "profit": pa.int64(),
        "bound": pa.int64(),
        "conflict": pa.string(),
    }
)


def are_faults(rows: pa.Table) -> NDArray[np.bool_]:
    """Which rows blame a solver for a fault of the machine, as format 1 could."""
    if rows["error"].null_count == len(rows):
        return np.zeros(len(rows), np.bool_)
    texts = pc.binary_join_element_wise(rows["status"], rows["error"], ": ")
    return pc.match_substring_regex(texts, STORED_FAULT).fill_null(False).to_numpy()


def index_of(rows: pa.Table) -> pa.Table:
    ok = ~have_failed(rows["status"])
    finished = rows["finished"].cast(pa.int64())
    columns = [rows["run_id"], ok, are_faults(rows), finished, rows["profit_scaled"], rows["bound_scaled"]]
    conflicts = pc.if_else(pc.equal(rows["status"], INFEASIBLE), rows["error"], None)
    return pa.table([*columns, conflicts], schema=_INDEX)


@dataclass(frozen=True)
class Entries:
    """For each of some runs, the row of the journal that counts: a success, or else the latest."""

    parts: dict[str, int]  # with the number of rows in each
    index: pa.Table  # of all the parts, end to end
    rows: NDArray[np.intp]  # in the index; -1 for a run that has none

    def column(self, name: str) -> pa.ChunkedArray:
        """Null for a run that has no row."""
        return self.index[name].take(pa.array(self.rows, mask=self.rows < 0))

    def _holds(self, flag: str) -> NDArray[np.bool_]:
        return np.append(self.index[flag].to_numpy(), False)[self.rows]

    @property
    def ok(self) -> NDArray[np.bool_]:
        return self._holds("ok")

    @property
    def faults(self) -> NDArray[np.bool_]:
        return self._holds("fault")

    @property
    def stored(self) -> NDArray[np.bool_]:
        """Which runs have a result. A fault of the machine is none."""
        return (self.rows >= 0) & ~self.faults

    def missing(self, retry_failed: bool) -> NDArray[np.intp]:
        return np.flatnonzero(~(self.ok if retry_failed else self.stored))

    def by_part(self) -> Iterator[tuple[str, NDArray[np.intp], NDArray[np.intp]]]:
        """Each part that has results, with the places of its runs and their rows in it."""
        places = np.flatnonzero(self.stored)
        places = places[self.rows[places].argsort()]
        rows = self.rows[places]
        first = 0
        for name, length in self.parts.items():
            start, stop = rows.searchsorted([first, first + length])
            if stop > start:
                yield name, places[start:stop], rows[start:stop] - first
            first += length


def look_up(parts: dict[str, pa.Table], run_ids: pa.Array | pa.ChunkedArray) -> Entries:
    index = pa.concat_tables([_INDEX.empty_table(), *parts.values()])
    rows = np.full(len(run_ids), -1, np.intp)
    if len(index):
        places = pc.index_in(index["run_id"], run_ids).fill_null(-1).to_numpy()
        found = np.flatnonzero(places >= 0)
        rows[places[found]] = found
        # The few runs with several rows are sorted so that the one that counts is the last of each.
        rivals = found[np.bincount(places[found])[places[found]] > 1]
        ranks = [index[name].take(rivals).to_numpy() for name in ("finished", "ok")]
        rivals = rivals[np.lexsort([*ranks, places[rivals]])]
        winners = rivals[np.diff(places[rivals], append=-1) != 0]
        rows[places[winners]] = winners
    return Entries({name: len(part) for name, part in parts.items()}, index, rows)
