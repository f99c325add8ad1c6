"""Which decimal mark a column uses. Only numbers like 1,234 and 1.234 can be read both ways."""

from typing import Any

from pipeline._instances.numerals import Numeral, evidence, measure
from pipeline._instances.options import SEVERAL_KNAPSACKS, how_to_set
from solvers import InputError
from solvers._common.numbers import Number

Column = list[Numeral | None]


def choose_mark(column: Column, others: set[str], delimiter: str, places: list[str]) -> str:
    """Go by the column's own numbers, then by `others`, the evidence of the other columns, then by the delimiter."""
    own = evidence(column)
    if len(own) > 1:
        point, comma = (next(k for k, each in enumerate(column) if evidence([each]) == {mark}) for mark in ".,")
        raise InputError(f"{places[point]} has a decimal point but {places[comma]} a decimal comma")
    doubtful = [(k, each) for k, each in enumerate(column) if each and each.is_ambiguous]
    if own or len(others) == 1 or not doubtful:
        return next(iter(own or others), ".")

    dotted = [each for _, each in doubtful if (each.point or 0) < (each.comma or 0)]
    if not dotted and delimiter == ",":
        return "."  # Decimal commas come with another delimiter.
    if len(dotted) == len(doubtful) and delimiter != ";":
        # 950 beside 1.200 is no way to write decimals, and neither is a price with three of them.
        mixed = len(doubtful) < sum(each is not None for each in column)
        if not any(each.currency or (mixed and (each.comma or 0) % 10 == 0) for each in dotted):
            return "."
    place, each = doubtful[0]
    raise InputError(
        f"{places[place]} could be {each.point} or {each.comma}; say which mark is the decimal one with "
        + how_to_set("decimal", "'.' or ','")
    )


def given_capacity(given: Any, mark: str | None, marks_in_file: set[str], with_unit: bool = False) -> Number:
    if isinstance(given, list | tuple) and len(given) > 1:
        raise InputError(
            f"the capacity is a list; {SEVERAL_KNAPSACKS}. A limit on another column is {how_to_set('limit')}"
        )
    return given_number(given, "the capacity", mark, marks_in_file, with_unit)


def given_number(given: Any, what: str, mark: str | None, marks_in_file: set[str], with_unit: bool = False) -> Number:
    """Read a number from the command line or a suite. A lone point is a decimal point, unless `mark` is a comma.

    A caller that allows it `with_unit`, such as a percent sign, must compare that unit with the column's.
    """
    read = measure(given)
    if read is None or read.footnote:
        raise InputError(f"{what} {given!r} is not a number")
    if (read.percent or read.unit) and not with_unit:
        raise InputError(f"{what} {given!r} has a unit, but the file has none; write a plain number")
    if read.is_ambiguous and mark is None and "," in str(given):
        raise InputError(f"{what} {given!r} could be {read.point} or {read.comma}; write it without the comma")
    if read.is_ambiguous and mark is None and marks_in_file == {","}:
        raise InputError(
            f"{what} {given!r} could be {read.point} or {read.comma}, since the file has decimal commas; "
            f"say which mark is the decimal one with {how_to_set('decimal', ',')}, or write it without the point"
        )
    value = read.value(mark or ".")
    return next(each for each in (value, read.point, read.comma) if each is not None)
