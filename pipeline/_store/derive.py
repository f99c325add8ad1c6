"""This writes runs.parquet and traces.parquet from the plan and the journal, and restores a lost journal from them."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline._common.parquet import open_parquet, read_parquet
from pipeline._store.folder import Folder
from pipeline._store.journal import PART_BYTES, Journal
from pipeline._store.plans import ROWS_AT_ONCE
from pipeline._store.schema import FINDINGS, JOURNAL, PLAN, RUNS, TRACES, conformed, parquet_writer

TRACE_COLUMNS = [f"trace_{name}" for name in TRACES.names[1:]]


def suite_runs(plan: pa.Table) -> pa.Table:
    """Return the rows of the suite's own runs, without the runs that find the optima."""
    return plan.filter(pc.is_valid(plan["label"]))


def _gathered(pieces: Iterable[tuple[Any, pa.Table]]) -> Iterator[list[tuple[Any, pa.Table]]]:
    held = []
    size = 0
    for places, table in pieces:
        held.append((places, table))
        size += table.nbytes
        if size > PART_BYTES:
            yield held
            held = []
            size = 0
    if held:
        yield held


def joined(plan: pa.Table, journal: Journal, columns: list[str] | None = None) -> Iterator[pa.Table]:
    """Yield the plan's columns beside the journal's, in pieces of bounded size, each in the plan's order."""
    plan = plan.combine_chunks()
    for pieces in _gathered(journal.tables(plan["run_id"], columns)):
        places = np.concatenate([each for each, _ in pieces])
        findings = pa.concat_tables(each for _, each in pieces).drop_columns("run_id").combine_chunks()
        by_place = places.argsort()
        for start in range(0, len(places), ROWS_AT_ONCE):
            order = by_place[start : start + ROWS_AT_ONCE]
            table = conformed(plan.take(places[order]), PLAN)
            for field, column in zip(findings.schema, findings.columns, strict=True):
                table = table.append_column(field, column.take(order))
            yield table


def unnested_traces(piece: pa.Table) -> pa.Table:
    owners = pc.list_parent_indices(piece[TRACE_COLUMNS[0]].combine_chunks())
    columns = [piece["run_id"].take(owners), *(pc.list_flatten(piece[name]) for name in TRACE_COLUMNS)]
    return pa.table(columns, schema=TRACES)


def write_derived(folder: Folder, plan: pa.Table, journal: Journal) -> None:
    with (
        folder.writing("runs.parquet") as runs_file,
        folder.writing("traces.parquet") as traces_file,
        parquet_writer(runs_file, RUNS) as runs,
        parquet_writer(traces_file, TRACES) as traces,
    ):
        for piece in joined(suite_runs(plan), journal):
            runs.write_table(conformed(piece, RUNS))
            traces.write_table(unnested_traces(piece))


def read_groups(folder: Folder, name: str, columns: list[str] | None = None) -> Iterator[pa.Table]:
    with folder.open(name) as file:
        parquet = open_parquet(file)
        for group in range(parquet.num_row_groups):
            yield parquet.read_row_group(group, columns, use_threads=False)


def read_filtered(folder: Folder, name: str, schema: pa.Schema, run_ids: pa.Array) -> Iterator[pa.Table]:
    with folder.open(name) as file:
        parquet = open_parquet(file, encoded=["run_id"])
        for group in range(parquet.num_row_groups):
            ids = parquet.read_row_group(group, ["run_id"], use_threads=False)["run_id"].combine_chunks()
            wanted = pc.is_in(ids.dictionary, run_ids).take(ids.indices)
            if wanted.true_count:
                yield conformed(parquet.read_row_group(group, use_threads=False).filter(wanted), schema)


def _with_traces(runs: pa.Table, folder: Folder) -> pa.Table:
    ids = runs["run_id"].combine_chunks()
    traces = pa.concat_tables([TRACES.empty_table(), *read_filtered(folder, "traces.parquet", TRACES, ids)])
    owners = pc.index_in(traces["run_id"], ids).to_numpy()
    traces = traces.take(owners.argsort(kind="stable"))
    offsets = pa.array(np.append(0, np.bincount(owners, minlength=len(ids)).cumsum()), pa.int32())
    lists = [pa.ListArray.from_arrays(offsets, traces[name].combine_chunks()) for name in TRACES.names[1:]]
    return pa.table([ids, *runs.select(FINDINGS.names).columns, *lists], names=JOURNAL.names).cast(JOURNAL)


def recover(folder: Folder, journal: Journal) -> int:
    """Put back into the journal the runs that only the derived files still have. Return how many."""
    count = 0
    try:
        with folder.open("runs.parquet") as file:
            stored = read_parquet(file, ["run_id"])["run_id"].combine_chunks()
        lost = stored.filter(journal.unknown(stored))
        if len(lost):
            for runs in read_filtered(folder, "runs.parquet", RUNS, lost):
                journal.append(_with_traces(runs, folder))
                count += len(runs)
    except (OSError, pa.ArrowException):
        pass  # The derived files are absent or damaged too, so those runs are done again.
    return count
