"""Reading the examples in a page of the manual, and comparing output with what the page shows."""

import re
from typing import NamedTuple

_BLOCK = re.compile(r"(?ms)(?:`(?P<file>[\w.-]+\.\w+)`:\n\n)?^```(?P<language>\w+)\n(?P<text>.*?)^```$")


class Block(NamedTuple):
    file: str | None
    language: str
    text: str


def blocks(page):
    return [Block(**found.groupdict()) for found in _BLOCK.finditer(page.read_text("utf-8"))]


def commands(session):
    """Return each command of a `console` block, with the output that is shown for it."""
    return [part.partition("\n")[::2] for part in re.split(r"(?m)^\$ ", session)[1:]]


def without_timings(text):
    """Return the lines with single spaces, and with T for each time in a sentence or in a table's column `time s`."""
    lines = []
    column = None
    for line in text.splitlines():
        cells = re.split(r"\s{2,}", re.sub(r"\b\d[\d.e-]* s\b", "T s", line.strip()))
        if "time s" in cells:
            column = cells.index("time s")
        elif column is not None and column < len(cells):
            cells[column] = "T"
        else:
            column = None
        lines.append(" ".join(cells))
    return lines


def is_shown_as(output, shown):
    pattern = "".join(r"(?:.*\n)*" if line == "..." else re.escape(line) + "\n" for line in without_timings(shown))
    return re.fullmatch(pattern, "".join(f"{line}\n" for line in without_timings(output))) is not None
