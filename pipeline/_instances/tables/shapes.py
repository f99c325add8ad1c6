"""A column of numbers in bulk. Cells that differ only in their digits read alike, so each shape is read once."""

import re
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline._instances.numerals import numeral
from pipeline._instances.tables.sources.columnar import as_numpy, strings
from solvers._common.digits import MOST_DIGITS, Digits

_ZERO, _NINE = b"09"
_NOT_DIGITS = bytes(code for code in range(256) if not _ZERO <= code <= _NINE)


def _places(shape: str, mark: str) -> int | None:
    """Return how many of the digits are decimals, or None unless the digits alone make the number."""
    read = numeral(shape)
    value = read.value(mark) if read else None
    if value is None or re.search(r"e[-+]?\d", shape, re.IGNORECASE):
        return None
    sign, digits, exponent = Decimal(value).as_tuple()
    if sign or digits != (9,) * shape.count("9"):
        return None
    return -int(exponent)


def _is_readable(shape: str, leading_zero: bool, marks: str) -> bool:
    read = numeral(shape.replace("9", "0", 1) if leading_zero else shape)
    return any(read and read.value(mark) is not None and _places(shape, mark) is not None for mark in marks)


class Shapes:
    """`$1,250.40` has the shape `$9,999.99` and the digits 125040."""

    def __init__(self, texts: pa.StringArray, typed: bool, mark: str | None) -> None:
        """`typed` cells are numbers that Arrow wrote out, so their mark is the point."""
        self.typed = typed
        offsets = np.frombuffer(texts.buffers()[1], np.int32)[texts.offset : texts.offset + len(texts) + 1]
        data = np.frombuffer(texts.buffers()[2] or b"", np.uint8)
        is_digit = (data >= _ZERO) & (data <= _NINE)
        encoded = strings(offsets, np.maximum(data, is_digit * np.uint8(_NINE))).dictionary_encode()
        self.shapes: list[str] = encoded.dictionary.to_pylist()
        self.shape = as_numpy(encoded.indices, np.int32)

        counts = np.array([shape.count("9") for shape in self.shapes], np.int32)[self.shape]
        starts = np.r_[0, np.cumsum(counts)] + np.count_nonzero(is_digit[: offsets[0]])
        digit_bytes = np.frombuffer(data.tobytes().translate(None, _NOT_DIGITS) + b"9", np.uint8)
        leading_zero = digit_bytes[starts[:-1]] == _ZERO
        self.digits, short = _whole_numbers(strings(starts, digit_bytes), counts)

        marks = "." if typed else mark or ".,"
        readable = np.array([[_is_readable(shape, zero, marks) for zero in (False, True)] for shape in self.shapes])
        self.readable = short & readable[self.shape, leading_zero.view(np.uint8)]
        # A zero at either end is all else that bears on which mark is the decimal one.
        self.kind = 4 * self.shape + 2 * leading_zero.view(np.uint8) + (self.digits % 10 == 0)

    def examples(self, places: np.ndarray) -> np.ndarray:
        """Return the first of `places` for each kind of cell. Whatever holds for them holds for the column."""
        first = np.full(4 * len(self.shapes), len(self.kind))
        np.minimum.at(first, self.kind[places], places)
        return first[first < len(self.kind)]

    def under(self, mark: str) -> Digits:
        """Return the numbers under that decimal mark. They mean nothing where a cell is not `readable`."""
        places = [_places(shape, "." if self.typed else mark) or 0 for shape in self.shapes]
        return Digits(self.digits, np.array(places, np.int16)[self.shape])


def _whole_numbers(digits: pa.StringArray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the value of each string of digits, and whether it has one that is short enough."""
    short = counts > 0
    if counts.max() > MOST_DIGITS:
        short &= as_numpy(pc.binary_length(pc.ascii_ltrim(digits, "0")), np.int32) <= MOST_DIGITS
    mask = pa.Array.from_buffers(pa.bool_(), len(short), [None, pa.py_buffer(np.packbits(short, bitorder="little"))])
    values = np.zeros(len(short), np.int64)
    if short.any():
        values[short] = as_numpy(digits.filter(mask).cast(pa.int64()), np.int64)
    return values, short
