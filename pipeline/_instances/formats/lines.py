"""Lines of numbers, with their line numbers for error messages."""

import re
from typing import NamedTuple

from pipeline._instances.marks import choose_mark
from pipeline._instances.numerals import numeral
from pipeline._instances.options import ReadOptions
from solvers import InputError
from solvers._common.numbers import Number

_SEPARATORS = re.compile(r'[\s;"]+')
_SEPARATORS_AND_COMMA = re.compile(r'[\s;",]+')


class Line(NamedTuple):
    number: int
    words: list[str]


def split_lines(text: str, commas_separate: bool = False) -> list[Line]:
    """Return the lines with something on them, without # comments."""
    if "#" in text:
        text = re.sub(r"#.*", "", text)
    if commas_separate or ";" in text or '"' in text:
        separators = _SEPARATORS_AND_COMMA if commas_separate else _SEPARATORS
        text = "\n".join(separators.sub(" ", line) for line in text.split("\n"))
    return [Line(number, words) for number, line in enumerate(text.split("\n"), 1) if (words := line.split())]


def numbers(words: list[str], lines: list[int], options: ReadOptions) -> list[Number]:
    """Return the value of each word, where `lines` says which line it is on."""
    if all(map(str.isdecimal, words)) and max(map(len, words), default=0) < 100:
        return list(map(int, words))
    column = [numeral(word) for word in words]
    places = [f"{word!r} on line {line}" for word, line in zip(words, lines, strict=True)]
    mark = options.decimal or (choose_mark(column, set(), "", places) if any("," in word for word in words) else ".")
    values = []
    for each, place in zip(column, places, strict=True):
        value = each.value(mark) if each and not each.percent else None
        if value is None or value < 0:
            raise InputError(f"{place} is {'not a number' if value is None else 'negative'}")
        values.append(value)
    return values


def columns_of(lines: list[Line], width: int, meaning: str, options: ReadOptions) -> list[list[Number]]:
    for line in lines:
        if len(line.words) != width:
            raise InputError(f"line {line.number} has {len(line.words)} value(s); expected `{meaning}`")
    words = [word for line in lines for word in line.words]
    values = numbers(words, [line.number for line in lines for _ in range(width)], options)
    return [values[k::width] for k in range(width)]


def value_at(line: Line, position: int, options: ReadOptions) -> Number:
    return numbers([line.words[position]], [line.number], options)[0]


def count_at(line: Line, position: int) -> int:
    if not line.words[position].isdecimal() or len(line.words[position]) > 18:
        raise InputError(f"line {line.number}: {line.words[position]!r} is not a number of items")
    return int(line.words[position])


def expect_count(found: int, announced: int, what: str, header: Line) -> None:
    if found != announced:
        cut = "; is the file cut short?" if found < announced else ""
        raise InputError(f"line {header.number} announces {announced} {what}, but {found} follow{cut}")


def stated_optimum(profits: list[Number], weights: list[Number], capacity: Number, taken: list[str]) -> Number | None:
    """Return the profit of the file's own solution, unless that does not fit."""
    chosen = [k for k, word in enumerate(taken) if word == "1"]
    return sum(profits[k] for k in chosen) if sum(weights[k] for k in chosen) <= capacity else None
