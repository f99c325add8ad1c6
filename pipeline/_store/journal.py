"""The journal, which holds every finished run. Everything else about runs is derived from it.

It is a folder of Parquet files, called parts. A part never changes, and its name holds its checksum. Only an index of a
few columns, 55 bytes for each row, is kept in memory.
"""

import hashlib
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pipeline._common.claims import have_failed
from pipeline._common.parquet import read_parquet
from pipeline._common.records import INFEASIBLE, STORED_FAULT
from pipeline._store import corrections
from pipeline._store.folder import Folder
from pipeline._store.schema import JOURNAL, conformed, subset, to_bytes

PART_BYTES = 2**23  # This is the size in memory. Sorting and encoding a part takes many times as much.
_NAME = re.compile(r"\d+-(\d+)-([0-9a-f]{16})\.parquet")
_MAX_SMALL_PARTS = 32
_INDEXED = [*corrections.COLUMNS, "error", "finished", "profit_scaled"]
_INDEX = pa.schema(
    {
        "run_id": pa.string(),
        "ok": pa.bool_(),
        "fault": pa.bool_(),
        "withdrawn": pa.bool_(),
        "finished": pa.int64(),
        "profit": pa.int64(),
        "bound": pa.int64(),
        "conflict": pa.string(),
    }
)


def are_faults(rows: pa.Table) -> NDArray[np.bool_]:
    """Return which rows blame a solver for a fault of the machine, as rows of format 1 could."""
    if rows["error"].null_count == len(rows):
        return np.zeros(len(rows), np.bool_)
    texts = pc.binary_join_element_wise(rows["status"], rows["error"], ": ")
    return pc.match_substring_regex(texts, STORED_FAULT).fill_null(False).to_numpy()


def _index_of(rows: pa.Table, withdrawn: NDArray[np.bool_]) -> pa.Table:
    """A withdrawn run keeps its profit in the index, but not its bound or its conflict."""
    ok = ~have_failed(rows["status"]) & ~withdrawn
    finished = rows["finished"].cast(pa.int64())
    bounds = pc.if_else(withdrawn, None, rows["bound_scaled"])
    conflicts = pc.if_else(pc.and_not(pc.equal(rows["status"], INFEASIBLE), withdrawn), rows["error"], None)
    columns = [rows["run_id"], ok, are_faults(rows), withdrawn, finished, rows["profit_scaled"], bounds, conflicts]
    return pa.table(columns, schema=_INDEX)


@dataclass(frozen=True)
class Entries:
    """The journal row that counts for each of some runs. It is a success if there is one, or else the latest row."""

    parts: dict[str, int]  # the number of rows in each part
    index: pa.Table  # of all the parts, end to end
    rows: NDArray[np.intp]  # in the index; -1 for a run that has none

    def column(self, name: str) -> pa.ChunkedArray:
        """Return a column of the index. It is null for a run that has no row."""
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
    def withdrawn(self) -> NDArray[np.bool_]:
        """Which runs have a result whose claim no longer counts, as `corrections` explains."""
        return self._holds("withdrawn")

    @property
    def stored(self) -> NDArray[np.bool_]:
        """Which runs have a result. A fault of the machine is none."""
        return (self.rows >= 0) & ~self.faults

    def missing(self, retry_failed: bool) -> NDArray[np.intp]:
        return np.flatnonzero(~(self.ok if retry_failed else self.stored) | self.withdrawn)

    def by_part(self) -> Iterator[tuple[str, NDArray[np.intp], NDArray[np.intp]]]:
        """Yield each part that has results, with the places of its runs in the plan and their rows in the part."""
        places = np.flatnonzero(self.stored)
        places = places[self.rows[places].argsort()]
        rows = self.rows[places]
        first = 0
        for name, length in self.parts.items():
            start, stop = rows.searchsorted([first, first + length])
            if stop > start:
                yield name, places[start:stop], rows[start:stop] - first
            first += length


def _look_up(parts: dict[str, pa.Table], run_ids: pa.Array | pa.ChunkedArray) -> Entries:
    index = pa.concat_tables([_INDEX.empty_table(), *parts.values()])
    rows = np.full(len(run_ids), -1, np.intp)
    if len(index):
        places = pc.index_in(index["run_id"], run_ids).fill_null(-1).to_numpy()
        found = np.flatnonzero(places >= 0)
        rows[places[found]] = found
        # The few runs with several rows are sorted so that the one that counts is the last of each.
        repeated = found[np.bincount(places[found])[places[found]] > 1]
        ranks = [index[name].take(repeated).to_numpy() for name in ("finished", "ok")]
        repeated = repeated[np.lexsort([*ranks, places[repeated]])]
        winners = repeated[np.diff(places[repeated], append=-1) != 0]
        rows[places[winners]] = winners
    return Entries({name: len(part) for name, part in parts.items()}, index, rows)


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


