"""Benchmark formats that their opening gives away. Each may hold several instances."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from pipeline._instances.formats.lines import Line, columns_of, count_at, expect_count, numbers, split_lines, value_at
from pipeline._instances.formats.multiple import is_multiple, read_multiple
from pipeline._instances.formats.orlib import SAC94, is_orlib, read_orlib, read_sac94
from pipeline._instances.formats.ruled import is_conflict_list, is_mmkp, read_conflict_list, read_mmkp
from pipeline._instances.formats.zitzler import ZITZLER, read_zitzler
from pipeline._instances.instance import Instance
from pipeline._instances.options import ReadOptions
from pipeline._instances.reading import CapacitySource, Reading
from solvers import DiscountedKnapsack, InputError, Knapsack
from solvers._common.numbers import Number

PISINGER = re.compile(r'(?m)^[ \t"]*n[ \t,;"]+\d+[\s,;"]+c[ \t,;"]+\d')
HE = re.compile(r"d\s*=\s*3\s*\*\s*(\d+)\s*,\s*the cubage of knapsack is\s*(\d+)")


def read_pisinger(text: str, _name: str, options: ReadOptions) -> Iterator[Instance]:
    lines = [line for line in split_lines(text, commas_separate=True) if line.words[0].strip("-")]
    starts = [k - 1 for k, line in enumerate(lines) if line.words[0] == "n"]
    if starts[0] < 0:
        raise InputError(f"line {lines[0].number}: the instance's name should come before it")
    for start, stop in pairwise([*starts, len(lines)]):
        title, *rest = lines[start:stop]
        head = {line.words[0]: line for line in rest[:4] if line.words[0] in ("n", "c", "z", "time")}
        if "c" not in head or any(len(line.words) < 2 for line in head.values()):
            raise InputError(
                f"line {title.number}: the header of {title.words[0]} is incomplete; is the file cut short?"
            )
        profits, weights = columns_of(rest[len(head) :], 4, "index,profit,weight,x", options)[1:3]
        expect_count(len(profits), count_at(head["n"], 1), "items", head["n"])
        stated = "z" in head and not head["z"].words[1].startswith("-")
        problem = Knapsack(profits, weights, value_at(head["c"], 1, options))
        optimum = value_at(head["z"], 1, options) if stated else None
        reading = Reading("Pisinger", {"profit": 2, "weight": 3}, CapacitySource("field", "c"))
        yield Instance(title.words[0], problem, optimum=optimum, reading=reading)


def _he_list(lines: list[Line], options: ReadOptions) -> list[Number]:
    words = [(word.removesuffix("."), line.number) for line in lines for word in line.words if word != "."]
    return numbers([word for word, _ in words], [number for _, number in words], options)


def read_he(text: str, _name: str, options: ReadOptions) -> Iterator[Instance]:
    raw = text.split("\n")
    lines = [line for line in split_lines(text, commas_separate=True) if not line.words[0].startswith("*")]
    starts = [k for k, line in enumerate(lines) if len(line.words) == 1 and line.words[0].endswith(":")]
    for k, line in enumerate(lines):
        if HE.search(" ".join(raw[line.number - 1].split())) and k - 1 not in starts:
            raise InputError(f"line {line.number} begins an instance, but no name such as `UDKP1:` comes before it")
    if not starts:
        raise InputError("an instance has no line with its name, such as `UDKP1:`")
    for start, stop in pairwise([*starts, len(lines)]):
        title, *rest = lines[start:stop]
        name = title.words[0][:-1]
        head = HE.search(" ".join(raw[rest[0].number - 1].split())) if rest else None
        lists = [k for k, line in enumerate(rest) if {"profit", "weight"} & set(line.words[:2])]
        if head is None or [rest[k].words[1] for k in lists] != ["profit", "weight"]:
            raise InputError(f"line {title.number}: {name} lacks its size, profits or weights; is the file cut short?")
        profits = _he_list(rest[lists[0] + 1 : lists[1]], options)
        weights = _he_list(rest[lists[1] + 1 :], options)
        expect_count(len(profits), 3 * int(head[1]), "profits", rest[0])
        expect_count(len(weights), 3 * int(head[1]), "weights", rest[0])
        if rest[-1].number == len(raw) and raw[-1][-1].isdecimal():
            raise InputError(f"line {rest[-1].number} ends in the middle of a list; is the file cut short?")
        roles = {"profit": "profit of items", "weight": "weight of items", "group": "three in a row"}
        reading = Reading("He", roles, CapacitySource("field", "cubage"))
        problem = DiscountedKnapsack(profits, weights, int(head[2]))
        yield Instance(name, problem, name.rstrip("0123456789").lower(), reading=reading)


class LabelledFormat(NamedTuple):
    opens_so: Callable[[str], object]  # It tells from the first 10,000 characters whether a text has this format.
    read: Callable[[str, str, ReadOptions], Iterable[Instance]]  # It takes the text, a name and the options.
    has_signature: bool = True  # Without one, the format is told by its shape, and --format can overrule that.
    needs_whole_text: bool = False  # `opens_so` gets all of the text.
    gives_tables: bool = False  # `read` applies the capacity and the rules of the options itself.


# The keys are the names that --format takes. The first format that matches is used.
LABELLED_FORMATS = {
    "pisinger": LabelledFormat(PISINGER.search, read_pisinger),
    "he": LabelledFormat(lambda opening: HE.search(" ".join(opening.split())), read_he),
    "zitzler": LabelledFormat(ZITZLER.search, read_zitzler),
    "sac94": LabelledFormat(SAC94.search, read_sac94),
    "mmkp": LabelledFormat(is_mmkp, read_mmkp, has_signature=False, gives_tables=True),
    "conflicts": LabelledFormat(
        is_conflict_list, read_conflict_list, has_signature=False, needs_whole_text=True, gives_tables=True
    ),
    "several-knapsacks": LabelledFormat(is_multiple, read_multiple, has_signature=False),
    "orlib": LabelledFormat(is_orlib, read_orlib, has_signature=False),
}
