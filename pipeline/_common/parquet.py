"""These functions read Parquet on the calling thread.

Arrow's own threads can abort the process if they still hold a Python object at exit.
"""

from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq


def open_parquet(source: bytes | IO[bytes], encoded: list[str] | None = None) -> pq.ParquetFile:
    """Read from it with `use_threads=False`. The columns in `encoded` come dictionary-encoded."""
    file = pa.BufferReader(source) if isinstance(source, bytes) else source
    return pq.ParquetFile(file, read_dictionary=encoded, pre_buffer=False, page_checksum_verification=True)


def read_parquet(source: bytes | IO[bytes], columns: list[str] | None = None) -> pa.Table:
    return open_parquet(source).read(columns, use_threads=False)
