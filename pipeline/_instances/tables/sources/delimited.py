"""CSV and its kin: finding the delimiter, and the rows."""

import csv
import io
import re
from collections import Counter

from pipeline._instances.numerals import evidence, numeral
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.tables.grids import OPENING_ROWS, Grid, check_size, is_large
from pipeline._instances.tables.roles import OTHER, names_both
from pipeline._instances.tables.sources.records import records
from solvers import InputError

_DELIMITERS = "\t;|,"
ONE_COLUMN = "\x1f"  # No text holds this delimiter.
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_LABELLED_LINE = re.compile(r'(?m)^([^\W\d][^\d\n:="]*[:=] *\S+)$')  # For example, "Max weight: 10".
_FORMATS = {"\t": "TSV", " ": "text in columns"}


def _widths(sample: str, delimiter: str) -> Counter[int]:
    try:
        return Counter(len(row) for row in csv.reader(io.StringIO(sample), delimiter=delimiter) if len(row) > 1)
    except csv.Error:
        return Counter()


def _gives_a_header(sample: str, delimiter: str, options: ReadOptions) -> bool:
    lines = (line for line in sample.split("\n")[:OPENING_ROWS] if delimiter in line)
    return any(names_both([cell.strip('" ') for cell in line.split(delimiter)], options, OTHER) for line in lines)


def _gives_numbers(sample: str, delimiter: str) -> bool:
    lines = (line for line in sample.split("\n") if delimiter in line)
    return any(numeral(cell.strip('" ')) for line in lines for cell in line.split(delimiter))


def _given_delimiter(options: ReadOptions) -> str | None:
    if options.delimiter is None:
        return None
    delimiter = _DELIMITER_NAMES.get(str(options.delimiter), str(options.delimiter))
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"the delimiter is {delimiter!r}; it must be one character, `tab` or `space`")
    return delimiter


def _likeliest_delimiter(sample: str, options: ReadOptions) -> str:
    scores = {delimiter: max(_widths(sample, delimiter).values(), default=0) for delimiter in _DELIMITERS}
    # Commas occur inside names and numbers too, so another delimiter wins unless it is clearly less regular.
    regular = [each for each in _DELIMITERS if scores[each] >= max(2, 0.75 * max(scores.values()))]
    if len(regular) > 1:
        regular = [each for each in regular if _gives_a_header(sample, each, options)] or regular
        regular = [each for each in regular if _gives_numbers(sample, each)] or regular
    best = next(iter(regular), None)
    return best or next((each for each in _DELIMITERS if scores[each]), " ")


def _is_one_column(sample: str, delimiter: str, options: ReadOptions) -> bool:
    """Return whether each line is one number, though it may hold a comma or a space."""
    lines = [line.strip() for line in sample.split("\n") if line.strip()]
    amounts = [line for line in lines if numeral(line.strip('"'))]
    if len(options.titles) > 1 or not amounts:
        return False
    start = lines.index(amounts[0])
    if 2 * len(amounts) <= len(lines) - start:
        return False
    split = [line for line in amounts if delimiter in line and not line.startswith('"')]
    if not split or options.titles:
        return True
    if start == 0:
        return delimiter == "," == options.decimal
    if delimiter in lines[start - 1]:
        return False
    marks = evidence(map(numeral, split))
    if options.decimal is None and len(split) == len(amounts) and marks == ({","} if delimiter == "," else set()):
        raise InputError(
            f"{split[0]!r} could be one amount or two numbers; use {how_to_set('decimal', ',')} for amounts, "
            "or give each column a title"
        )
    return True


def _lines_as_columns(rows: list[list[str]], options: ReadOptions) -> list[list[str]] | None:
    """Return the items of a text that has a long line of numbers for each title in the order."""
    lines = list(filter(any, rows)) if options.titles else []
    if len(lines) < 2 or len(lines) != len(options.titles) or len(set(map(len, lines))) > 1:
        return None
    is_long = len(lines[0]) > 2 * len(lines) and all(numeral(cell) for line in lines for cell in line)
    return list(map(list, zip(*lines, strict=True))) if is_long else None


def from_text(text: str, options: ReadOptions) -> Grid:
    lines = text.count("\n")
    first_line = 1
    check_size(lines)
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() :]
        first_line = 2
    sample = "\n".join(text[: 2**17].split("\n")[:200])
    stated = _given_delimiter(options) or (declared[1] if declared else None)
    delimiter = stated or _likeliest_delimiter(sample, options)
    if not stated and _is_one_column(sample, delimiter, options):
        delimiter = ONE_COLUMN
    widths = _widths(sample, delimiter)
    width = max(widths, key=lambda each: (widths[each], each), default=1)
    name = _FORMATS.get(delimiter, "CSV")

    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text)
        text = _LABELLED_LINE.sub(r'"\1"', text)  # The spaces in a label do not separate cells.
    elif is_large(lines) and delimiter in _DELIMITERS + ONE_COLUMN:
        from pipeline._instances.tables.sources.columnar import split_in_bulk

        return Grid(*split_in_bulk(text, delimiter, first_line, width), name, delimiter=delimiter)
    rows = []
    numbers = []
    line = first_line
    for row, taken in records(io.StringIO(text), delimiter, first_line, width):
        rows.append(row)
        numbers.append(line)
        line += taken
    if columns := _lines_as_columns(rows, options):
        return Grid(
            columns,
            range(1, len(columns) + 1),
            name,
            delimiter=delimiter,
            items_only=True,
            notes=("each line is read as a column, since there is one for each title",),
        )
    return Grid(rows, numbers, name, delimiter=delimiter)
