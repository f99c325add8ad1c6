"""What the cells of a column of quantities, of yes and no, of categories or of names mean."""

import difflib
import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from solvers._common.errors import InputError
from solvers._common.numbers import SUM_LIMIT, Integers, exact, plainly_whole
from solvers._problems.rules.rows import UNLIMITED
from solvers._problems.rules.wording import UNLIMITED_WORD, folded

Place = Callable[[int], str]  # It says what to call an item in an error.

_ENDLESS = {UNLIMITED_WORD, "unbounded", "inf", "infinite", "infinity", "∞"}
_YES = {"yes", "y", "true", "t", "1", "x", "✓", "✔", "ja", "wahr", "oui", "vrai", "sí", "si", "sim"}
_NO = {"no", "n", "false", "f", "0", "", "-", "nein", "falsch", "non", "faux", "não"}


def label_of(cell: Any) -> str:
    """Return a cell as text, so that 7 and 7.0 are one value. It is empty for a missing one."""
    if isinstance(cell, str):
        return cell.strip()
    if type(cell) is int:
        return str(cell)
    if cell is None or str(cell) in ("nan", "NaN", "<NA>", "NaT"):
        return ""
    if isinstance(cell, float | Decimal) and math.isfinite(cell) and cell == int(cell):
        return str(int(cell))
    return str(cell)


def is_endless(cell: Any) -> bool:
    return folded(str(cell)) in _ENDLESS


def truth_of(cell: Any) -> bool | None:
    """Return None if the cell is neither a yes nor a no."""
    word = folded(label_of(cell))
    return word in _YES if word in _YES | _NO else None


def _as_list(cells: Sequence[Any]) -> list[Any]:
    return cells.tolist() if hasattr(cells, "tolist") else list(cells)


def quantities_in(cells: Sequence[Any], title: str, place: Place) -> Integers:
    if (whole := plainly_whole(np.asarray(cells) if hasattr(cells, "dtype") else cells)) is not None:
        return whole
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
    """Return the items that have a yes."""
    texts = list(map(label_of, _as_list(cells)))
    truths = {text: truth_of(text) for text in set(texts)}
    for item, text in enumerate(texts):
        if truths[text] is None:
            raise InputError(f"{title!r} of {place(item)} is {text!r:.40}; write yes or no, or leave it empty")
    return np.flatnonzero([bool(truths[text]) for text in texts])


def categories_in(cells: Sequence[Any]) -> tuple[Integers, tuple[str, ...]]:
    """Return each item's place among the values, or -1 if its cell is empty, and the values (ignoring case)."""
    texts = list(map(label_of, _as_list(cells)))
    labels: list[str] = []
    places: dict[str, int] = {"": -1}
    by_text = {}
    for text in dict.fromkeys(texts):
        by_text[text] = places.setdefault(folded(text), len(labels))
        if by_text[text] == len(labels):
            labels.append(text)
    return np.array([by_text[text] for text in texts], np.int64), tuple(labels)


class _Directory:
    """The items by name. A name is looked up as it is written, and failing that without regard to case and spacing."""

    def __init__(self, names: Sequence[Any]) -> None:
        self._names = list(map(label_of, _as_list(names)))
        self._as_written: dict[str, list[int]] = {}
        self._folded: dict[str, list[int]] = {}
        for item, name in enumerate(self._names):
            self._as_written.setdefault(name, []).append(item)
            self._folded.setdefault(folded(name), []).append(item)

    def _called(self, name: str) -> list[int]:
        return self._as_written.get(name) or self._folded.get(folded(name), [])

    def names_in(self, cell: Any) -> list[str]:
        if isinstance(cell, list | tuple | np.ndarray):
            names = list(map(label_of, cell))
        elif isinstance(cell, set | frozenset):
            names = sorted(map(label_of, cell))
        else:
            text = label_of(cell)
            names = [text] if self._called(text) else [name.strip() for name in text.split(";")]
        return [name for name in names if name and (name != "-" or self._called(name))]

    def find(self, name: str, where: Callable[[], str], place: Place) -> int:
        items = self._called(name)
        if len(items) > 1:
            both = f"{place(items[0])} and {place(items[1])}"
            raise InputError(f"{where()} names {name!r}, but {len(items)} items are called that ({both}); rename them")
        if not items:
            nearest = difflib.get_close_matches(name, self._names, n=1)
            hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
            if any(self._called(part.strip()) for part in re.split("[,|/& ]", name) if part):
                hint = "; put ';' between the names of several items"
            raise InputError(f"{where()} names {name!r}, but no item is called that{hint}")
        return items[0]


def pairs_in(cells: Sequence[Any], title: str, names: Sequence[Any], place: Place, is_mutual: bool) -> Integers:
    """Return a sorted row for each item and each item that its cell names. A mutual pair has the earlier item first."""
    directory = _Directory(names)
    pairs = []
    for item, cell in enumerate(_as_list(cells)):

        def where(item: int = item) -> str:
            return f"{title!r} of {place(item)}"

        for name in directory.names_in(cell):
            other = directory.find(name, where, place)
            if other != item:
                pairs.append((item, other))
            elif is_mutual:
                raise InputError(f"{where()} names the item itself; to leave it out, use the rule never")
    table = np.array(pairs, np.int64).reshape(-1, 2)
    return np.unique(np.sort(table) if is_mutual else table, axis=0)
