"""Benchmark formats whose problems have rules. Each becomes a table, so that the user's own rules apply as well."""

import re
from dataclasses import replace
from typing import Any

from pipeline._instances.formats.lines import Line, count_at, expect_count, numbers, split_lines
from pipeline._instances.instance import Instance
from pipeline._instances.numerals import plain_text
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.tables.grids import Grid
from pipeline._instances.tables.read import read_table
from solvers import InputError
from solvers._common.numbers import Number
from solvers._problems.rules.wording import as_list

_THREE_COUNTS = re.compile(r"\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]+([\d.]+)[ \t]*\n")


def _values(lines: list[Line], options: ReadOptions) -> list[Number]:
    words = [word for line in lines for word in line.words]
    return numbers(words, [line.number for line in lines for _ in line.words], options)


def _head(lines: list[Line], meaning: str) -> Line:
    if len(lines[0].words) != 3:
        raise InputError(f"line {lines[0].number} has {len(lines[0].words)} value(s); expected `{meaning}`")
    return lines[0]


def _as_instance(rows: list[list[Any]], kind: str, name: str, options: ReadOptions, **grid: Any) -> Instance:
    table = Grid(rows, range(len(rows)), kind, typed=True, items_only=True, is_from_columns=True, **grid)
    profit = None if options.minimize else options.profit or "profit"
    return read_table(table, name, replace(options, profit=profit, name="item", group=""))


def is_mmkp(opening: str) -> bool:
    head = _THREE_COUNTS.match(opening)
    lines = split_lines(opening)[1:4] if head else []
    if not head or len(lines) < 3 or lines[1].words != ["1"]:
        return False
    return str(len(lines[0].words)) == head[3] and len(lines[2].words) == len(lines[0].words) + 1


def read_mmkp(text: str, name: str, options: ReadOptions) -> list[Instance]:
    """Read Khan's format, in which exactly one item of each group is taken. Text after the last group is not read."""
    lines = split_lines(text)
    head = _head(lines, "groups items limits")
    groups, width, count = (count_at(head, k) for k in range(3))
    body = lines[2:]
    body = body[: next((k for k, line in enumerate(body) if line.words[0].isalpha()), len(body))]
    expect_count(len(body), groups * (width + 1), "lines of groups and items", head)
    capacities = _values(lines[1:2], options)
    expect_count(len(capacities), count, "limits", head)
    if options.capacity is not None:
        raise InputError(f"it has {count} limits, so a capacity does not apply; use {how_to_set('limit', 'r1<=50')}")

    titles = [f"r{k + 1}" for k in range(count)]
    rows: list[list[Any]] = [["item", "group", "profit", *titles]]
    for place, line in enumerate(body):
        group, item = divmod(place, width + 1)
        if item == 0 and line.words != [str(group + 1)]:
            raise InputError(f"line {line.number} should have the number of group {group + 1} alone")
        if item and len(line.words) != count + 1:
            raise InputError(
                f"line {line.number} has {len(line.words)} value(s); expected a profit and {count} weights"
            )
        if item:
            rows.append([f"{group + 1}-{item}", str(group + 1), *_values([line], options)])
    limits = tuple((title, "max", capacity) for title, capacity in zip(titles, capacities, strict=True))
    options = replace(options, per=["group=1", *as_list(options.per)])
    return [_as_instance(rows, "Khan", name, options, limits=limits)]


def is_conflict_list(text: str) -> bool:
    """Return whether the whole text has just the numbers that its first line would announce, and ends with pairs."""
    head = _THREE_COUNTS.match(text)
    if not head or not int(head[2]) or len(text.split()) != 3 + 2 * int(head[1]) + 2 * int(head[2]):
        return False
    pairs = [line.words for line in split_lines(text)[1:]][-int(head[2]) :]
    is_plausible = all(len(pair) == 2 and all(map(str.isdecimal, pair)) and "0" not in pair for pair in pairs)
    return is_plausible and (head[1], head[2]) != ("2", "2")  # That would also be a file of OR-Library.


def read_conflict_list(text: str, name: str, options: ReadOptions) -> list[Instance]:
    """Read Hifi and Michrafy's format: the profits, the weights, and the pairs of items that exclude each other."""
    lines = split_lines(text)
    head = _head(lines, "items conflicts capacity")
    size = count_at(head, 0)
    capacity, *values = _values(lines, options)[2:]
    expect_count(len(values), 2 * size + 2 * count_at(head, 1), "numbers of items and conflicts", head)
    line_numbers = [line.number for line in lines[1:] for _ in line.words]
    rivals: list[list[str]] = [[] for _ in range(size)]
    for k in range(2 * size, len(values), 2):
        first, second = values[k : k + 2]
        if first == second or not all(isinstance(item, int) and 1 <= item <= size for item in (first, second)):
            pair = f"{plain_text(first)} {plain_text(second)}"
            raise InputError(f"line {line_numbers[k]}: `{pair}` is not a pair of items, which are numbered 1 to {size}")
        rivals[int(first) - 1].append(str(second))
    rows: list[list[Any]] = [["item", "profit", "weight", "conflicts"]]
    rows += [[str(k + 1), values[k], values[size + k], ";".join(rivals[k])] for k in range(size)]
    options = replace(options, weight="weight", excludes=["conflicts", *as_list(options.excludes)])
    return [_as_instance(rows, "Hifi", name, options, fields=(("capacity", capacity),))]
