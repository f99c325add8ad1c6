"""The files `published` and `best_known` of `[report]`, which hold figures from other papers.

Their rows are stored in the manifest, so that a report needs nothing but the results folder.
"""

import csv
import io
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from pipeline._instances.instance import Instance
from pipeline._instances.numerals import evidence, numeral, plain_text
from pipeline._instances.text import decode, read_bytes
from solvers import InputError
from solvers._common.errors import unknown
from solvers._common.numbers import SUM_LIMIT

Row = dict[str, Any]

QUOTED_COLUMNS = ("instance", "solver", "best", "mean", "std", "runs")
BEST_KNOWN_COLUMNS = ("instance", "value", "source")
_NUMBERS = ("best", "mean", "std", "runs", "value")
_ABSENT = ("", "-", "–", "—", "na", "n/a", "nan")
_MOST_NOTES = 5


def _lines(path: Path) -> tuple[list[tuple[int, list[str]]], str]:
    """Return the lines that are not empty, with their numbers, and the delimiter."""
    text = decode(read_bytes(path))[0]
    if text.startswith("sep="):  # Excel's way to name the delimiter
        text = text[text.find("\n") :]
    delimiter = max(",;\t", key=text.strip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    return [(number, cells) for number, cells in lines if any(cells)], delimiter


def _number(cell: str, column: str, marks: set[str]) -> str | int | None:
    """Return a count of runs, or a figure as exact text. `marks` has the decimal marks that the file may use."""
    if cell.lower() in _ABSENT:
        return None
    found = numeral(cell)
    readings = [found.value(mark) for mark in marks] if found and not found.percent else []
    values = {reading for reading in readings if reading is not None}
    if len(values) > 1:
        raise InputError(f"the {column} {cell!r} can be read in two ways; write it without a thousands separator")
    value = next(iter(values), None)
    if value is None or not -SUM_LIMIT <= value <= SUM_LIMIT:
        raise InputError(f"the {column} {cell!r:.40} is not a number below 2^62")
    if column == "runs" and (value < 1 or value != int(value)):
        raise InputError(f"runs is {cell!r}, which is not a whole number above 0")
    return int(value) if column == "runs" else plain_text(value)


def _rows(path: Path, columns: tuple[str, ...], required: tuple[str, ...]) -> dict[int, Row]:
    """Return the rows by line. Other columns than ours are allowed, for the user's own notes."""
    lines, delimiter = _lines(path)
    header = [cell.lower() for cell in lines[0][1]] if lines else []
    for name in columns:
        if header.count(name) > 1 or (name in required and name not in header):
            raise InputError(f"its first line must name the column `{name}` once; the columns are {', '.join(columns)}")
    cells_by_line = {}
    for number, cells in lines[1:]:
        if any(cells[len(header) :]):
            raise InputError(f"line {number} has {len(cells)} cells, but the first line names {len(header)} columns")
        cells_by_line[number] = dict.fromkeys(columns, "") | dict(zip(header, cells, strict=False))

    figures = (numeral(texts[name]) for texts in cells_by_line.values() for name in columns if name in _NUMBERS)
    marks = evidence(figures) or ({".", ","} if delimiter == ";" else {"."})
    rows = {}
    for number, texts in cells_by_line.items():
        try:
            row = {name: _number(texts[name], name, marks) if name in _NUMBERS else texts[name] for name in columns}
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        if empty := [name for name in required if name not in _NUMBERS and not row[name]]:
            raise InputError(f"line {number} has no {empty[0]}")
        rows[number] = row
    return rows


def _matched(rows: dict[int, Row], path: Path, instances: Mapping[str, Instance], notes: list[str]) -> list[Row]:
    """Give each row its `instance_id`. A paper may list more instances than the suite has, so that is no error."""
    keys = {instance.name: key for key, instance in instances.items()}
    first_lines: dict[tuple[str, str], int] = {}
    missing: dict[str, int] = {}
    for number, row in rows.items():
        first = first_lines.setdefault((row["instance"], row.get("solver", "")), number)
        if first != number:
            raise InputError(f"lines {first} and {number} both give figures for {row['instance']}; remove one")
        row["instance_id"] = keys.get(row["instance"])
        if not row["instance_id"]:
            missing.setdefault(row["instance"], number)
    for name, number in list(missing.items())[:_MOST_NOTES]:
        notes.append(
            f"{path}, line {number} is left out: {unknown('instance', name, keys).partition(' Choose from')[0]}"
        )
    if len(missing) > _MOST_NOTES:
        notes.append(f"{path} has {len(missing) - _MOST_NOTES:,} more unknown instance(s)")
    return list(rows.values())


def read_quoted(path: Path, instances: Mapping[str, Instance], notes: list[str]) -> list[Row]:
    try:
        rows = _rows(path, QUOTED_COLUMNS, required=("instance", "solver"))
        if not any(row["best"] or row["mean"] for row in rows.values()):
            raise InputError(f"it has no figure under `best` or `mean`; the columns are {', '.join(QUOTED_COLUMNS)}")
        return _matched(rows, path, instances, notes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_best_known(path: Path, instances: Mapping[str, Instance], notes: list[str]) -> list[Row]:
    try:
        rows = _rows(path, BEST_KNOWN_COLUMNS, required=("instance", "value"))
        rows = {number: row | {"source": row["source"] or path.name} for number, row in rows.items() if row["value"]}
        matched = _matched(rows, path, instances, notes)
        for number, row in rows.items():
            decimals = instances[row["instance_id"]].problem.profit_decimals if row["instance_id"] else 0
            if abs(Decimal(row["value"])) * 10**decimals > SUM_LIMIT:
                raise InputError(f"line {number}: the value {row['value']} is too large for {row['instance']}")
        return matched
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
