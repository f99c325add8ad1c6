"""The stored format. A released version's files must open for good: add columns, never change one."""

from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline._common.claims import ADDED_COLUMNS

# Format 2 has columns that format 1 lacks. Its readers take files with fewer or more, so another needs no new version.
FORMAT_VERSION = 3

# What a run found. A `_scaled` number is the exact integer; the instance's decimals turn it into the user's units.
FINDINGS = pa.schema(
    {
        "status": pa.string(),
        "stop_reason": pa.string(),
        "profit": pa.float64(),
        "weight": pa.float64(),
        "selected": pa.list_(pa.int32()),
        "bound": pa.float64(),
        "optimal": pa.bool_(),
        "evaluations": pa.int64(),
        "wall_seconds": pa.float64(),
        "cpu_seconds": pa.float64(),
        "node": pa.string(),
        "error": pa.string(),
        "details": pa.string(),
        "profit_scaled": pa.int64(),
        "weight_scaled": pa.int64(),
        "bound_scaled": pa.int64(),
        "finished": pa.timestamp("us"),
        **ADDED_COLUMNS,
    }
)
PLAN = pa.schema(
    {
        "run_id": pa.string(),
        "instance": pa.string(),
        "instance_id": pa.string(),
        "problem": pa.string(),
        "solver": pa.string(),
        "label": pa.string(),  # null for the run of `exact` that finds an instance's optimum
        "params": pa.string(),
        "repeat": pa.int32(),
        "seed": pa.int64(),
    }
)
RUNS = pa.schema([*PLAN, *FINDINGS])
TRACES = pa.schema({"run_id": pa.string(), "evaluations": pa.int64(), "seconds": pa.float64(), "profit": pa.float64()})
JOURNAL = pa.schema(
    [
        PLAN.field("run_id"),
        *FINDINGS,
        *(pa.field(f"trace_{f.name}", pa.list_(f.type)) for f in list(TRACES)[1:]),
    ]
)


def conformed(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """Return the schema's columns, in its types. A column that was added after the table was written is null."""
    present = set(table.column_names)
    if missing := set(schema.names) - present - ADDED_COLUMNS.keys():
        raise pa.ArrowInvalid(f"it has no column {min(missing)}")
    columns = [
        table[field.name].cast(field.type) if field.name in present else pa.nulls(len(table), field.type)
        for field in schema
    ]
    return pa.table(columns, schema=schema)


def subset(schema: pa.Schema, columns: list[str] | None) -> pa.Schema:
    return schema if columns is None else pa.schema([schema.field(name) for name in columns])


def parquet_writer(file: IO[bytes] | Any, schema: pa.Schema) -> pq.ParquetWriter:
    texts = [field.name for field in schema if field.type == pa.string()]
    # Rising positions take about a bit each as differences.
    deltas = {"selected.list.element": "DELTA_BINARY_PACKED"} if "selected" in schema.names else None
    return pq.ParquetWriter(
        file,
        schema,
        compression="zstd",
        use_dictionary=texts,
        column_encoding=deltas,
        write_page_checksum=True,
    )


def to_bytes(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    with parquet_writer(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()
