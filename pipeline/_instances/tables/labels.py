"""What the title of a column or the label of a number means, and which unit it names."""

import re
import unicodedata
from typing import Any, NamedTuple

from pipeline._instances.numerals import CURRENCY_CODES
from pipeline._instances.tables.vocabulary import (
    CAPACITY_WORDS,
    CURRENCIES,
    FILLER_WORDS,
    KNAPSACKS,
    LIMIT_WORDS,
    MAXIMUM_WORDS,
    MEASURES,
    MINIMUM_WORDS,
    MONEY,
    OUTCOME_WORDS,
    SCALES,
    SHORT_SCALES,
    SUPPLY_WORDS,
    TIME_WORDS,
)

_UNITS = re.compile(rf"\(.*?\)|\[.*?\]|\b(?:in )?(?:{CURRENCY_CODES}|kg)\b")

_CURRENCY = re.compile(rf"[$€£¥₹]|(?:\b|(?<=\b[km]))(?:{CURRENCY_CODES})\b")


class LimitLabel(NamedTuple):
    """A label such as "Max volume"."""

    marks: set[str]  # These words make it a limit.
    subject: str  # These are the other words.
    may_be_minutes: bool = False  # It ends in "min", which could be a minimum or a unit.

    @property
    def is_minimum(self) -> bool:
        return bool(self.marks & MINIMUM_WORDS)

    @property
    def is_capacity(self) -> bool:
        """As "Budget" and "Total capacity" are, which name no column."""
        return bool(self.marks & CAPACITY_WORDS) and not self.subject


def _bare_words(cell: Any) -> list[str]:
    text = unicodedata.normalize("NFKC", str(cell)).casefold().replace("_", " ")
    return re.findall(r"[^\W_]+", _UNITS.sub(" ", text))


def keyword(cell: Any) -> str:
    """Return a title without case, units, punctuation or plural: "Costs (EUR)" is "cost"."""
    found = _bare_words(cell)
    if len(found) > 1 and found[0] in ("item", "project"):
        del found[0]
    return " ".join(found).removesuffix("s")


def _split_words(cell: Any) -> list[str]:
    return _bare_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell)))


def words(cell: Any) -> list[str]:
    """Return the words of a title without case, units or plural: "maxHours" is "max" and "hour"."""
    return [word.removesuffix("s") for word in _split_words(cell)]


def word_set(text: str) -> set[str]:
    return set(words(text))


def as_subject(title: str) -> str:
    """Return the subject of a limit on that column."""
    return " ".join(words(title))


def limit_in(label: Any) -> LimitLabel | None:
    """Return what a label says if it is that of a limit. "mins" is always a unit, and so is "min" after "max"."""
    written = _split_words(label)
    found = [word.removesuffix("s") for word in written]
    if LIMIT_WORDS.isdisjoint(found) or OUTCOME_WORDS.intersection(found):
        return None
    first = next((k for k, word in enumerate(written) if word in MAXIMUM_WORDS | MINIMUM_WORDS), len(written))
    units = {k for k, word in enumerate(written) if word == "mins" or (word == "min" and k > first)}
    marks = {word for k, word in enumerate(found) if word in LIMIT_WORDS and k not in units}
    subject = [word for k, word in enumerate(found) if k in units or word not in marks | FILLER_WORDS]
    may_be_minutes = written[first:] == ["min"] and not TIME_WORDS.isdisjoint(found)
    return LimitLabel(marks, " ".join(subject), may_be_minutes) if marks else None


def is_about(limit: LimitLabel, title: str) -> bool:
    """Return whether the limit names that column. Minutes after either are its unit, which is compared later."""
    subject = limit.subject.removesuffix(" min")
    return bool(subject) and subject in (keyword(title), as_subject(title).removesuffix(" min"))


def is_supply_label(label: Any) -> bool:
    """Return whether it is a label such as "Limit" or "Available", for a row with a limit under each column."""
    found = word_set(str(label))
    return bool(found & SUPPLY_WORDS) and found <= SUPPLY_WORDS | FILLER_WORDS


def counts_knapsacks(label: str) -> bool:
    """Return whether the label is one such as "bins" or "number of knapsacks"."""
    found = word_set(label)
    is_count = len(found) > 1 or label.rstrip(" :").endswith("s")
    return is_count and bool(found & KNAPSACKS) and found <= KNAPSACKS | {"num", "n", "number", "of", "count"}


def is_money(title: str) -> bool:
    return bool(MONEY.intersection(words(title)))


class Unit(NamedTuple):
    text: str
    measures: frozenset[str]  # It may be any of these. A bare "thousands" has none.
    scale: int | None  # None where it is not said

    def differs_from(self, other: "Unit") -> bool:
        if self.measures and other.measures and self.measures.isdisjoint(other.measures):
            return True
        return None not in (self.scale, other.scale) and self.scale != other.scale


def _parse_unit(text: str) -> Unit | None:
    lower = text.lower()
    currency = _CURRENCY.search(lower)
    rest = re.findall(r"[^\W_]+(?:,000s?)?", _CURRENCY.sub(" ", lower))
    scale = next((size for size, form in SCALES.items() for word in rest if re.fullmatch(form, word)), 1)
    if currency:
        measures = CURRENCIES.get(currency[0], {currency[0]})
        return Unit(text, frozenset(measures), 10**6 if "m" in rest else scale)
    measures = {name for name, form in MEASURES.items() for word in rest if re.fullmatch(form, word)}
    if "lb" in measures and "pound" in lower:
        measures.add("gbp")
    if "mm" in rest or not (measures or scale > 1):
        return None
    return Unit(text, frozenset(measures), scale)


def unit_in(title: str) -> Unit | None:
    """Return the unit that a title names in brackets, or else after its first word."""
    bracketed = re.findall(r"[(\[](.*?)[)\]]", title)
    rest = re.split(r"[\s_]+", title.strip(), maxsplit=1)[1:]
    return next((unit for text in bracketed or rest if (unit := _parse_unit(text.replace("_", " ")))), None)


def currency_unit(sign: str) -> Unit | None:
    """A sign in a cell says nothing of the scale: $45 may stand in a column of thousands."""
    unit = _parse_unit(sign)
    return Unit(sign, unit.measures, None) if unit else None


def unit_of_word(word: str) -> Unit | None:
    """Return the unit that a word beside a number stands for, if it is a known one."""
    if scale := SHORT_SCALES.get(word.lower()):
        return Unit(word, frozenset(), scale)
    return _parse_unit(word)


def says_percent(title: str) -> bool:
    """Return whether a title gives its numbers in percent. In "NPV at 8%" the sign belongs to another number."""
    return "%" in re.sub(r"\d\s*%", "", title)
