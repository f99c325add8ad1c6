"""The reading options, declared once.

Each field of `ReadOptions` is a flag of `pipeline solve`, a key of `[[instances]]` and an argument of `pipeline.read`.
To add an option, add a field. Its annotation says what it takes: `bool` is a switch, and a `Literal` is a choice.
"""

import re

# ruff: noqa: RUF009 (the helpers below return `field(...)`, so no default is shared)
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple, Self

from solvers import InputError
from solvers._common.errors import unknown

SEVERAL_KNAPSACKS = "for several knapsacks, give each with --knapsack NUMBER (`knapsack` in a suite)"

Texts = str | Sequence[str] | None

_FOR_TABLES: dict[str, Any] = {"only_for": "table", "is_essential": True}


class Flag(NamedTuple):
    """How an option appears on the command line."""

    metavar: str | None
    help: str
    repeats: bool = False  # The flag may be given several times, and the option holds all its values.
    once: str = ""  # If this is set, two different values are an error, and this is the message.
    may_be_empty: bool = False  # The empty text is a value of its own.
    is_rule: bool = False  # The option adds a rule to the problem.
    only_for: str = ""  # If it is set, the option applies only to a "table", "text", "delimited text" or that format.
    is_essential: bool = False  # Where it does not apply, that is an error. For other options it is a warning.
    aliases: tuple[str, ...] = ()  # Other spellings of the flag, such as "--minimise".


def _option(metavar: str, help_text: str, **details: Any) -> Any:
    return field(default=None, metadata={"flag": Flag(metavar or None, help_text, **details)})


def _rule(metavar: str, help_text: str, **details: Any) -> Any:
    return _option(metavar, help_text, is_rule=True, **details)


def _switch(help_text: str, **details: Any) -> Any:
    return field(default=False, metadata={"flag": Flag(None, help_text, **details)})


@dataclass(frozen=True)
class ReadOptions:
    """What a file cannot say for itself."""

    capacity: Any = _option("C", "The capacity or budget, in place of the file's.")
    knapsack: Any = _option("[NAME=]C", "The capacity of one of several knapsacks, as in van=900.", repeats=True)
    profit: str | None = _option("COLUMN", "The column of profits, or `count` for the most items.", only_for="table")
    minimize: str | None = _rule("COLUMN", "Find the least total of a column, or of `count`.", aliases=("--minimise",))
    weight: str | None = _option("COLUMN", "The column of weights or costs.", only_for="table")
    name: str | None = _option("COLUMN", "The column of names.", only_for="table")
    group: str | None = _option("COLUMN", "The column of groups; '' ignores it.", may_be_empty=True, only_for="table")
    quantity: str | int | None = _rule(
        "COLUMN",
        "How many of each item may be taken: a column, a number, or `unlimited`.",
        once="an item has one quantity, so give it once",
    )
    limit: Texts = _rule("RULE", "On a column's total, as in 'volume<=5' or 'count=9'.", repeats=True)
    per: Texts = _rule("RULE", "On items by value, as in 'team<=3' or 'position:GK=2'.", repeats=True)
    must: Texts = _rule("COLUMN", "A yes/no column of items to take.", repeats=True)
    never: Texts = _rule("COLUMN", "A yes/no column of items to leave.", repeats=True)
    requires: Texts = _rule("COLUMN", "A column that names the items that each item needs.", repeats=True)
    excludes: Texts = _rule("COLUMN", "A column that names the items that each item rules out.", repeats=True)
    allow_negative: bool = _switch("Negative numbers are data, and not errors.", only_for="table")
    order: Texts = _option("COLUMNS", "The columns of a file without a header, such as weight,profit.")
    format: str | None = _option("NAME", "The format of a text file, such as table, plain or orlib.", only_for="text")
    delimiter: str | None = _option(
        "CHARACTER", "What separates the cells; also `tab` or `space`.", only_for="delimited text"
    )
    sheet: str | None = _option("NAME", "The workbook's sheet.", only_for="XLSX")
    encoding: str | None = _option("NAME", "The text's encoding, if it is guessed wrongly.", only_for="text")
    decimal: Literal[".", ","] | None = _option("", "The decimal mark.")
    keep_rows: Any = _option("ROWS", "Rows that are items, whatever they look like.", repeats=True, **_FOR_TABLES)
    skip_rows: Any = _option("ROWS", "Rows that are not to be read, such as 5 or 2,7-9.", repeats=True, **_FOR_TABLES)
    last_row: Literal["item", "total"] | None = _option("", "What the last row is.", only_for="table")
    profit_percent: bool = _switch("The profit column is a percentage of the weight.", **_FOR_TABLES)
    profit_as_written: bool = _switch("The profit column has percentages that are to be added up.", only_for="table")
    empty_as_zero: bool = _switch("An empty cell or a dash in a column of numbers is 0.", only_for="table")
    skip_bad_rows: bool = _switch("Leave out rows with a missing or negative number.", only_for="table")
    skip_hidden_rows: bool = _switch("Leave out the rows that a workbook hides or filters.", only_for="XLSX")
    all_constraints: bool = _switch("Keep every capacity of a Zitzler-Thiele file.", only_for="Zitzler-Thiele")

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        """Return the options with these names and values. An unknown name is an error."""
        for name in options:
            if name not in FLAGS:
                raise InputError(unknown("option", name, FLAGS))
        return cls(**options)

    @property
    def given(self) -> list[str]:
        """The names of the options that the user has set."""
        values = {name: getattr(self, name) for name in FLAGS}
        unset = [name for name, value in values.items() if isinstance(value, list | tuple) and not value]
        return [
            name for name, value in values.items() if value is not None and value is not False and name not in unset
        ]

    @property
    def objective(self) -> str | None:
        """The column whose total is to be the most or the least, if the user names one."""
        if self.minimize is not None and self.profit is not None:
            raise InputError(f"a problem has one objective, so give {how_to_set('profit')} or {how_to_set('minimize')}")
        return self.profit if self.minimize is None else self.minimize

    @property
    def has_rules(self) -> bool:
        return any(FLAGS[name].is_rule for name in self.given)

    @property
    def titles(self) -> list[str]:
        """The columns that `order` names. The list is empty without that option."""
        if self.order is None:
            return []
        parts = self.order.split(",") if isinstance(self.order, str) else self.order
        if not isinstance(parts, list | tuple) or not any(parts) or not all(isinstance(part, str) for part in parts):
            raise InputError(f"the order is {self.order!r}; it must name the columns, as in 'weight,profit'")
        return [part.strip() for part in parts]

    def row_ranges(self, option: str) -> list[range]:
        """Return the row numbers that `keep_rows` or `skip_rows` gives."""
        given = getattr(self, option)
        ranges = []
        for each in () if given is None else given if isinstance(given, list | tuple | range) else [given]:
            for part in str(each).split(","):
                found = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", part)
                if not found or int(found[1]) > int(found[2] or found[1]):
                    raise InputError(f"{how_to_set(option)} is {each!r}; write row numbers, as in 5 or 2,7-9")
                ranges.append(range(int(found[1]), int(found[2] or found[1]) + 1))
        return ranges


FLAGS: dict[str, Flag] = {each.name: each.metadata["flag"] for each in fields(ReadOptions)}


def flag_of(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def how_to_set(option: str, value: str = "") -> str:
    """Return an option as the user would give it, for error messages."""
    return f"{flag_of(option)}{' ' if value else ''}{value} (`{option}` in a suite)"
