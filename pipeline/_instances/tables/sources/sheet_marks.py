"""What a sheet's XML says that openpyxl's streaming reader passes over: what is hidden, and what is a formula."""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from xml.etree import ElementTree

_TRUE = ("1", "true")
_MOST_COLUMNS = 2**14
_WORTH_PARSING = re.compile(rb"""hidden=["'](?:1|true)|<(?:\w+:)?f[ >/]""")
Cell = tuple[int, int]  # This is a row and a column, from 0.


@dataclass
class SheetMarks:
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    uncalculated: set[Cell] = field(default_factory=set)
    sums: set[Cell] = field(default_factory=set)  # Each is a plain SUM of its own column, as a bundle may be too.
    summaries: set[Cell] = field(default_factory=set)  # Each is another formula that sums up its own column.


def _targets(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """Return the type and path of each part that `part` refers to, by id."""
    folder, name = posixpath.split(part)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return {
        link.attrib["Id"]: (
            link.attrib["Type"],
            posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in links
    }


def _note_formula(marks: SheetMarks, cell: Cell, formula: str) -> None:
    from openpyxl.utils import get_column_letter

    letter = get_column_letter(cell[1] + 1)
    if "!" in formula or not re.search(rf"(?<![A-Z]){letter}\$?\d+:\$?{letter}\$?\d+", formula):
        return
    if formula.startswith("SUM("):
        marks.sums.add(cell)
    elif re.match(r"(?:SUMPRODUCT|SUMIFS?|SUBTOTAL)\(", formula):
        marks.summaries.add(cell)


def _marks(xml: bytes, recalculates: bool) -> SheetMarks:
    from openpyxl.utils import coordinate_to_tuple

    marks = SheetMarks()
    row = -1
    if not _WORTH_PARSING.search(xml):
        return marks
    zeros: defaultdict[int, list[Cell]] = defaultdict(list)
    calculated: set[int] = set()
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        if tag == "col" and element.get("hidden") in _TRUE:
            last = min(int(element.attrib["max"]), _MOST_COLUMNS)
            marks.hidden_columns.update(range(int(element.attrib["min"]) - 1, last))
        if tag != "row":
            continue
        row = int(float(element.get("r", row + 2))) - 1
        if element.get("hidden") in _TRUE:
            marks.hidden_rows.add(row)
        column = -1
        for cell in element:
            column = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else column + 1
            if (formula := cell.find("{*}f")) is None:
                continue
            _note_formula(marks, (row, column), (formula.text or "").upper())
            result = cell.findtext("{*}v")
            if not result and cell.get("t") not in ("str", "inlineStr"):
                marks.uncalculated.add((row, column))
            elif result == "0":
                zeros[column].append((row, column))
            else:
                calculated.add(column)
        element.clear()
    if recalculates:  # A program that cannot calculate stores 0 for every formula, and asks the reader to do it.
        marks.uncalculated.update(cell for column in zeros.keys() - calculated for cell in zeros[column])
    return marks


def sheet_marks(archive: zipfile.ZipFile) -> dict[str, SheetMarks]:
    """Return the marks of each sheet, by its name."""
    part = next(path for kind, path in _targets(archive, "").values() if kind.endswith("/officeDocument"))
    book = ElementTree.fromstring(archive.read(part))
    targets = _targets(archive, part)
    recalculates = any(each.get("fullCalcOnLoad") in _TRUE for each in book.iterfind("{*}calcPr"))
    found = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.attrib.items() if key.endswith("}id")), "")
        if link in targets and targets[link][1] in archive.namelist():
            found[sheet.attrib["name"]] = _marks(archive.read(targets[link][1]), recalculates)
    return found
