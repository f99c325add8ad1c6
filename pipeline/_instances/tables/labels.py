"""What the title of a column or the label of a number means, and which unit it names."""

import re
import unicodedata
from typing import Any, NamedTuple

from pipeline._instances.numerals import CURRENCY_CODES, numeral
from pipeline._instances.reading import RuleKind
from pipeline._instances.tables.grids import UNCALCULATED
from pipeline._instances.tables.vocabulary import (
    ANSWER_WORDS,
    CAPACITY_WORDS,
    COST_WORDS,
    CURRENCIES,
    DEPENDENCY_WORDS,
    FILLER_WORDS,
    KNAPSACKS,
    LIMIT_WORDS,
    MEASURES,
    MONEY,
    OUTCOME_WORDS,
    QUANTITY_WORDS,
    RATIO_WORDS,
    SCALES,
    TRUTH_WORDS,
    YES_NO_WORDS,
)

_UNITS = re.compile(rf"\(.*?\)|\[.*?\]|\b(?:in )?(?:{CURRENCY_CODES}|kg)\b")

_CURRENCY = re.compile(rf"[$€£¥₹]|(?:\b|(?<=\b[km]))(?:{CURRENCY_CODES})\b")


class LimitLabel(NamedTuple):
    """A label such as "Max volume"."""

    marks: set[str]  # the words that make it a limit
    subject: str  # the other words

    @property
    def is_minimum(self) -> bool:
        return bool(self.marks & {"min", "minimum", "least"})

    @property
    def is_capacity(self) -> bool:
        """As "Budget" and "Total capacity" are, which name no column."""
        return bool(self.marks & CAPACITY_WORDS) and not self.subject


def _bare_words(cell: Any) -> list[str]:
    text = unicodedata.normalize("NFKC", str(cell)).casefold().replace("_", " ")
    return re.findall(r"[^\W_]+", _UNITS.sub(" ", text))


def keyword(cell: Any) -> str:
    """A title without case, units, punctuation or plural: "Costs (EUR)" is "cost"."""
    found = _bare_words(cell)
    if len(found) > 1 and found[0] in ("item", "project"):
        del found[0]
    return " ".join(found).removesuffix("s")


def words(cell: Any) -> list[str]:
    """Likewise, word by word: "maxHours" is "max" and "hour"."""
    return [word.removesuffix("s") for word in _bare_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell)))]


def word_set(text: str) -> set[str]:
    return set(words(text))


def as_subject(title: str) -> str:
    """The subject of a limit on that column."""
    return " ".join(words(title))


def limit_in(label: Any) -> LimitLabel | None:
    found = words(label)
    marks = LIMIT_WORDS.intersection(found)
    if not marks or OUTCOME_WORDS.intersection(found):
        return None
    return LimitLabel(marks, " ".join(word for word in found if word not in marks and word not in FILLER_WORDS))


def is_about(limit: LimitLabel, title: str) -> bool:
    """Whether the limit names that column."""
    return bool(limit.subject) and limit.subject in (keyword(title), as_subject(title))


def counts_knapsacks(label: str) -> bool:
    """As "bins" and "number of knapsacks" do."""
    found = word_set(label)
    is_count = len(found) > 1 or label.rstrip(" :").endswith("s")
    return is_count and bool(found & KNAPSACKS) and found <= KNAPSACKS | {"num", "n", "number", "of", "count"}


def is_money(title: str) -> bool:
    return bool(MONEY.intersection(words(title)))


class Unit(NamedTuple):
    text: str
    measures: frozenset[str]  # what it may be; empty for a bare "thousands"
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
    """In brackets, or else after the first word."""
    bracketed = re.findall(r"[(\[](.*?)[)\]]", title)
    rest = re.split(r"[\s_]+", title.strip(), maxsplit=1)[1:]
    return next((unit for text in bracketed or rest if (unit := _parse_unit(text.replace("_", " ")))), None)


def currency_unit(sign: str) -> Unit | None:
    """A sign in a cell says nothing of the scale: $45 may stand in a column of thousands."""
    unit = _parse_unit(sign)
    return Unit(sign, unit.measures, None) if unit else None


def stated_unit(label: str, cell: object) -> Unit | None:
    """The unit of a limit: the one in its label, or else the currency of its number."""
    read = numeral(cell)
    return unit_in(label) or currency_unit(read.currency if read else "")


def rule_in(title: str, cells: list[Any]) -> RuleKind | None:
    """The kind of rule that a column with these filled cells looks like."""
    found = word_set(title)
    limit = limit_in(title)
    is_ratio = bool(found & RATIO_WORDS) or (bool(found & {"value", "profit"}) and ("/" in title or "per" in found))
    if not cells or is_ratio or (found & ANSWER_WORDS and found <= ANSWER_WORDS | {"is", "i", "item", "best"}):
        return None
    has_numbers = any(cell is UNCALCULATED or numeral(cell) for cell in cells)
    has_digits = has_numbers or any(str(cell)[:1].isdigit() and len(str(cell).split()) == 2 for cell in cells)
    if found & DEPENDENCY_WORDS:
        return "dependency"
    if found & QUANTITY_WORDS and has_digits:
        return "quantity"
    if limit and has_numbers and limit.marks != {"budget"}:
        return "minimum" if limit.is_minimum else "maximum"
    if has_digits and (found & COST_WORDS or (unit_in(title) and not found & {"value", "profit", "npv", "return"})):
        return "cost"
    is_index = bool(found & {"id", "index", "no", "nr", "number"}) and has_numbers
    if found & YES_NO_WORDS or (not is_index and all(str(cell).casefold() in TRUTH_WORDS for cell in cells)):
        return "yes/no"
    return "quantity" if found & QUANTITY_WORDS else None
