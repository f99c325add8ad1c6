"""The lists of a multidimensional instance, taken from lines that may break anywhere."""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from pipeline._instances.formats.lines import Line, numbers
from pipeline._instances.options import ReadOptions
from pipeline._instances.reading import CapacitySource, Reading
from solvers import InputError, MultidimensionalKnapsack
from solvers._common.numbers import Number

PROFITS = "profits"
WEIGHTS = "weights"
CAPACITIES = "capacities"
OPTIMUM = "optimum"


class Part(NamedTuple):
    role: str
    title: str
    length: int


class Block(NamedTuple):
    """An instance's line of sizes, and the lines after it that hold its numbers."""

    head: Line
    items: int
    constraints: int
    lines: list[Line]


def size_at(head: Line, position: int, what: str) -> int:
    word = head.words[position]
    if not word.isdecimal() or len(word) > 9 or int(word) == 0:
        raise InputError(f"line {head.number}: {word!r} is not a number of {what}")
    return int(word)


def refuse_one_capacity(constraints: int, options: ReadOptions) -> None:
    if options.capacity is not None:
        flag = "--knapsack" if "knapsack" in options.given else "--capacity"
        raise InputError(f"it states a capacity for each of {constraints} constraint(s), so {flag} does not apply")


def _parts(block: Block, order: tuple[str, ...]) -> list[Part]:
    rows = min(block.constraints, sum(len(line.words) for line in block.lines) + 1)  # The rest cannot be there.
    by_role = {
        PROFITS: [Part(PROFITS, "the list of profits", block.items)],
        WEIGHTS: [Part(WEIGHTS, f"row {row + 1} of the weights", block.items) for row in range(rows)],
        CAPACITIES: [Part(CAPACITIES, "the list of capacities", block.constraints)],
        OPTIMUM: [Part(OPTIMUM, "the optimum", 1)],
    }
    return [part for role in order for part in by_role[role]]


def _span(first: Line, last: Line) -> str:
    return f"line {first.number}" if first is last else f"lines {first.number}-{last.number}"


def _is_one_stream(block: Block) -> bool:
    """Return whether lines break at a fixed width, and so say nothing of where a list ends."""
    widths = [len(line.words) for line in block.lines]
    if block.items != block.constraints and widths == [block.constraints] * (block.items + 1) + [block.items]:
        raise InputError(
            f"line {block.head.number} announces {block.items} items and {block.constraints} constraints, "
            "but the lines after it have those numbers the other way round"
        )
    return len(set(widths[:-1])) <= 1 and widths[-1] <= widths[0]


def _check_lengths(block: Block, parts: list[Part]) -> None:
    """A list that ends within a line has lost or gained a number."""
    announced = f"line {block.head.number} announces {block.items} items and {block.constraints} constraints"
    ends = list(accumulate(len(line.words) for line in block.lines))
    is_stream = bool(ends) and _is_one_stream(block)
    total = max(ends, default=0)
    start = 0
    for part in parts:
        stop = start + part.length
        if stop > total:
            end = block.lines[-1] if block.lines else block.head
            raise InputError(
                f"{announced}, but by line {end.number} {part.title} has only {total - start} of {part.length} "
                "number(s); is the file cut short?"
            )
        first = bisect_right(ends, start)
        last = bisect_right(ends, stop - 1)
        if ends[last] != stop and not is_stream:
            if last > first and stop - ends[last - 1] <= ends[last] - stop:
                last -= 1
            raise InputError(
                f"{announced}, but {part.title} ({_span(block.lines[first], block.lines[last])}) "
                f"has {ends[last] - start} number(s) instead of {part.length}"
            )
        start = stop
    if start < total:
        raise InputError(
            f"{announced}, but more numbers follow them on line {block.lines[bisect_right(ends, start)].number}"
        )


def read_block(
    block: Block, order: tuple[str, ...], format_name: str, options: ReadOptions
) -> tuple[MultidimensionalKnapsack, Reading, Number | None]:
    """Return the problem whose lists come in this order, and its optimum if that is among them."""
    refuse_one_capacity(block.constraints, options)
    parts = _parts(block, order)
    _check_lengths(block, parts)
    words = [word for line in block.lines for word in line.words]
    values = numbers(words, [line.number for line in block.lines for _ in line.words], options)
    lists: dict[str, list[list[Number]]] = {role: [] for role in order}
    start = 0
    for part in parts:
        lists[part.role].append(values[start : start + part.length])
        start += part.length

    problem = MultidimensionalKnapsack(lists[PROFITS][0], lists[WEIGHTS], lists[CAPACITIES][0])
    source = CapacitySource("file", f"the list after the {order[order.index(CAPACITIES) - 1]}")
    reading = Reading(format_name, {"profit": "first list", "weight": "a list for each capacity"}, source)
    return problem, reading, lists[OPTIMUM][0][0] if OPTIMUM in order else None
