"""Files that hold nothing but numbers, told apart by the shape of their lines."""

import re
from dataclasses import replace
from pathlib import Path

from pipeline._instances.formats.burkardt import BURKARDT, read_burkardt
from pipeline._instances.formats.heads import Head, heads, stands_out
from pipeline._instances.formats.lines import (
    Line,
    columns_of,
    count_at,
    expect_count,
    numbers,
    split_lines,
    stated_optimum,
    value_at,
)
from pipeline._instances.formats.triples import SAY_THE_ORDER, read_discounted, read_jooken
from pipeline._instances.instance import Instance
from pipeline._instances.marks import given_capacity
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.reading import CapacitySource, Reading
from pipeline._instances.tables.grids import Grid
from pipeline._instances.tables.labels import keyword
from pipeline._instances.tables.read import read_table
from pipeline._instances.tables.roles import OTHER, find_roles, names_both
from pipeline._instances.tables.vocabulary import HEADERS
from solvers import InputError, Knapsack
from solvers._common.numbers import Number

_STARTS_WITH_NUMBERS = re.compile(r'(?:\s*#.*\n)*\s*"?\d[\d.]*"?(?:[ \t;]+"?[\d.,+]+"?)*[ \t;]*(?:#.*)?(?:\n|$)')
_STARTS_WITH_COMMAS = re.compile(r"\s*\d+(?: *, *[\d.]+)?[ ,]*\n.*,")
_LAYOUTS = "expected `n capacity` and then n lines of `profit weight`, or a header row such as `name,profit,weight`"
_AS_A_TABLE = "If each line is an item, use --format table with --order, and --skip-rows for any other lines"


def _capacity(head: Head, options: ReadOptions) -> tuple[Number, CapacitySource]:
    if head.capacity:
        line, k = head.capacity
        position = k + 1 if len(line.words) > 1 else None
        return value_at(line, k, options), CapacitySource("line", number=line.number, position=position)
    if options.capacity is None:
        raise InputError(
            f"it states no capacity after its {head.size} items; if the file is not cut short, "
            f"give one with {how_to_set('capacity', 'NUMBER')}"
        )
    return given_capacity(options.capacity, options.decimal, set()), CapacitySource("option")


def _commented_order(text: str) -> list[str]:
    """Return the order that a comment such as `# weight value` gives."""
    for comment in re.findall(r"(?m)^[ \t]*#(.*)", text[:10_000]):
        titles = re.findall(r"\w+", comment)
        roles = [role for title in titles for role in ("profit", "weight") if keyword(title) in HEADERS[role]]
        if len(titles) == 2 and sorted(roles) == ["profit", "weight"]:
            return roles
    return []


def _pairs(head: Head, order: list[str], name: str, options: ReadOptions) -> Instance:
    if options.profit_percent or options.allow_negative:  # Only the table reader applies these.
        instance = _as_table(head, order or ["profit", "weight"], name, options)
        assert instance.reading is not None
        return replace(instance, reading=replace(instance.reading, order_assumed=not order))
    roles = find_roles(order or ["profit", "weight"], replace(options, minimize=None))
    if head.has_lists:
        columns = [numbers(line.words, [line.number] * len(line.words), options) for line in head.body]
    else:
        size = count_at(*head.announced)
        columns = columns_of(head.items[:size], 2, " ".join(order) or "profit weight", options)
        expect_count(len(head.items), size, "items", head.announced[0])
    profits = columns[roles["profit"]]
    weights = columns[roles["weight"]]
    capacity, source = _capacity(head, options)
    optimum = stated_optimum(profits, weights, capacity, head.solution) if head.solution else None
    positions = {role: roles[role] + 1 for role in ("profit", "weight")}
    reading = Reading("plain lists" if head.has_lists else "plain", positions, source, order_assumed=not order)
    return Instance(name, Knapsack(profits, weights, capacity), optimum=optimum, reading=reading)


def _as_table(head: Head, titles: list[str], name: str, options: ReadOptions) -> Instance:
    """Read lines that have other columns than a profit and a weight, or that need an option for tables."""
    items = head.items
    if [len(line.words) for line in head.body] == [head.size] * len(titles) and head.size != len(titles):
        lists = zip(*(line.words for line in head.body), strict=True)  # Each line is a column.
        items = [Line(head.body[0].number, list(words)) for words in lists]
    for line in items:
        if len(line.words) != len(titles):
            raise InputError(f"line {line.number} has {len(line.words)} value(s); expected `{' '.join(titles)}`")
    expect_count(len(items), count_at(*head.announced), "items", head.announced[0])
    capacity, source = _capacity(head, options)
    grid = Grid([line.words for line in items], [line.number for line in items], "plain", items_only=True)
    instance = read_table(grid, name, replace(options, order=titles, capacity=capacity))
    assert instance.reading is not None
    return replace(instance, reading=replace(instance.reading, capacity=source))


def _is_bare_column(lines: list[Line], options: ReadOptions) -> bool:
    """One number a line is a list of amounts, unless the first may be their count."""
    if any(len(line.words) != 1 for line in lines) or len(lines) < 3:
        return False
    if not options.titles and lines[0].words[0] in (str(len(lines) - 1), str(len(lines) - 2)):
        raise InputError(
            f"line {lines[0].number} could be an amount or the number of amounts; if every line is an amount, "
            f"use {how_to_set('order', 'amount')}, and otherwise add --format table --skip-rows {lines[0].number}"
        )
    return True


