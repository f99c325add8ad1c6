"""What the cells of a quantity, yes/no or category column mean."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from solvers._common.errors import InputError
from solvers._common.numbers import SUM_LIMIT, Integers, exact
from solvers._problems.rules.limit import UNLIMITED
from solvers._problems.rules.wording import UNLIMITED_WORD, folded

Place = Callable[[int], str]  # what to call an item in an error

_ENDLESS = {UNLIMITED_WORD, "unbounded", "inf", "infinite", "infinity", "∞"}
_YES = {"yes", "y", "true", "t", "1", "x", "✓", "✔", "ja", "wahr", "oui", "vrai", "sí", "si", "sim"}
_NO = {"no", "n", "false", "f", "0", "", "-", "nein", "falsch", "non", "faux", "não"}


def label_of(cell: Any) -> str:
    """A cell as text, so that 7 and 7.0 are one value. It is empty for a missing one."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None or str(cell) in ("nan", "NaN", "<NA>", "NaT"):
        return ""
    if isinstance(cell, float | Decimal) and math.isfinite(cell) and cell == int(cell):
        return str(int(cell))
    return str(cell)


def is_endless(cell: Any) -> bool:
    return folded(str(cell)) in _ENDLESS


def truth_of(cell: Any) -> bool | None:
    """None if the cell is neither a yes nor a no."""
    word = folded(label_of(cell))
    return word in _YES if word in _YES | _NO else None


def _as_list(cells: Sequence[Any]) -> list[Any]:
    return cells.tolist() if hasattr(cells, "tolist") else list(cells)


def quantities_in(cells: Sequence[Any], title: str, place: Place) -> Integers:
    if hasattr(cells, "dtype") or set(map(type, cells)) == {int}:
        array = np.asarray(cells)
        if array.dtype.kind == "i" and (array >= 0).all():
            return np.minimum(array.astype(np.int64), UNLIMITED)
    quantities = []
    for item, cell in enumerate(_as_list(cells)):
        where = f"the quantity {title!r} of {place(item)}"
        if not label_of(cell):
            raise InputError(f"{where} is missing; write a whole number, or {UNLIMITED_WORD}")
        number = UNLIMITED if is_endless(cell) else exact(cell, where)
        if not isinstance(number, int):
            raise InputError(f"{where} is {cell}; it must be a whole number")
        quantities.append(number if number <= SUM_LIMIT else UNLIMITED)
    return np.array(quantities, np.int64)


def marked_in(cells: Sequence[Any], title: str, place: Place) -> Integers:
    """The items that have a yes."""
    texts = list(map(label_of, _as_list(cells)))
    truths = {text: truth_of(text) for text in set(texts)}
    for item, text in enumerate(texts):
        if truths[text] is None:
            raise InputError(f"{title!r} of {place(item)} is {text!r:.40}; write yes or no, or leave it empty")
    return np.flatnonzero([bool(truths[text]) for text in texts])


def categories_in(cells: Sequence[Any]) -> tuple[Integers, tuple[str, ...]]:
    """Each item's place among the values, or -1 for an empty cell, and the values. Case and spacing do not count."""
    texts = list(map(label_of, _as_list(cells)))
    labels: list[str] = []
    places: dict[str, int] = {"": -1}
    by_text = {}
    for text in dict.fromkeys(texts):
        by_text[text] = places.setdefault(folded(text), len(labels))
        if by_text[text] == len(labels):
            labels.append(text)
    return np.array([by_text[text] for text in texts], np.int64), tuple(labels)
