"""Items as Python holds them: a DataFrame, a dict of columns, or records in a list or a dict."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers._common.errors import InputError
from solvers._problems.pairing import has_keys, paired
from solvers._problems.rules.wording import folded

_NO_COLUMNS = (str, set, frozenset)
_SHAPES = "the items must be a DataFrame, a dict of columns, or a list or dict of records"


def _of_records(records: list[Any]) -> dict[str, Any]:
    if not all(isinstance(record, Mapping) for record in records):
        raise InputError(_SHAPES)
    titles = dict.fromkeys(title for record in records for title in record)
    return {str(title): [record.get(title) for record in records] for title in titles}


def _are_records(items: Mapping[Any, Any], objective: str) -> bool:
    """Return whether a dict holds a record for each item, and not a column for each title."""
    if objective in items or not all(isinstance(each, Mapping) for each in items.values()):
        return False
    return all(objective in each for each in items.values())


class Items:
    """Columns with keys are paired by key, in the order of the profits."""

    def __init__(self, items: Any, profit: str) -> None:
        self._keys: list[Any] | None = None
        if hasattr(items, "columns"):
            if len(set(items.columns)) < len(items.columns):
                raise InputError("two columns of the DataFrame have the same title; rename or remove one")
            self._keys = items.index.tolist()
            self._columns = {str(title): column.to_numpy() for title, column in items.items()}
        elif isinstance(items, list | tuple):
            self._columns = _of_records(list(items))
        elif not isinstance(items, Mapping):
            raise InputError(f"{_SHAPES}, not a {type(items).__name__}")
        elif _are_records(items, profit):
            self._keys = list(items)
            self._columns = _of_records(list(items.values()))
        else:
            self._columns = {str(title): column for title, column in items.items()}
        self.titles = list(self._columns)

    def column(self, title: str, profit: str, may_lack: bool = False) -> Any:
        """Return the cells under `title`. A column with keys `may_lack` some, which are then empty."""
        column, profits = self._columns[title], self._columns[profit]
        if isinstance(column, _NO_COLUMNS) or not hasattr(column, "__len__") or getattr(column, "ndim", 1) > 1:
            raise InputError(f"{title!r} must be a list, dict or Series with an entry for each item")
        if has_keys(column) and has_keys(profits):
            self._keys = list(profits.keys())
        profits, column = paired(profits, column, (repr(profit), repr(title)), may_lack)
        if len(column) != len(profits):
            raise InputError(f"{profit!r} has {len(profits)} entries but {title!r} has {len(column)}")
        return column.to_numpy() if hasattr(column, "iloc") else column

    def names(self, profit: str) -> Any:
        """Return what other items' cells call each item: its cell in the column "name", its key, or its position."""
        for title in self.titles:
            if folded(title) == "name":
                return self.column(title, profit)
        return range(len(self._columns[profit])) if self._keys is None else self._keys

    def place(self, item: int) -> str:
        names = self._columns.get("name")
        if isinstance(names, list | np.ndarray) and item < len(names):
            return repr(str(names[item]))
        key = item if self._keys is None else self._keys[item]
        return repr(key) if isinstance(key, str) else f"item {key}"
