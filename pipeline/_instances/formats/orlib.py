"""OR-Library's two formats for the multidimensional problem."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from pipeline._instances.formats.lines import Line, expect_count, split_lines, value_at
from pipeline._instances.formats.matrices import CAPACITIES, OPTIMUM, PROFITS, WEIGHTS, Block, read_block, size_at
from pipeline._instances.instance import Instance
from pipeline._instances.options import ReadOptions
from solvers import InputError

SAC94 = re.compile(r"(?m)^[ \t]*problem[ \t]+\S+\s*\n[ \t]*\+{5}")
_COLLECTION = re.compile(r"collection of (\d{1,9}) ")
_HEAD = re.compile(r"(?:\s*#.*\n)*\s*(?:\d+[ \t]*(?:#.*)?\n\s*)?\d+[ \t]+\d+[ \t]+[\d.]+[ \t]*(?:#.*)?\n")


def _blocks(lines: list[Line]) -> Iterator[Block]:
    """Each instance takes as many lines as its numbers need."""
    place = 0
    while place < len(lines):
        head = lines[place]
        if len(head.words) != 3:
            raise InputError(
                f"line {head.number} has {len(head.words)} value(s); expected `items constraints optimum` or the end"
            )
        items = size_at(head, 0, "items")
        constraints = size_at(head, 1, "constraints")
        needed = items + items * constraints + constraints
        start = place = place + 1
        while needed > 0 and place < len(lines):
            needed -= len(lines[place].words)
            place += 1
        yield Block(head, items, constraints, lines[start:place])


def _adds_up(lines: list[Line], count: int) -> bool:
    try:
        blocks = list(_blocks(lines))
    except InputError:
        return False
    needed = sum((block.items + 1) * (block.constraints + 1) + 2 for block in blocks)
    return len(blocks) == count and needed == sum(len(line.words) for line in lines)


def is_orlib(opening: str) -> bool:
    """Lines of two or three numbers are rather the items of a 0-1 instance, unless every count is right."""
    if not _HEAD.match(opening):
        return False
    lines = split_lines(opening)
    is_counted = len(lines[0].words) == 1
    rest = lines[1:] if is_counted else lines
    widths = [len(line.words) for line in rest[1:] if all(word[0].isdecimal() for word in line.words)]
    if 2 * sum(width > 3 for width in widths) > len(rest) - 1 or (len(widths) > 3 and set(widths) == {1}):
        return True
    if is_counted:
        return _adds_up(rest, int(lines[0].words[0][:18]))
    return set(widths) != {3} and _adds_up(rest, 1)


def _doubt_of_the_end(text: str, block: Block) -> tuple[str, ...]:
    """No count shows a cut within the last number."""
    *others, last = [word for line in block.lines for word in line.words][-block.constraints :]
    if text[-1].isspace() or not others or len(last) >= min(map(len, others)):
        return ()
    return (f"line {block.lines[-1].number} has no line end, and its last capacity is only {last}; is it cut short?",)


def _without_false_optimum(instance: Instance, line: Line) -> Instance:
    """Copies of public files often have the best profit of their day in the optimum's place."""
    reference = instance.reference if instance.optimum else None
    if reference is None or (reference.is_proved and reference.value == instance.optimum):
        return instance
    note = f"line {line.number}: {instance.optimum} is not taken for the optimum, as this instance has a {reference}"
    return replace(instance, optimum=None, notes=(note,))


def read_orlib(text: str, name: str, options: ReadOptions) -> list[Instance]:
    """Read an optional count, and for each instance `n m optimum`, the profits, m rows of weights and capacities."""
    lines = split_lines(text)
    count_line = lines.pop(0) if len(lines[0].words) == 1 else None
    instances: list[Instance] = []
    for block in _blocks(lines):
        problem, reading, _ = read_block(block, (PROFITS, WEIGHTS, CAPACITIES), "OR-Library", options)
        optimum = value_at(block.head, 2, options) or None  # 0 stands for unknown.
        instance = Instance(f"{name}#{len(instances) + 1}", problem, optimum=optimum, reading=reading)
        if re.fullmatch(r"mknapcb\d", name):  # Name them as the literature does.
            instance = replace(
                instance,
                name=f"{block.constraints}.{block.items}-{len(instances):02}",
                family=f"cb-{block.constraints}x{block.items}",
            )
        instances.append(_without_false_optimum(instance, block.head))
    if count_line:
        expect_count(len(instances), size_at(count_line, 0, "instances"), "instances", count_line)
    instances[-1] = replace(instances[-1], notes=instances[-1].notes + _doubt_of_the_end(text, block))
    return instances if len(instances) > 1 else [replace(instances[0], name=name)]


def read_sac94(text: str, _name: str, options: ReadOptions) -> Iterator[Instance]:
    """Read blocks headed `problem NAME`, each with `m n`, the profits, the capacities, the weights and the optimum."""
    lines = [line for line in split_lines(re.sub(r"//.*", "", text)) if line.words[0].strip("+")]
    starts = [k for k, line in enumerate(lines) if line.words[0] == "problem" and len(line.words) == 2]
    for start, stop in pairwise([*starts, len(lines)]):
        title, *rest = lines[start:stop]
        name = re.sub(r"(?i)\.dat$", "", title.words[1])
        if not rest or len(rest[0].words) != 2:
            raise InputError(f"line {title.number}: `constraints items` should follow {name}; is the file cut short?")
        block = Block(rest[0], size_at(rest[0], 1, "items"), size_at(rest[0], 0, "constraints"), rest[1:])
        problem, reading, optimum = read_block(block, (PROFITS, CAPACITIES, WEIGHTS, OPTIMUM), "SAC-94", options)
        instance = Instance(name, problem, name.rstrip("0123456789").lower(), optimum=optimum or None, reading=reading)
        yield _without_false_optimum(instance, rest[-1])
    if announced := _COLLECTION.search(" ".join(lines[0].words) + " "):
        expect_count(len(starts), int(announced[1]), "problems", lines[0])
