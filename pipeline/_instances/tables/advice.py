"""The option that would make use of what was ignored. It is advised only if the cells that were looked at allow it."""

from dataclasses import replace
from decimal import ROUND_CEILING, Decimal
from typing import Any

from pipeline._instances.numerals import numeral, plain_text
from pipeline._instances.reading import Advice, Ignored
from pipeline._instances.tables.entries import Amounts
from pipeline._instances.tables.grids import UNCALCULATED, cell_at
from pipeline._instances.tables.titles import ITEM_COUNTS, limit_in, word_set
from pipeline._instances.tables.unused import MUST_WORDS, NEVER_WORDS, ROWS_LOOKED_AT
from solvers import InputError
from solvers._common.numbers import Integers, Number
from solvers._problems.rules.cells import is_endless, label_of, truth_of
from solvers._problems.rules.wording import COUNT, Rules, folded, parse_rules

_NEVER = NEVER_WORDS | {"injured"}
_CATEGORIES = word_set(
    "team club position pos role category type kind class site region department supplier vendor sector country"
)


class _Adviser:
    def __init__(self, amounts: Amounts, places: Integers, rules: Rules) -> None:
        self._amounts = amounts
        self._rules = rules
        self._titles = amounts.columns.titles
        self._rows = [amounts.grid.rows[place] for place in places[:ROWS_LOOKED_AT].tolist()]

    def _cells(self, title: str) -> list[Any]:
        return [cell_at(row, self._titles.index(title)) for row in self._rows]

    def _numbers(self, cells: list[Any]) -> list[Number] | None:
        numerals = [numeral(cell) for cell in cells]
        try:
            mark = self._amounts.mark_of(numerals, [""] * len(cells))
        except InputError:
            return None
        values = [value for each in numerals if each and not each.percent and (value := each.value(mark)) is not None]
        is_usable = len(values) == len(cells) and min(values, default=0) >= 0
        return values if is_usable and len({each.currency for each in numerals if each} - {""}) < 2 else None

    def _limit(self, title: str, sense: str, number: Number, is_example: bool) -> Advice:
        text = plain_text(number)
        if self._amounts.options.decimal == ",":
            text = text.replace(".", ",")
        if (read := numeral(text)) and read.is_ambiguous:
            text += "0"  # 1.250 can be read two ways, and 1.2500 cannot
        subject = f'"{title}"' if folded(title) == COUNT else title
        return Advice("limit", f"{subject}{sense}{text}", is_example)

    def _for_column(self, part: Ignored) -> list[Advice]:
        title = part.title
        cells = self._cells(part.title)
        if any(cell is UNCALCULATED for cell in cells):
            return []
        if part.rule in ("quantity", "maximum") and self._rules.quantity is None and self._rules.copies == 1:
            numbers = self._numbers([cell for cell in cells if not is_endless(cell)])
            if numbers is not None and all(number == int(number) for number in numbers):
                return [Advice("quantity", title)]
        if part.rule == "cost" and (numbers := self._numbers(cells)):
            half = (Decimal(sum(numbers)) / 2).to_integral_value(ROUND_CEILING)
            return [self._limit(title, "<=", half, is_example=True)]
        found = word_set(title)
        if part.rule == "yes/no" and all(truth_of(cell) is not None for cell in cells):
            likely = [option for option, own in (("must", MUST_WORDS), ("never", _NEVER)) if found & own]
            return [Advice(option, title) for option in likely or ("must", "never")]
        values = set(map(label_of, cells)) - {""}
        if part.rule is None and found & _CATEGORIES and 1 < len(values) < len(cells):
            return [Advice("per", f"{title}<=1", is_example=True)]
        return []

    def _for_limit(self, part: Ignored) -> list[Advice]:
        limit = limit_in(part.title)
        sense = ">=" if part.rule == "minimum" else "<="
        if part.value is None or part.value < 0 or not part.rule:
            return []
        if limit and limit.subject in ITEM_COUNTS and part.value == int(part.value):
            return [Advice("limit", f"{COUNT}{sense}{int(part.value)}")]
        if part.column and self._numbers(self._cells(part.column)):
            return [self._limit(part.column, sense, part.value, is_example=False)]
        return []

    def _names(self, advice: Advice, title: str | None) -> bool:
        """Whether the advice, when given, is taken to name that column."""
        given = dict.fromkeys(("limit", "per", "quantity", "must", "never")) | {advice.option: advice.value}
        try:
            rules = parse_rules(self._titles, **given, read_number=lambda *_: 0)
        except InputError:
            return False
        named = [rules.quantity, *rules.must, *rules.never, *(rule.column or title for rule in rules.limits)]
        return title in named

    def advised(self, part: Ignored) -> Ignored:
        title: str | None
        if part.kind == "column" and part.title in self._titles:
            title, found = part.title, self._for_column(part)
        elif part.kind == "limit":
            title, found = part.column, self._for_limit(part)
        else:
            return part
        on_one_line = [each._replace(value=" ".join(each.value.split())) for each in found]
        return replace(part, advice=tuple(each for each in on_one_line if self._names(each, title)))


def with_advice(ignored: list[Ignored], amounts: Amounts, places: Integers, rules: Rules) -> tuple[Ignored, ...]:
    return tuple(map(_Adviser(amounts, places, rules).advised, ignored)) if ignored else ()
