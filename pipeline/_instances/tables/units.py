"""Comparing each limit with its column. Nothing is converted, so both must be written in the same unit."""

import re
import shlex
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from pipeline._instances.numerals import measure, plain_text
from pipeline._instances.options import how_to_set
from pipeline._instances.tables.labels import Unit, currency_unit, says_percent, unit_in, unit_of_word, word_set
from pipeline._instances.tables.stages import TableRuleColumns, WrittenLimit
from pipeline._instances.tables.vocabulary import PERCENT_WORDS
from solvers import InputError
from solvers._common.digits import Digits
from solvers._common.numbers import Number
from solvers._problems.rules.wording import folded


def _how_to_give(written: WrittenLimit, number: str = "NUMBER") -> str:
    if written.option != "limit":
        return how_to_set(written.option, shlex.quote(number))
    return how_to_set("limit", shlex.quote(f"{written.rule.name}{written.rule.sense}{number}"))


def _plain(number: Number) -> str:
    return plain_text(Decimal(number).normalize())


def _sizes(table: TableRuleColumns, title: str) -> np.ndarray:
    """Return the column's numbers as floats, which are precise enough to judge a unit by."""
    is_weight = title == table.columns.titles[table.columns.weight]
    numbers = table.totals[title] if title in table.totals else table.amounts(is_weight)
    return numbers.digits / 10.0**numbers.places if isinstance(numbers, Digits) else np.array(numbers, float)


def _check_percent(table: TableRuleColumns, written: WrittenLimit, title: str, is_percent: bool) -> None:
    number = written.rule.number
    if is_percent and not (table.styles[title].is_percent or says_percent(title) or word_set(title) & PERCENT_WORDS):
        cause = f"{written.place} is a percentage, but column {title!r} has no percent signs"
        if _sizes(table, title).max() <= 1:
            fraction = _how_to_give(written, _plain(Decimal(number) / 100))
            raise InputError(f"{cause}; if it has fractions, use {fraction}, and otherwise leave out the sign")
        raise InputError(f"{cause}; give an amount in the column's own unit with {_how_to_give(written)}")
    if not is_percent and table.styles[title].is_percent:
        sizes = _sizes(table, title)
        if 0 < number <= 1 or (0 < float(number) < sizes.max() and 100 * float(number) <= sizes.sum()):
            raise InputError(
                f"column {title!r} has percentages, so {written.place} could mean {_plain(100 * number)}% or "
                f"{_plain(number)}%; write the sign, as in {_how_to_give(written, f'{_plain(100 * number)}%')}"
            )


def _scale_note(table: TableRuleColumns, written: WrittenLimit, title: str, unit: Unit) -> str:
    """The limit has a scale, such as millions, and its column names none.

    The column is taken to have that scale only if all the items would fit without it, and some item fits with it.
    """
    number = written.rule.number
    full = number * (unit.scale or 1)
    sizes = _sizes(table, title)
    if written.statement is None or float(full) < sizes.sum() or not (sizes[sizes > 0] <= float(number)).any():
        raise InputError(
            f"{written.place} is in {unit.text}, but column {title!r} does not say that it is. If the column is not, "
            f"use {_how_to_give(written, _plain(full))}, and if it is, give {_plain(number)} in the same way"
        )
    return f"column {title!r} is taken to be in {unit.text}, as {written.place} is"


def _check(table: TableRuleColumns, written: WrittenLimit) -> Iterator[str]:
    read = measure(written.cell)
    title = written.rule.column
    if read is None:
        return
    if title is None or written.rule.is_per:
        if read.percent or read.unit or read.currency:
            raise InputError(f"{written.place} counts items, so its number must be a plain one")
        return
    word = read.unit or (written.statement.beside if written.statement else "")
    _check_percent(table, written, title, read.percent or word == "%" or word.lower() in PERCENT_WORDS)
    if read.footnote:
        yield f"the raised digits after {written.place} are read as a footnote mark"

    style = table.styles[title]
    column_words = {folded(each).removesuffix("s") for each in (style.unit, *re.findall(r"[^\W_]+", title))}
    if word and folded(word).removesuffix("s") in column_words:
        return
    label = written.statement.source.title if written.statement else ""
    stated = unit_of_word(word) or unit_in(label) or currency_unit(read.currency)
    in_cells = unit_of_word(style.unit)
    column = in_cells or unit_in(title) or currency_unit(style.currency)
    if stated and column and stated.differs_from(column):
        raise InputError(
            f"{written.place} is in {stated.text} but column {title!r} is in {column.text}; "
            f"give it in {column.text} with {_how_to_give(written)}"
        )
    if in_cells and in_cells.scale != 1 and not (stated and stated.scale):
        raise InputError(
            f"the numbers of column {title!r} are in {style.unit!r}, but {written.place} has no unit; "
            f"write it in the same unit, with {_how_to_give(written, f'NUMBER {style.unit}')}"
        )
    if stated and stated.scale not in (None, 1) and not (column and column.scale):
        yield _scale_note(table, written, title, stated)
    elif word and not (unit_of_word(word) and column):
        if written.statement is None:
            raise InputError(f"{written.place} is in {word!r}, but column {title!r} may not be; write a plain number")
        yield f"{word!r} beside {written.place} is not used: the number is taken to be in the unit of column {title!r}"


def check_units(table: TableRuleColumns) -> TableRuleColumns:
    return table.adding(dict.fromkeys(note for written in table.written for note in _check(table, written)))
