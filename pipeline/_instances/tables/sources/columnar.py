"""A large table, kept as Arrow columns, whose rows are made only when they are asked for."""

from array import array
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from pipeline._instances.tables.grids import cell_at
from pipeline._instances.tables.sources.records import records

_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))  # `str.strip` removes these.
_ROWS_AT_ONCE = 2**16
_PARSER_SHARE = 6  # The parser needs this many times the size of the text.


class ColumnRows(Sequence[list[Any]]):
    """`odd` has the rows that do not fit the columns, by place. The columns are blank there."""

    def __init__(self, columns: list[pa.Array], odd: dict[int, list[Any]]) -> None:
        self.columns = columns
        self.odd = odd

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, place: Any) -> Any:
        if place in self.odd:
            return self.odd[place]
        return [cells_of(column.slice(place, 1))[0] for column in self.columns]

    def __iter__(self) -> Iterator[list[Any]]:
        for start in range(0, len(self), _ROWS_AT_ONCE):
            yield from self.take(np.arange(start, min(start + _ROWS_AT_ONCE, len(self))))

    def take(self, places: np.ndarray) -> list[list[Any]]:
        chosen = as_arrow(places.astype(np.int64))
        rows = zip(*(cells_of(column.take(chosen)) for column in self.columns), strict=True)
        return [self.odd.get(place, list(row)) for place, row in zip(places.tolist(), rows, strict=True)]

    def column(self, k: int) -> list[Any]:
        cells = cells_of(self.columns[k]) if k < len(self.columns) else [None] * len(self)
        for place, row in self.odd.items():
            cells[place] = cell_at(row, k)
        return cells

    def texts(self, k: int) -> pa.StringArray | None:
        """Return a column of text or numbers as text, and None for any other column."""
        column = self.columns[k]
        if pa.types.is_string(column.type):
            return column.fill_null("") if column.null_count else column
        if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
            return column.cast(pa.string()).fill_null("")
        return None


def cells_of(column: pa.Array) -> list[Any]:
    if not pa.types.is_floating(column.type):
        return column.to_pylist()
    floats = column.to_numpy(zero_copy_only=False)
    return [None if np.isnan(value) else Decimal(str(value)) for value in floats]


# Arrow's own conversions import pandas, which takes as long as reading the table.
def as_arrow(values: np.ndarray) -> pa.Array:
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(values)])


def as_numpy(values: pa.Array, dtype: type) -> np.ndarray:
    """Convert an array that has no nulls."""
    if dtype is bool:
        return as_numpy(values.cast(pa.uint8()), np.uint8).astype(bool)
    return np.frombuffer(values.buffers()[1], dtype, values.offset + len(values))[values.offset :]


def strings(offsets: np.ndarray, data: Any) -> pa.StringArray:
    return pa.StringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets.astype(np.int32)), pa.py_buffer(data))


def _lines(data: bytes) -> pa.StringArray:
    return strings(np.r_[0, np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1], data)


def _regular(lines: pa.StringArray, delimiter: str, width: int) -> np.ndarray:
    """Return which lines are a whole record of `width` cells that Arrow and `csv` split alike."""
    offsets = np.frombuffer(lines.buffers()[1], np.int32)
    data = np.frombuffer(lines.buffers()[2], np.uint8)
    if not (data == ord('"')).any():  # Then counting the delimiters will do, and is far quicker.
        marks = np.flatnonzero(data == ord(delimiter))
        if width > 1 and len(marks) == (width - 1) * len(lines):
            firsts = marks[:: width - 1]
            lasts = marks[width - 2 :: width - 1]
            if (firsts >= offsets[:-1]).all() and (lasts < offsets[1:]).all():
                return np.ones(len(lines), bool)
    mark = rf"\x{ord(delimiter):02x}"
    cell = rf'(?:"(?:[^"\n]|"")*"| *(?:[^ "\n{mark}][^\n{mark}]*)?)'
    return as_numpy(pc.match_substring_regex(lines, rf"^{mark.join([cell] * width)}\n$"), bool)


def _odd_records(
    lines: pa.StringArray, delimiter: str, first_line: int, width: int
) -> Iterator[tuple[int, int, list[str]]]:
    """Yield the first line, the line after the last, and the cells of each record that is not regular."""
    end = 0
    for start in np.flatnonzero(~_regular(lines, delimiter, width)).tolist():
        if start >= end:
            onward = (lines[k].as_py() for k in range(start, len(lines)))
            row, taken = next(records(onward, delimiter, first_line + start, width))
            end = start + taken
            yield start, end, row


def _parse(data: pa.Buffer, delimiter: str, width: int) -> Iterator[pa.Array]:
    # Arrow's parser aborts the process if memory runs out. Asking for its share first raises MemoryError instead.
    pa.allocate_buffer(_PARSER_SHARE * data.size)
    titles = [str(k) for k in range(width)]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(data),
        pyarrow.csv.ReadOptions(column_names=titles, use_threads=False, block_size=min(data.size + 1, 2**31 - 1)),
        pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(titles, pa.string()), check_utf8=False),
    )
    for column in table.columns:
        yield pc.utf8_trim(column.chunk(0) if column.num_chunks == 1 else column.combine_chunks(), _SPACES)


def split_in_bulk(text: str, delimiter: str, first_line: int, width: int) -> tuple[ColumnRows, Sequence[int]]:
    """Return the rows of delimited text, as `records` gives them, and their numbers."""
    data = text.replace("\xa0", " ").encode()
    if not data.endswith(b"\n"):
        data += b"\n"
    lines = _lines(data)
    offsets = np.frombuffer(lines.buffers()[1], np.int32)
    starts_record = np.ones(len(lines), bool)
    odd: dict[int, list[Any]] = {}
    # Written into Arrow's own memory: its threads must not be left holding a Python object at exit.
    regular = pa.BufferOutputStream()
    view = memoryview(data)
    blank = (delimiter * (width - 1) + "\n").encode()
    copied = continued = 0
    for start, end, row in _odd_records(lines, delimiter, first_line, width):
        regular.write(view[copied : offsets[start]])
        regular.write(blank)
        copied = offsets[end]
        odd[start - continued] = row
        starts_record[start + 1 : end] = False
        continued += end - start - 1
    regular.write(view[copied:])
    del data, view, lines
    numbers = array("i", (np.flatnonzero(starts_record) + first_line).astype(np.intc).tobytes())
    columns = list(_parse(regular.getvalue(), delimiter, width))
    del regular
    pa.default_memory_pool().release_unused()
    return ColumnRows(columns, odd), numbers
