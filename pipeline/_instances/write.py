"""Writing an answer as a table: the user's own with the answer in more columns, or else a list of the items."""

import csv
import json
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from pipeline._common.text import inert
from pipeline._instances.instance import Instance
from pipeline._instances.numerals import Numeral, numeral, plain_text
from pipeline._instances.reading import SourceTable
from pipeline._instances.tables.grids import UNCALCULATED, is_blank
from solvers import InputError, Solution
from solvers._problems import LinearProblem

SUFFIXES = (".csv", ".tsv", ".xlsx", ".json", ".parquet")
Marks = dict[str, dict[int, Any]]  # For each column that is added, this has the selected items' cells by position.


def in_file_order(instance: Instance, solution: Solution, values: Sequence[Any]) -> dict[int, Any]:
    """Return values that run beside `solution.selected`, by the rising position of their items in the file."""
    positions = [instance.positions[k] for k in solution.selected] if instance.positions else solution.selected
    return dict(sorted(zip(positions, values, strict=True)))


def _unselected(title: str) -> int | None:
    return None if title == "knapsack" else 0


def _marks(instance: Instance, solutions: list[Solution]) -> Marks:
    solution, *runners_up = solutions
    marks = {"selected": in_file_order(instance, solution, solution.counts)}
    if solution.assigned is not None:
        marks["knapsack"] = in_file_order(instance, solution, [solution.limits[k].name for k in solution.assigned])
    for rank, other in enumerate(runners_up, 2):
        marks[f"selected_{rank}"] = in_file_order(instance, other, other.counts)
    return marks


def _own_table(table: SourceTable, marks: Marks) -> tuple[list[list[Any]], int]:
    """Return the user's rows with the added columns, and the header's place among them."""
    rows = [[None if cell is UNCALCULATED else cell for cell in row] for row in table.grid.rows]
    header = table.header
    items = table.items.tolist()
    if table.added_titles:
        header = header + 1
        items = [place + 1 for place in items]
        rows.insert(header, list(table.added_titles))
    width = max(k + 1 for row in rows[header:] for k, cell in enumerate(row) if not is_blank(cell))
    titles = [str(title).lower() for title in rows[header]]
    # The columns of an earlier answer are overwritten. Without `selected`, a column `knapsack` is the user's own.
    earlier = titles[titles.index("selected") :] if "selected" in titles else []
    for column, title in enumerate(earlier, len(titles) - len(earlier)):
        if re.fullmatch(r"selected_\d+", title):  # It may be beyond the ranks of this answer.
            for row in rows[header:]:
                row[column : column + 1] = [None] * (column < len(row))
    for title, cells in marks.items():
        column = len(titles) - len(earlier) + earlier.index(title) if title in earlier else width
        width = max(width, column + 1)
        unselected = dict.fromkeys(items, _unselected(title))
        for place, cell in ({header: title} | unselected | {items[k]: cell for k, cell in cells.items()}).items():
            rows[place] += [None] * (column + 1 - len(rows[place]))
            rows[place][column] = cell
    return rows, header


def _item_list(answers: list[tuple[Instance, Marks]]) -> list[list[Any]]:
    problems = [instance.problem for instance, _ in answers if isinstance(instance.problem, LinearProblem)]
    names = list(dict.fromkeys(name for problem in problems if problem.size for name in problem.weights_of_item(0)))
    added = list(dict.fromkeys(title for _, marks in answers for title in marks))
    rows: list[list[Any]] = [["instance", "item", "profit", *names, *added]]
    for instance, marks in answers:
        problem = instance.problem
        if not isinstance(problem, LinearProblem):  # Its items have no profits of their own.
            rows += [[instance.name, k, None, marks["selected"].get(k, 0)] for k in range(problem.size)]
            continue
        for k, position in enumerate(instance.positions or range(problem.size)):
            profit = problem.in_units(problem.profits[k])
            weights = problem.weights_of_item(k)
            cells = [marks.get(title, {}).get(position, _unselected(title)) for title in added]
            rows.append([instance.name, position, profit, *map(weights.get, names), *cells])
    return rows


def _as_text(cell: Any) -> str:
    if isinstance(cell, Numeral):
        return f"{plain_text(cell.point or 0)}%"
    if isinstance(cell, Decimal):
        return plain_text(cell)
    return "" if cell is None else str(cell)


def _typed(cell: Any, points: bool) -> Any:
    """Return a number for a text that is plainly one, which an id such as 007 is not."""
    if isinstance(cell, str) and (read := numeral(cell)) and read.point is not None:
        is_plain = plain_text(read.point) == cell and (points or not read.is_ambiguous)
        cell = read.point if is_plain else cell
    if isinstance(cell, Decimal):
        return float(cell) if Decimal(str(float(cell))) == cell else plain_text(cell)
    if isinstance(cell, Numeral):
        return _as_text(cell)
    return None if is_blank(cell) else cell


def _write_workbook(path: Path, rows: list[list[Any]]) -> None:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = openpyxl.Workbook()
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, int) and abs(value) >= 10**15:
                value = str(value)  # a workbook keeps 15 digits
            value = ILLEGAL_CHARACTERS_RE.sub(" ", value) if isinstance(value, str) else value
            cell = book.active.cell(number, column, value)
            if isinstance(value, str):
                cell.data_type = "s"  # not a formula, whatever it starts with
    book.save(path)


def _write_records(path: Path, rows: list[list[Any]]) -> None:
    titles = [str(title or f"column {k + 1}") for k, title in enumerate(rows[0])]
    titles = [title if title not in titles[:k] else f"{title} {k + 1}" for k, title in enumerate(titles)]
    body = [row + [None] * len(titles) for row in rows[1:] if any(cell is not None for cell in row)]
    if path.suffix.lower() == ".json":
        records = [dict(zip(titles, row, strict=False)) for row in body]
        path.write_text(json.dumps(records, indent=1, ensure_ascii=False, default=str), encoding="utf-8")
        return
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns = {}
    for k, title in enumerate(titles):
        try:
            columns[title] = pa.array([row[k] for row in body])
        except (pa.ArrowException, OverflowError):
            columns[title] = pa.array([None if row[k] is None else str(row[k]) for row in body])
    pq.write_table(pa.table(columns), path)


def write_answers(path: Path, solved: list[tuple[Instance, list[Solution]]]) -> None:
    """Write each instance's selections, which come best first."""
    answers = [(instance, _marks(instance, solutions)) for instance, solutions in solved]
    first, marks = answers[0]
    suffix = path.suffix.lower()
    table = first.reading.table if first.reading and len(answers) == 1 else None
    rows, header = _own_table(table, marks) if table else (_item_list(answers), 0)
    delimiter = table.grid.delimiter if table else ""
    try:
        if suffix in (".csv", ".tsv"):
            # The byte-order mark makes Excel read accents correctly.
            accented = not all(str(cell).isascii() for row in rows for cell in row)
            with path.open("w", newline="", encoding="utf-8-sig" if accented else "utf-8") as file:
                separator = ";" if delimiter == ";" else ","
                writer = csv.writer(file, delimiter="\t" if suffix == ".tsv" else separator)
                writer.writerows(
                    [text if numeral(text) and text[0] != "=" else inert(text) for text in map(_as_text, row)]
                    for row in rows
                )
            return
        rows = [[_typed(cell, points=delimiter == ",") for cell in row] for row in rows]
        if suffix == ".xlsx":
            _write_workbook(path, rows)
        else:
            _write_records(path, rows[header:])
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from None
