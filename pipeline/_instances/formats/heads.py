"""Where a file of bare numbers has its count of items and its capacity."""

from collections.abc import Iterator
from typing import NamedTuple

from pipeline._instances.formats.lines import Line
from pipeline._instances.numerals import numeral

Word = tuple[Line, int]  # This is a line and a position on it.


class Head(NamedTuple):
    announced: Word
    capacity: Word | None
    body: list[Line]

    @property
    def size(self) -> int | None:
        word = self.announced[0].words[self.announced[1]]
        return int(word) if word.isdecimal() and len(word) <= 18 else None

    @property
    def solution(self) -> list[str] | None:
        """A last line of zeros and ones, one for each item."""
        if not self.body or not len(self.body) - 1 == len(self.body[-1].words) == self.size:
            return None
        return self.body[-1].words if set(self.body[-1].words) <= {"0", "1"} else None

    @property
    def items(self) -> list[Line]:
        return self.body[:-1] if self.solution else self.body

    @property
    def has_lists(self) -> bool:
        """Whether one line has all the profits, and another all the weights."""
        return self.size != 2 and [len(line.words) for line in self.body[:3]] == [self.size] * 2

    @property
    def has_one_list(self) -> bool:
        """Whether a single line has one number for each item."""
        return self.size not in (1, 2) and [len(line.words) for line in self.body] == [self.size]

    @property
    def fits(self) -> bool:
        return len(self.items) == self.size or self.has_lists


def heads(lines: list[Line]) -> Iterator[Head]:
    """Yield the ways to read the first lines, the usual one first."""
    first, *rest = lines
    if len(first.words) == 2:
        yield Head((first, 0), (first, 1), rest)
        yield Head((first, 1), (first, 0), rest)
    elif len(first.words) == 1 and rest:
        if len(rest[0].words) == 1:
            yield Head((first, 0), (rest[0], 0), rest[1:])
            yield Head((rest[0], 0), (first, 0), rest[1:])
        elif len(rest[-1].words) == 1:
            yield Head((first, 0), (rest[-1], 0), rest[:-1])
        else:
            yield Head((first, 0), None, rest)


def stands_out(lines: list[Line]) -> bool:
    """Return whether the first line has a number above all others, as a capacity mostly is."""
    first, rest = (
        [each.point or 0 for line in part for word in line.words if (each := numeral(word))]
        for part in (lines[:1], lines[1:200])
    )
    return max(first, default=0) > max(rest, default=0)
