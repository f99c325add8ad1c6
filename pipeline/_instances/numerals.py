"""Numbers as people write them: with currency signs, thousands separators and either decimal mark."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from solvers._common.numbers import Number

CURRENCY_CODES = "usd|eur|gbp|jpy|chf|cad|aud|nzd|cny|rmb|inr|brl|mxn|sek|nok|dkk|pln|czk|zar|krw|kr|zł|kč|euros?|rs"
_SIGNS = "$¢£¤¥\u20a0-\u20c0元円"
_CURRENCY = rf"(?:(?:us|[acr])?[{_SIGNS}]|(?:{CURRENCY_CODES})\.?)"
_NUMERAL = re.compile(
    rf"'?(?P<open>\(?)\s*(?P<sign>[-+]?)\s*(?P<before>{_CURRENCY})?\s*(?P<late_sign>[-+]?)\s*"
    rf"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>e[-+]?\d{{1,3}})?\s*(?P<after>{_CURRENCY})?\s*"
    r"(?P<percent>%?)(?P<minus>-?)(?P<close>\)?)",
    re.IGNORECASE,
)
_GROUPED = r"[1-9]\d{0,2}(?:(?:\#\d{3})+|(?:\#\d{2})+\#\d{3})"  # Groups are thousands or lakhs.
_FORMS = {
    mark: re.compile(
        rf"(?:\d*|{'|'.join(_GROUPED.replace('#', separator) for separator in separators)})(?:\{mark}\d*)?"
    )
    for mark, separators in ((".", ",' "), (",", ".' "))
}

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_WITH_UNIT = re.compile(r"(.*\d)\s*(\D+)")


class Numeral(NamedTuple):
    """A cell's value under each decimal mark; None where that reading is impossible."""

    point: Number | None
    comma: Number | None
    percent: bool = False
    currency: str = ""
    unit: str = ""  # The words after the number. Only `measure` sets this field and the next.
    footnote: str = ""

    def value(self, mark: str) -> Number | None:
        return self.point if mark == "." else self.comma

    @property
    def is_ambiguous(self) -> bool:
        return None not in (self.point, self.comma) and self.point != self.comma


def numeral(cell: Any) -> Numeral | None:
    """Return None if the cell is not a number."""
    if isinstance(cell, str):
        if cell.isdecimal() and len(cell) < 100:
            return Numeral(int(cell), int(cell))
        return _from_text(cell)
    if isinstance(cell, Numeral):
        return cell
    if isinstance(cell, bool) or not isinstance(cell, int | float | Decimal):
        return None
    number: Number = cell if isinstance(cell, int) else Decimal(str(cell))
    return Numeral(number, number) if Decimal(number).is_finite() else None


def _from_text(text: str) -> Numeral | None:
    if not text.isascii() and any(unicodedata.category(sign) == "No" for sign in text):
        return None  # Normalising would turn a raised or circled digit into one more digit of the number.
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2019", "'").strip()
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    match = _NUMERAL.fullmatch(text) if len(text) < 200 else None
    if match is None or bool(match["open"]) != bool(match["close"]):
        return None
    negative = match["open"] or "-" in match["sign"] + match["late_sign"] + match["minus"]
    values: list[Number | None] = []
    for mark, form in _FORMS.items():
        plain = re.sub(rf"[^\d{mark}]", "", match["digits"]).replace(mark, ".")
        written = f"{'-' if negative else ''}{plain}{match['exponent'] or ''}"
        values.append(Decimal(written) if form.fullmatch(match["digits"]) else None)
    if values == [None, None]:
        return None
    return Numeral(values[0], values[1], bool(match["percent"]), match["before"] or match["after"] or "")


def measure(cell: Any) -> Numeral | None:
    """Like `numeral`, but the number may have a unit or a raised footnote mark after it, as in "2 cores" or "950¹"."""
    read = numeral(cell)
    parts = _WITH_UNIT.fullmatch(cell) if read is None and isinstance(cell, str) and len(cell) < 100 else None
    if parts is None or (read := numeral(parts[1])) is None:
        return read
    rest = parts[2].strip()
    if not rest.strip(_RAISED):
        may_be_a_power = len(parts[1]) == 1 or read.point == 10
        return None if may_be_a_power else read._replace(footnote=rest)
    return read._replace(unit=rest) if rest[0].isalpha() or rest[0] == "/" else None


def evidence(numerals: Iterable[Numeral | None]) -> set[str]:
    """Return the decimal marks that some of the numerals cannot do without."""
    return {
        "." if each.comma is None else "," for each in numerals if each and (each.point is None or each.comma is None)
    }


def plain_text(number: Number) -> str:
    return f"{number:f}" if isinstance(number, Decimal) else str(number)
