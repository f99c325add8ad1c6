"""Zitzler and Thiele's files, in which each knapsack has a capacity, weights and profits of its own."""

import re
from collections.abc import Iterator
from itertools import pairwise

from pipeline._instances.formats.lines import Line, columns_of, expect_count, split_lines
from pipeline._instances.formats.matrices import refuse_one_capacity
from pipeline._instances.instance import Instance
from pipeline._instances.options import ReadOptions
from pipeline._instances.reading import CapacitySource, Ignored, Reading
from solvers import Knapsack, MultidimensionalKnapsack
from solvers._common.numbers import Number

ZITZLER = re.compile(r"knapsack problem specification\s*\(\s*(\d+) knapsacks?,\s*(\d+) items")
_FORMAT = "Zitzler-Thiele"
_CAPACITY = CapacitySource("field", "capacity")

Fields = dict[str, list[Number]]


def _knapsacks(text: str, options: ReadOptions) -> Iterator[tuple[str, Fields]]:
    head = ZITZLER.search(text)
    lines = split_lines(text.replace(":", " "))
    assert head is not None
    title = next(line for line in lines if "specification" in line.words)
    starts = [k for k, line in enumerate(lines) if line.words[0] == "knapsack" and line is not title]
    expect_count(len(starts), int(head[1]), "knapsacks", title)
    for serial, (start, stop) in enumerate(pairwise([*starts, len(lines)]), 1):
        fields = {}
        for field, count in (("capacity", 1), ("weight", int(head[2])), ("profit", int(head[2]))):
            found = [Line(line.number, line.words[1:]) for line in lines[start:stop] if line.words[0] == field]
            expect_count(len(found), count, f"{field} lines for knapsack {serial}", title)
            fields[field] = columns_of(found, 1, f"{field}: number", options)[0]
        yield f"knapsack {serial}", fields


def _each_alone(knapsacks: dict[str, Fields], name: str) -> Iterator[Instance]:
    for serial, (title, fields) in enumerate(knapsacks.items(), 1):
        problem = Knapsack(fields["profit"], fields["weight"], fields["capacity"][0])
        others = tuple(Ignored("limit", other, "maximum") for other in knapsacks if other != title)
        reading = Reading(_FORMAT, {"profit": "profit", "weight": "weight"}, _CAPACITY, ignored=others)
        yield Instance(f"{name}#knapsack{serial}", problem, "zitzler-thiele", reading=reading)


def _under_all_capacities(knapsacks: dict[str, Fields], name: str) -> Iterator[Instance]:
    weights = {title: fields["weight"] for title, fields in knapsacks.items()}
    capacities = {title: fields["capacity"][0] for title, fields in knapsacks.items()}
    for serial, (title, fields) in enumerate(knapsacks.items(), 1):
        problem = MultidimensionalKnapsack(fields["profit"], weights, capacities)
        reading = Reading(_FORMAT, {"profit": f"profit of {title}", "weight": "weight of each knapsack"}, _CAPACITY)
        yield Instance(f"{name}#profit{serial}", problem, "zitzler-thiele", reading=reading)


def read_zitzler(text: str, name: str, options: ReadOptions) -> Iterator[Instance]:
    """Return an instance for each objective, with its own knapsack alone or with all the constraints."""
    knapsacks = dict(_knapsacks(text, options))
    if not options.all_constraints:
        return _each_alone(knapsacks, name)
    refuse_one_capacity(len(knapsacks), options)
    return _under_all_capacities(knapsacks, name)