class Journal:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._corrections = corrections.Corrections(folder)
        self._index: dict[str, pa.Table] = {}  # by part, oldest first
        self.damaged: list[str] = []
        while not self._scan():
            pass

    def __len__(self) -> int:
        """The number of rows, those that are superseded included."""
        return sum(map(len, self._index.values()))

    @property
    def parts(self) -> list[str]:
        return list(self._index)

    def _scan(self) -> bool:
        """Read the index of every part. Return False if a running driver merged parts in the meantime."""
        self._index = {}
        self.damaged = []
        for name in self.folder.sizes("journal"):
            if not name.endswith(".parquet") or name.startswith("."):
                continue
            try:
                data = self.folder.read(f"journal/{name}")
            except FileNotFoundError:
                return False
            if (match := _NAME.fullmatch(name)) and match[2] == checksum(data):
                rows = read_parquet(data, _INDEXED)
                self._index[name] = _index_of(rows, self._corrections.are_withdrawn(rows))
            else:
                self.damaged.append(name)
        return True

    def append(self, table: pa.Table) -> None:
        data = to_bytes(table)
        # A name sorts after all before it, whatever the clock says, so that a merged part supersedes its sources.
        serial = max(time.time_ns(), int(self.parts[-1].partition("-")[0]) + 1 if self.parts else 0)
        name = f"{serial}-{table.nbytes}-{checksum(data)}.parquet"
        self.folder.write(f"journal/{name}", data)
        index = _index_of(table, self._corrections.are_withdrawn(table))
        self._index = self._index | {name: index}  # a new dict, as another thread may be reading the old

    def look_up(self, run_ids: pa.Array | pa.ChunkedArray) -> Entries:
        """Find the row that counts for each of these runs, which must be distinct."""
        return _look_up(self._index, run_ids)

    @property
    def has_withdrawn_runs(self) -> bool:
        return any(pc.any(index["withdrawn"]).as_py() for index in self._index.values())

    def unknown(self, run_ids: pa.Array) -> pa.Array:
        """Return which of these runs have no row at all."""
        known = pa.chunked_array([index["run_id"].combine_chunks() for index in self._index.values()], pa.string())
        return pc.invert(pc.is_in(run_ids, known))

    def succeeded(self, run_ids: list[str]) -> list[str]:
        """Return those of a few runs that are stored as `ok`."""
        if not run_ids or not self._index:
            return []
        index = pa.concat_tables(self._index.values())
        wanted = pc.is_in(index["run_id"], pa.array(run_ids, pa.string()))
        return index["run_id"].filter(pc.and_(wanted, index["ok"])).unique().to_pylist()

    def tables(
        self, run_ids: pa.Array | pa.ChunkedArray, columns: list[str] | None = None
    ) -> Iterator[tuple[NDArray[np.intp], pa.Table]]:
        """Yield the rows that count for these runs, one part at a time, with their places among the runs."""
        for name, places, rows in self.look_up(run_ids).by_part():
            table = read_parquet(self.folder.read(f"journal/{name}"), columns)
            yield places, conformed(table.take(rows), subset(JOURNAL, columns))

    def set_damaged_aside(self) -> None:
        for name in self.damaged:
            self.folder.rename(f"journal/{name}", f"journal/{name}.damaged")

    def compact(self) -> None:
        """Merge small parts once there are many, so that long runs do not leave a file each."""
        sizes = {name: int(name.split("-")[1]) for name in self.parts}
        small = [name for name, size in sizes.items() if size < PART_BYTES // 8]
        if len(small) <= _MAX_SMALL_PARTS:
            return
        # A part that has gone bad since the start is left for the next scan to report.
        contents = {name: self.folder.read(f"journal/{name}") for name in small}
        sound = {name: read_parquet(data) for name, data in contents.items() if checksum(data) in name}
        # Promoting keeps every column of any part, one from a later version too.
        self.append(
            pa.concat_tables([JOURNAL.empty_table(), *sound.values()], promote_options="default").combine_chunks()
        )
        self._index = {name: index for name, index in self._index.items() if name not in sound}
        for name in sound:
            self.folder.remove(f"journal/{name}")
