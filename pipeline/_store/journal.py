"""The journal: immutable Parquet parts, each named for its checksum. Everything else about runs is derived from it."""

import hashlib
import re
import time
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pipeline._common.parquet import read_parquet
from pipeline._store.folder import Folder
from pipeline._store.index import INDEXED, Entries, index_of, look_up
from pipeline._store.schema import JOURNAL, conformed, subset, to_bytes

PART_BYTES = 2**23  # in memory; sorting and encoding a part takes many times this
_NAME = re.compile(r"\d+-(\d+)-([0-9a-f]{16})\.parquet")
_MOST_SMALL_PARTS = 32


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


class Journal:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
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
        """False if a running driver merged parts away in the meantime."""
        self._index, self.damaged = {}, []
        for name in self.folder.sizes("journal"):
            if not name.endswith(".parquet") or name.startswith("."):
                continue
            try:
                data = self.folder.read(f"journal/{name}")
            except FileNotFoundError:
                return False
            if (match := _NAME.fullmatch(name)) and match[2] == checksum(data):
                self._index[name] = index_of(read_parquet(data, INDEXED))
            else:
                self.damaged.append(name)
        return True

    def append(self, table: pa.Table) -> None:
        data = to_bytes(table)
        # A name sorts after all before it, whatever the clock says, so that a merged part supersedes its sources.
        serial = max(time.time_ns(), int(self.parts[-1].partition("-")[0]) + 1 if self.parts else 0)
        name = f"{serial}-{table.nbytes}-{checksum(data)}.parquet"
        self.folder.write(f"journal/{name}", data)
        self._index = self._index | {name: index_of(table)}  # a new dict, as another thread may be reading the old

    def look_up(self, run_ids: pa.Array | pa.ChunkedArray) -> Entries:
        """For distinct runs."""
        return look_up(self._index, run_ids)

    def unknown(self, run_ids: pa.Array) -> pa.Array:
        """Which of these runs have no row at all."""
        known = pa.chunked_array([index["run_id"].combine_chunks() for index in self._index.values()], pa.string())
        return pc.invert(pc.is_in(run_ids, known))

    def succeeded(self, run_ids: list[str]) -> list[str]:
        """Those of a few runs that are stored as `ok`."""
        if not run_ids or not self._index:
            return []
        index = pa.concat_tables(self._index.values())
        wanted = pc.is_in(index["run_id"], pa.array(run_ids, pa.string()))
        return index["run_id"].filter(pc.and_(wanted, index["ok"])).unique().to_pylist()

    def tables(
        self, run_ids: pa.Array | pa.ChunkedArray, columns: list[str] | None = None
    ) -> Iterator[tuple[NDArray[np.intp], pa.Table]]:
        """The rows that count for these runs, a part at a time, with their places among the runs."""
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
        if len(small) <= _MOST_SMALL_PARTS:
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
