"""Rules as users write them: `volume<=5`, `team<=3`, `position:GK=2`."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any

from solvers._common.errors import InputError, unknown
from solvers._common.numbers import Number, exact
from solvers._problems.use import Sense

COUNT = "count"  # In a limit or as the objective, this is the number of items taken.
UNLIMITED_WORD = "unlimited"
_SENSES: dict[str, Sense] = {"<=": "<=", "≤": "<=", ">=": ">=", "≥": ">=", "=": "=", "==": "="}
_RULE = re.compile(r"\s*(.*?)\s*([<>=≤≥!]+)\s*([^<>=≤≥]*?)\s*", re.DOTALL)
_EXAMPLES = {"limit": "'volume<=5', 'count=9' or 'protein>=50'", "per": "'team<=3', 'site=1' or 'position:GK=2'"}

ReadNumber = Callable[[str, str], Number]  # It takes the text, and what to call it in an error.


@dataclass(frozen=True)
class Rule:
    """A limit on a column's total or, if `is_per`, on the number of items with each of its values, or with `value`."""

    column: str | None  # None counts the items
    sense: Sense
    number: Number
    is_per: bool = False
    value: str | None = None

    @property
    def name(self) -> str:
        return COUNT if self.column is None else self.column

    def __str__(self) -> str:
        subject = self.name if self.value is None else f"{self.name}:{self.value}"
        return f"{'per ' if self.is_per else ''}{subject}{self.sense}{Decimal(self.number):f}"


@dataclass
class Rules:
    """All that a user asks for. Columns have the table's own titles."""

    limits: list[Rule] = field(default_factory=list)
    quantity: str | None = None  # This is the title of the column.
    copies: int | None = 1  # Without that column, every item has this quantity. None is unlimited.
    must: list[str] = field(default_factory=list)
    never: list[str] = field(default_factory=list)
    requires: list[str] = field(default_factory=list)
    excludes: list[str] = field(default_factory=list)
    allows_negative: bool = False
    minimizes: bool = False

    @property
    def marks_and_links(self) -> list[str]:
        """The columns of the rules about single items. Their cells may be empty."""
        return [*self.must, *self.never, *self.requires, *self.excludes]

    def limit_the_total_of(self, column: str) -> bool:
        return any(rule.column == column and not rule.is_per for rule in self.limits)


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _titled(name: str, titles: Sequence[str]) -> list[str]:
    return [title for title in titles if title == name] or [title for title in titles if folded(title) == folded(name)]


def find_column(name: Any, titles: Sequence[str], purpose: str) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{purpose} must name a column, not {name!r:.60}")
    found = _titled(name, titles)
    if not found:
        raise InputError(f"{purpose}: {unknown('column', name, filter(None, titles))}")
    if len(found) > 1:
        raise InputError(f"{purpose}: two columns are called {name!r}; rename or remove one")
    return found[0]


def means_count(objective: Any, titles: Sequence[str]) -> bool:
    """Return whether an objective is the number of items. A column of that title comes first."""
    return isinstance(objective, str) and folded(objective) == COUNT and not _titled(objective, titles)


def split_rule(text: Any, option: str) -> tuple[str, Sense, str]:
    """Return what is limited, how, and the number as written."""
    fault = f"the {option} rule {text!r}"
    parts = _RULE.fullmatch(text) if isinstance(text, str) else None
    if parts is None:
        raise InputError(f"{fault} has no <=, >= or =; write it as in {_EXAMPLES[option]}, with the quotes")
    subject, sign, number = parts.groups()
    if sign not in _SENSES:
        raise InputError(f"{fault} has {sign!r}; use <=, >= or =")
    if not subject or not number:
        raise InputError(f"{fault} lacks its {'number' if subject else 'column'}; write it as in {_EXAMPLES[option]}")
    return subject, _SENSES[sign], number


def _whole(number: Number, text: str, option: str) -> int:
    if number != int(number) or number < 0:
        raise InputError(f"the {option} rule {text!r} counts items, so its number must be whole and not negative")
    return int(number)


def _limit(text: str, titles: Sequence[str], read_number: ReadNumber) -> Rule:
    subject, sense, written = split_rule(text, "limit")
    if not _titled(subject, titles) and re.search("[<>=≤≥]", subject):
        raise InputError(f"the limit rule {text!r} has two comparisons; give each as a rule of its own")
    number = read_number(written, f"the number of the limit rule {text!r}")
    if folded(subject) == COUNT:
        return Rule(None, sense, _whole(number, text, "limit"))
    if not _titled(subject, titles) and subject[0] == subject[-1] == '"':
        subject = subject[1:-1]
    return Rule(find_column(subject, titles, f"the limit rule {text!r}"), sense, number)


def _per(text: str, titles: Sequence[str], read_number: ReadNumber) -> Rule:
    subject, sense, written = split_rule(text, "per")
    number = _whole(read_number(written, f"the number of the per rule {text!r}"), text, "per")
    # A title and a value may each have a colon of their own.
    readings = [(subject[:k].strip(), subject[k + 1 :].strip()) for k, sign in enumerate(subject) if sign == ":"]
    if _titled(subject, titles) or not readings:
        return Rule(find_column(subject, titles, f"the per rule {text!r}"), sense, number, True)
    column, value = next((each for each in reversed(readings) if _titled(each[0], titles)), readings[0])
    return Rule(find_column(column, titles, f"the per rule {text!r}"), sense, number, True, value)


def as_list(given: Any) -> list[Any]:
    """Return the values of an option that may be given once or several times."""
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple) else [given]


def parse_rules(
    titles: Sequence[str],
    limit: Any = None,
    per: Any = None,
    quantity: Any = None,
    must: Any = None,
    never: Any = None,
    requires: Any = None,
    excludes: Any = None,
    allow_negative: Any = False,
    read_number: ReadNumber | None = None,
) -> Rules:
    def columns(given: Any, option: str) -> list[str]:
        return list(dict.fromkeys(find_column(name, titles, option) for name in as_list(given)))

    read_number = read_number or partial(exact, signed=allow_negative)
    limits = [_limit(text, titles, read_number) for text in as_list(limit)]
    limits += [_per(text, titles, read_number) for text in as_list(per)]
    rules = Rules(
        list(dict.fromkeys(limits)),
        must=columns(must, "must"),
        never=columns(never, "never"),
        requires=columns(requires, "requires"),
        excludes=columns(excludes, "excludes"),
        allows_negative=allow_negative,
    )
    if quantity is None:
        return rules
    text = str(quantity).strip()
    if folded(text) == UNLIMITED_WORD:
        rules.copies = None
    elif not _titled(text, titles) and re.fullmatch(r"-?[\d.]+", text):
        if not text.isdecimal():
            raise InputError(f"the quantity is {text}; it must be a whole number that is not negative")
        rules.copies = int(text)
    else:
        rules.quantity = find_column(quantity, titles, "the quantity")
    return rules
