"""DataFrames and Parquet files."""

from collections.abc import Mapping
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from pipeline._instances.tables.grids import Grid, check_size, is_large
from solvers import InputError


def from_columns(columns: Mapping[Any, list[Any]], kind: str) -> Grid:
    rows = [[str(name) for name in columns], *map(list, zip_longest(*columns.values()))]
    check_size(len(rows) - 1)
    return Grid(rows, range(len(rows)), kind, typed=True, is_from_columns=True)


def _cells(column: Any) -> list[Any]:
    # Through text, a float32 0.1 stays one tenth.
    cells = [Decimal(str(value)) for value in column.to_numpy()] if column.dtype.kind == "f" else column.tolist()
    return [None if missing else cell for cell, missing in zip(cells, column.isna().tolist(), strict=True)]


def _in_bulk(frame: Any, kind: str) -> Grid | None:
    """Return None if Arrow cannot hold a column as it is."""
    import pyarrow as pa

    from pipeline._instances.tables.sources.columnar import ColumnRows

    columns = []
    for _, column in frame.items():
        try:
            cells = pa.chunked_array([pa.array(column, from_pandas=True)]).combine_chunks()
            if pa.types.is_dictionary(cells.type):
                cells = cells.dictionary_decode()
            if pa.types.is_large_string(cells.type):
                cells = cells.cast(pa.string())
        except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError, OverflowError, TypeError):
            return None
        if column.dtype == object and pa.types.is_floating(cells.type):
            return None  # Its integers may have lost digits.
        columns.append(pa.concat_arrays([pa.nulls(1, cells.type), cells]))
    rows = ColumnRows(columns, {0: [str(name) for name in frame.columns]})
    return Grid(rows, range(len(rows)), kind, typed=True, is_from_columns=True)


def from_frame(frame: Any, kind: str = "DataFrame") -> Grid:
    """Read a pandas DataFrame, or a Series as its one column. An index of names counts as a column."""
    if frame.ndim == 1:
        frame = frame.to_frame("amount" if frame.name is None else frame.name)
    if frame.columns.has_duplicates:
        raise InputError(f"two columns are called {frame.columns[frame.columns.duplicated()][0]!r}")
    check_size(len(frame))
    if frame.index.name is not None or frame.index.inferred_type == "string":
        frame = frame.reset_index(drop=frame.index.name in frame.columns)
    if is_large(len(frame)) and len(frame.columns) and (grid := _in_bulk(frame, kind)):
        return grid
    return from_columns({name: _cells(column) for name, column in frame.items()}, kind)


def from_parquet(data: bytes) -> Grid:
    import pyarrow as pa

    from pipeline._common.parquet import open_parquet

    try:
        file = open_parquet(data)
        check_size(file.metadata.num_rows)
        # As floats, the integers of a column with a null would lose digits.
        frame = file.read(use_threads=False).to_pandas(integer_object_nulls=True, use_threads=False)
    except MemoryError:
        raise
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"it is not a readable Parquet file ({error})") from None
    return from_frame(frame, "Parquet")
