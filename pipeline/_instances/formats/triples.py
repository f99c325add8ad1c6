"""The formats with three bare numbers a line."""

from itertools import pairwise
from pathlib import Path

from pipeline._instances.describe import listed
from pipeline._instances.formats.lines import Line, columns_of, count_at, expect_count, value_at
from pipeline._instances.instance import Instance
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.reading import CapacitySource, Reading
from pipeline._instances.text import decode, read_bytes
from solvers import DiscountedKnapsack, InputError, Knapsack
from solvers._common.numbers import Number

SAY_THE_ORDER = f"say what the columns are, as in {how_to_set('order', 'id,profit,weight')}"


def _check_ids(ids: list[Number], first: Line) -> tuple[str, ...]:
    """Refuse a first column that cannot be ids, and note one that may be something else."""
    whole = all(each == int(each) for each in ids)
    if whole and len(set(ids)) == len(ids) == max(ids) - min(ids) + 1 and min(ids) <= 1:
        return ()
    if whole and all(a < b for a, b in pairwise(ids)):
        return (f"the first column ({listed(ids[:3])}) is taken for ids; if it is not, {SAY_THE_ORDER}",)
    raise InputError(
        f"line {first.number}: the first column ({listed(ids[:5])}) does not number the items, so the lines are not "
        f"Jooken's `id profit weight`; say what they are, as in {how_to_set('order', 'profit,weight,copies')}"
    )


def read_jooken(lines: list[Line], path: Path, name: str, options: ReadOptions) -> Instance:
    items = lines[1:-1] if len(lines[-1].words) == 1 else lines[1:]
    ids, profits, weights = columns_of(items, 3, "id profit weight", options)
    expect_count(len(items), count_at(lines[0], 0), "items", lines[0])
    notes = _check_ids(ids, items[0])
    if len(lines[-1].words) != 1:
        raise InputError(f"the capacity should follow line {lines[-1].number}; is the file cut short?")
    problem = Knapsack(profits, weights, value_at(lines[-1], 0, options))
    capacity = CapacitySource("line", number=lines[-1].number)
    reading = Reading("Jooken", {"profit": 2, "weight": 3}, capacity, order_assumed=path.name != "test.in")
    if path.name != "test.in":
        return Instance(name, problem, notes=notes, reading=reading)
    answer = path.with_name("outp.out")
    stated = decode(read_bytes(answer))[0].split()[:1] if answer.is_file() else []
    optimum = int(stated[0]) if stated and stated[0].isdecimal() else None
    return Instance(path.resolve().parent.name, problem, "jooken", optimum=optimum, notes=notes, reading=reading)


def read_discounted(lines: list[Line], name: str, options: ReadOptions) -> Instance:
    groups = count_at(lines[0], 0)
    body = lines[2:]
    if len(body) == 2 * groups + 1 and len(body[-1].words) == 2:
        body.pop()  # This line has the generator's parameters.
    columns = columns_of(body, 3, "a group's three numbers", options)
    if len(body) == groups:
        raise InputError(
            f"line {lines[0].number} announces {groups}, and as many lines of three numbers follow. "
            f"A discounted instance has twice as many; if each line is an item, {SAY_THE_ORDER}"
        )
    expect_count(len(body), 2 * groups, "lines of profits and weights", lines[0])
    values = [value for row in zip(*columns, strict=True) for value in row]
    problem = DiscountedKnapsack(values[: 3 * groups], values[3 * groups :], value_at(lines[1], 0, options))
    profits, weights = (f"lines {part[0].number}-{part[-1].number}" for part in (body[:groups], body[groups:]))
    roles = {"profit": profits, "weight": weights, "group": "line"}
    reading = Reading("columns", roles, CapacitySource("line", number=lines[1].number))
    return Instance(name, problem, reading=reading)
