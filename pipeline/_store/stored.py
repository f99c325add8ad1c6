"""The reader's side of a results folder, which may be finished or not."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import pyarrow as pa
import pyarrow.compute as pc

from pipeline._common.errors import StoreError
from pipeline._common.parquet import read_parquet
from pipeline._common.text import warn
from pipeline._store.corrections import WHY_WITHDRAWN
from pipeline._store.derive import TRACE_COLUMNS, joined, read_filtered, read_groups, suite_runs, unnested_traces
from pipeline._store.folder import Folder
from pipeline._store.instances import INSTANCES
from pipeline._store.journal import Journal, are_faults
from pipeline._store.manifest import read_manifest
from pipeline._store.optima import OPTIMUM, Optimum, gather_optima
from pipeline._store.plans import PLANNED, read_plan
from pipeline._store.schema import FINDINGS, RUNS, TRACES, conformed, subset

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


def _frame(table: pa.Table) -> "pd.DataFrame":
    import pandas as pd

    frame = table.to_pandas(use_threads=False)
    for name in table.column_names:
        if name.endswith("_scaled") and table[name].type == pa.int64():  # as floats they would lose digits
            frame[name] = table[name].to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
    return frame


class Stored:
    def __init__(self, folder: str | os.PathLike[str], journal: Journal | None = None) -> None:
        """A driver gives its own `journal`, which saves reading it."""
        if journal is not None:
            self.journal = journal
        self.files = Folder(folder)
        self.folder: str = str(self.files)
        self.manifest: dict[str, Any] = read_manifest(self.files)
        # While a driver is at work, or after it was killed, only the journal is up to date.
        self._is_derived = bool(self.manifest["derived"]) and self.files.exists("runs.parquet")

    @contextmanager
    def reading(self, name: str) -> Iterator[None]:
        try:
            yield
        except (OSError, pa.ArrowException) as error:
            cause = "is missing" if isinstance(error, FileNotFoundError) else f"is damaged ({error})"
            raise StoreError(f"{self.folder}/{name} {cause}; the same `pipeline run` writes it again") from None

    def _table(self, name: str, columns: list[str] | None = None) -> pa.Table:
        with self.reading(name), self.files.open(name) as file:
            return read_parquet(file, columns)

    @cached_property
    def plan(self) -> pa.Table:
        """The texts that repeat, but for `instance_id` and `label`, are dictionary-encoded."""
        with self.reading(PLANNED):
            return read_plan(self.files)

    @cached_property
    def journal(self) -> Journal:
        journal = Journal(self.files)
        for name in journal.damaged:
            warn(f"{self.folder}/journal/{name} is damaged; `pipeline run` recovers its runs or does them again")
        return journal

    def _retrying(self, read: Callable[[], T]) -> T:
        """Read again if a running driver has merged journal parts in the meantime."""
        while True:
            try:
                return read()
            except FileNotFoundError:
                del self.journal

    def pieces(self, columns: list[str]) -> Iterator[pa.Table]:
        """Yield the runs in pieces of bounded size."""
        if self._is_derived:
            with self.reading("runs.parquet"):
                for group in read_groups(self.files, "runs.parquet", columns):
                    yield conformed(group, subset(RUNS, columns))
        else:
            findings = ["run_id", *(name for name in columns if name in FINDINGS.names)]
            yield from (piece.select(columns) for piece in joined(suite_runs(self.plan), self.journal, findings))

    @cached_property
    def withdrawn(self) -> pa.Array:
        """The ids of the planned runs whose proof, bound or infeasibility no longer counts."""
        may_have_some = any(each["origin"]["name"] == "highs" for each in self.manifest["suite"]["solvers"])
        may_have_some |= "rules" in self._table(INSTANCES, ["problem"])["problem"].to_pylist()
        if not may_have_some or not self.journal.has_withdrawn_runs:
            return pa.array([], pa.string())
        run_ids = self.plan["run_id"].combine_chunks()
        withdrawn = run_ids.filter(self.journal.look_up(run_ids).withdrawn)
        if len(withdrawn):
            warn(
                f"the proofs of {len(withdrawn):,} run(s) in {self.folder} {WHY_WITHDRAWN}. They do not count as "
                "proofs, and the same `pipeline run` does those runs again"
            )
        return withdrawn

    def run_table(self, columns: list[str]) -> pa.Table:
        empty = RUNS.empty_table().select(columns)
        table = self._retrying(lambda: pa.concat_tables([empty, *self.pieces(columns)]))
        if {"status", "error"} <= set(columns) and (faults := int(are_faults(table).sum())):
            warn(
                f"{faults:,} run(s) in {self.folder} are stored as failures of their solver, where the machine was or "
                "may have been at fault; the same `pipeline run` does them again"
            )
        return table

    def rows_of(self, run_ids: list[str], columns: list[str]) -> list[dict[str, Any]]:
        """Return the rows of a few runs without holding the others in memory. `columns` must include `run_id`."""
        ids = pa.array(run_ids, pa.string())

        def read() -> list[dict[str, Any]]:
            pieces = (piece.filter(pc.is_in(piece["run_id"], ids)) for piece in self.pieces(columns))
            return [row for piece in pieces for row in piece.to_pylist()]

        return self._retrying(read)

    def run_frame(self, columns: list[str]) -> "pd.DataFrame":
        return _frame(self.run_table(columns))

    def trace_frame(self, run_ids: list[str]) -> "pd.DataFrame":
        ids = pa.array(run_ids, pa.string())

        def from_journal() -> list[pa.Table]:
            return [unnested_traces(table) for _, table in self.journal.tables(ids, ["run_id", *TRACE_COLUMNS])]

        if self._is_derived:
            with self.reading("traces.parquet"):
                pieces = list(read_filtered(self.files, "traces.parquet", TRACES, ids))
        else:
            pieces = self._retrying(from_journal)
        return _frame(pa.concat_tables([TRACES.empty_table(), *pieces]))

    def known_optima(self) -> dict[str, Optimum]:
        """Return what is known of each instance's optimum without any run, by content hash."""
        rows = self._table(INSTANCES, ["instance_id", "stated_optimum_scaled", "minimize"]).to_pylist()
        return {
            row["instance_id"]: Optimum.of(row["instance_id"], row["stated_optimum_scaled"], bool(row.get("minimize")))
            for row in rows
        }

    def instance_table(self, columns: list[str] | None) -> pa.Table:
        """Return the instances with what is known of their optima. `columns` must include `FEATURES`."""
        table = self._table(INSTANCES, columns)
        if not len(self.withdrawn) and self._is_derived:
            return table
        keys = table["instance_id"].to_pylist()
        decimals = table["profit_decimals"].to_pylist()
        optima = gather_optima(self.known_optima(), self.plan, self.journal, self.manifest["suite"]["solvers"])
        rows = [optima[key].columns(places) for key, places in zip(keys, decimals, strict=True)]
        for name, kind in OPTIMUM.items():
            table = table.set_column(table.column_names.index(name), name, pa.array([row[name] for row in rows], kind))
        return table

    def instance_frame(self, columns: list[str] | None) -> "pd.DataFrame":
        return _frame(self.instance_table(columns))
