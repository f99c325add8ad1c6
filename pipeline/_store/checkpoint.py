"""The progress of each split run, from which a stopped run continues. Losing this file costs only time."""

import json
import time
from dataclasses import astuple
from typing import Any

from pipeline._common.records import PartialResult
from pipeline._store.journal import Journal, checksum
from solvers._runs.proof import ProofRange
from solvers._runs.split import Shard

CHECKPOINT = "checkpoint"
_SAVE_SECONDS = 2.0


def _shard(fields: list[Any]) -> Shard | ProofRange:
    if len(fields) == 4:
        start, stop, seconds, improvements = fields
        return Shard(start, stop, seconds, list(map(tuple, improvements)))
    start, stop, seconds, bound, key, finds, selected = fields
    return ProofRange(start, stop, seconds, bound, key, list(map(tuple, finds)), selected)


def _parts_in(data: bytes) -> dict[str, PartialResult]:
    """The file has a line with its checksum, and then JSON. A damaged one holds nothing."""
    stated, _, content = data.partition(b"\n")
    if stated != checksum(content).encode():
        return {}
    stored = json.loads(content)
    return {
        run_id: PartialResult(_shard(shard), cpu_seconds, units)
        for run_id, (shard, cpu_seconds, units) in stored.items()
    }


class Checkpoint:
    """`parts` holds, by run, the units from 0 up that are done. A run stays in it until the journal has its result."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._folder = journal.folder
        self._saved_at = time.monotonic()
        self._exists = self._folder.exists(CHECKPOINT)
        self.parts = _parts_in(self._folder.read(CHECKPOINT)) if self._exists else {}

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at > _SAVE_SECONDS:
            self.save()

    def save(self) -> None:
        for run_id in self._journal.succeeded(list(self.parts)):
            del self.parts[run_id]
        if self.parts:
            content = json.dumps({run_id: astuple(part) for run_id, part in self.parts.items()}).encode()
            self._folder.write(CHECKPOINT, checksum(content).encode() + b"\n" + content)
        elif self._exists:
            self._folder.remove(CHECKPOINT)
        self._exists = bool(self.parts)
        self._saved_at = time.monotonic()
