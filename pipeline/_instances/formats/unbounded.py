"""PYAsUKP's files, in which any number of copies of an item may be taken."""

import re

from pipeline._instances.formats.lines import Line, columns_of, count_at, expect_count, split_lines, value_at
from pipeline._instances.instance import Instance
from pipeline._instances.options import ReadOptions
from pipeline._instances.reading import CapacitySource, Reading
from solvers import InputError, Knapsack

PYASUKP = re.compile(r"(?im)^[ \t]*[nmc][ \t]*:[ \t]*\d+\s*$(?s:.*)^[ \t]*begin[ \t]+data\s*$")


def _is_marker(line: Line, word: str) -> bool:
    return [each.lower() for each in line.words] == [word, "data"]


def read_pyasukp(text: str, name: str, options: ReadOptions) -> Instance:
    """Read one of each item; the caller adds the quantity. What follows `end data` is a solver's output."""
    lines = split_lines(text.replace(":", " "))
    begin = next(k for k, line in enumerate(lines) if _is_marker(line, "begin"))
    end = next((k for k in range(begin, len(lines)) if _is_marker(lines[k], "end")), None)
    if end is None:
        raise InputError(
            f"line {lines[begin].number} has `begin data`, but no `end data` follows; is the file cut short?"
        )
    head = {line.words[0].lower(): line for line in lines[:begin] if len(line.words) == 2}
    size = head.get("n") or head.get("m")
    if size is None or "c" not in head:
        raise InputError(
            f"`n:` with the number of items and `c:` with the capacity must precede line {lines[begin].number}"
        )
    weights, profits = columns_of(lines[begin + 1 : end], 2, "weight profit", options)
    expect_count(len(profits), count_at(size, 1), "items", size)
    reading = Reading("PYAsUKP", {"profit": 2, "weight": 1}, CapacitySource("field", "c"))
    return Instance(name, Knapsack(profits, weights, value_at(head["c"], 1, options)), reading=reading)