def _in_given_order(lines: list[Line], name: str, options: ReadOptions) -> Instance | None:
    titles = options.titles
    candidates = list(heads(lines))
    head = next((each for each in candidates if each.fits or (len(titles) == 1 and each.has_one_list)), None)
    if head is None:
        # With a capacity, lines that are all alike need no head. But one that is cut short must not pass for an item.
        is_alike = len(lines[0].words) >= len(titles)
        if not candidates or (is_alike and (options.capacity is not None or not stands_out(lines))):
            return None
        head = candidates[0]
    if len(titles) != 2:
        return _as_table(head, titles, name, options)
    return _pairs(head, titles, name, options)


def _with_doubt(instance: Instance | None, lines: list[Line], options: ReadOptions) -> Instance | None:
    """Given a capacity, the file needs no head, and its first item may pass for one by chance."""
    if instance is None or options.capacity is None or [len(line.words) for line in lines[:2]] != [2, 2]:
        return instance
    capacity_first = lines[0].words[0] != str(instance.problem.size)
    if stands_out(lines) or not (options.titles or capacity_first):
        return instance
    note = (
        f"line {lines[0].number} is read as a count and a capacity; if it is an item, use --format table with --order"
    )
    return replace(instance, notes=(*instance.notes, note))


def _by_shape(lines: list[Line], order: list[str], path: Path, name: str, options: ReadOptions) -> Instance:
    widths = [len(line.words) for line in lines[:3]]
    candidates = list(heads(lines))
    head = next((each for each in candidates if each.fits), None)
    is_even = len({len(line.words) for line in lines[1:]}) == 1
    if head and head.has_lists and head.size != 1 and not (widths == [1, 1, 3] and lines[0].words == ["1"]):
        return _pairs(head, order, name, options)
    if widths[:2] == [1, 3]:
        return read_jooken(lines, path, name, options)
    if widths == [1, 1, 3]:
        return read_discounted(lines, name, options)
    if head and is_even and widths[:2] == [2, 1]:
        return _as_table(head, ["amount"], name, options)
    if is_even and widths[1] > 2 and (head or widths[0] == widths[1]):
        raise InputError(f"line {lines[1].number} has {widths[1]} values and there is no header row; {SAY_THE_ORDER}")
    if not head and is_even and widths[:2] == [2, 2] and not stands_out(lines):
        raise InputError(
            f"line {lines[0].number} is not `n capacity` for the {len(lines) - 1} lines that follow. Is the file cut "
            f"short? If that line is an item too, use {how_to_set('order', 'profit,weight')} or the reverse"
        )
    if not head and any(each.has_one_list for each in candidates):
        raise InputError(
            f"line {lines[-1].number} has one number for each item. Is the file cut short? If each number is both the "
            f"profit and the weight of an item, use {how_to_set('order', 'amount')}"
        )
    if not head and is_even and widths[:2] == [1, 2]:
        as_table = f"--format table --skip-rows {lines[0].number} --capacity {lines[0].words[0]} --order profit,weight"
        raise InputError(
            f"line {lines[0].number} is not the number of the {len(lines) - 1} items that follow. Is the file cut "
            f"short? If that line is the capacity, use {as_table}, or weight,profit if the weight comes first"
        )
    if head or widths[0] == 2 or widths[:2] == [1, 1]:
        return _pairs(head or candidates[0], order, name, options)
    raise InputError(f"line {lines[0].number} begins no known format: {_LAYOUTS}. {_AS_A_TABLE}")


def read_plain(text: str, path: Path, name: str, options: ReadOptions) -> Instance | None:
    """Return None if the text is a table and not a file of bare numbers."""
    opening = text[:10_000]
    if options.titles and options.decimal != "," and _STARTS_WITH_COMMAS.match(opening) and ";" not in opening:
        first = opening.strip().partition("\n")[0].strip(", ")
        if options.capacity is not None and first.count(",") + 1 >= len(options.titles):
            return None
        lines = split_lines(text, commas_separate=not re.search(r"\d[ \t]+\d", opening))
    elif _STARTS_WITH_NUMBERS.match(opening) and (options.titles or not (options.profit or options.weight)):
        lines = split_lines(text)
    else:
        return None
    if (part := BURKARDT.fullmatch(path.name)) and all(len(line.words) == 1 for line in lines):
        return read_burkardt(path, part[1], options)
    if len(options.titles) < 2 and _is_bare_column(lines, options):
        return None
    if options.titles:
        return _with_doubt(_in_given_order(lines, name, options), lines, options)
    if len(lines) > 2 and len(lines[0].words) == 2 and names_both(lines[1].words, options, OTHER):
        head, header, *body = lines
        titled = [head, *body]
        fitting = [each for each in heads(titled) if each.fits] or list(heads(titled))
        return _as_table(fitting[0], header.words, name, options)
    if len(lines) > 1 and any(map(str.isalpha, lines[1].words)) and len(lines[0].words) != 2:
        return None
    if not lines[0].words[0].isdecimal() and not any(head.fits for head in heads(lines)):
        return None
    return _with_doubt(_by_shape(lines, _commented_order(text), path, name, options), lines, options)
