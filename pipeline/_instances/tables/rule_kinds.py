"""Which columns look like rules. An unused one qualifies the proof, so a mere statistic must not be among them."""

import re
from typing import Any

from pipeline._instances.numerals import measure
from pipeline._instances.reading import RuleKind
from pipeline._instances.tables.grids import UNCALCULATED
from pipeline._instances.tables.labels import limit_in, unit_in, unit_of_word, word_set, words
from pipeline._instances.tables.vocabulary import (
    ABSENT_VALUES,
    ANSWER_WORDS,
    COST_WORDS,
    DEPENDENCY_WORDS,
    INJURY_WORDS,
    LIMIT_WORDS,
    MODIFIER_WORDS,
    MUST_WORDS,
    NEVER_WORDS,
    QUANTITY_WORDS,
    RATIO_WORDS,
    RESOURCE_WORDS,
    STATUS_WORDS,
    TYPED_TRUTHS,
    WEAK_QUANTITY_WORDS,
    YES_NO_WORDS,
)
from solvers._problems.rules.cells import is_endless, truth_of
from solvers._problems.rules.wording import folded


def _is_quantity(found: set[str], has_digits: bool, cells: list[Any]) -> bool:
    is_titled_so = bool(found & QUANTITY_WORDS) or (
        bool(found & WEAK_QUANTITY_WORDS) and found <= WEAK_QUANTITY_WORDS | MODIFIER_WORDS | LIMIT_WORDS
    )
    return is_titled_so and (has_digits or any(map(is_endless, cells)))


def _is_cost(title: str, is_statistic: bool) -> bool:
    """Judge by the title's last noun: "Year 2 cost" is a cost, and "cost change" is not."""
    nouns = [word for word in words(title) if word not in MODIFIER_WORDS and not word.isdecimal()]
    while len(nouns) > 1 and unit_of_word(nouns[-1]) and nouns[-1] not in RESOURCE_WORDS:
        nouns.pop()
    if nouns and nouns[-1] in COST_WORDS:
        return True
    has_unit = unit_in(title) is not None and not {"value", "profit", "npv", "return"}.intersection(nouns)
    is_period = bool(re.fullmatch(r"(?i)(?:year|period|quarter|month)[ _]?\d+", title.strip()))
    return not is_statistic and (has_unit or is_period or bool(nouns and nouns[-1] in RESOURCE_WORDS))


def rule_in(title: str, cells: list[Any], is_statistic: bool = False) -> RuleKind | None:
    """Return the kind of rule that a column with these filled cells looks like.

    A column that `is_statistic` is one of very many with numbers. Only a title that plainly names a rule counts there.
    """
    found = word_set(title)
    is_ratio = bool(found & RATIO_WORDS) or (bool(found & {"value", "profit"}) and ("/" in title or "per" in found))
    if not cells or is_ratio or (found & ANSWER_WORDS and found <= ANSWER_WORDS | {"is", "i", "item", "best"}):
        return None
    has_digits = any(cell is UNCALCULATED or measure(cell) for cell in cells)
    texts = {folded(str(cell)) for cell in cells}
    if found & DEPENDENCY_WORDS:
        return "dependency"
    if _is_quantity(found, has_digits, cells):
        return "quantity"
    if (limit := limit_in(title)) and has_digits and limit.marks != {"budget"} and not is_statistic:
        return "minimum" if limit.is_minimum else "maximum"
    if has_digits and _is_cost(title, is_statistic):
        return "cost"
    are_truths = all(truth_of(cell) is not None for cell in cells)
    is_titled_so = found & (YES_NO_WORDS | QUANTITY_WORDS) if are_truths else found & (MUST_WORDS | NEVER_WORDS)
    if is_titled_so or texts <= TYPED_TRUTHS:
        return "yes/no"
    if not has_digits and (found & INJURY_WORDS or (found & STATUS_WORDS and texts & ABSENT_VALUES)):
        return "exclusion"
    return "quantity" if found & QUANTITY_WORDS else None
