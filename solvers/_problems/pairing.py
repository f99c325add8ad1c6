"""Columns that have keys, such as dicts and pandas Series, are paired by key and not by position."""

from collections import Counter
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from solvers._common.errors import InputError

_PLAIN = {list, tuple, np.ndarray}


def has_keys(column: Any) -> bool:
    """Return whether the column is a mapping or a pandas Series."""
    if type(column) in _PLAIN:  # An abstract class is slow to ask.
        return False
    return isinstance(column, Mapping) or (hasattr(column, "iloc") and getattr(column, "ndim", 0) == 1)


def by_key(column: Any, keys: list[Any], name: str, owner: str, may_lack: bool = False) -> Any:
    """Return the entries of a mapping or a Series in the order of `keys`. All pairing by key is done here.

    Errors call the column `name`, and the container that has the keys `owner`. If the column `may_lack` some keys,
    their entries are None. A Series that lacks none stays a Series, so that its numbers keep their type.
    """
    own = list(column.keys())
    entries = list(column.values()) if isinstance(column, Mapping) else column
    if own == keys:  # Columns of one DataFrame are paired even if its index repeats a key.
        return entries
    for title, its_keys in ((owner, keys), (name, own)):
        for key, uses in Counter(its_keys).items():
            if uses > 1:
                raise InputError(f"the key {key!r} comes {uses} times in {title}, so nothing can be paired by key")

    places = {key: place for place, key in enumerate(own)}
    known = set(keys)
    missing = [key for key in keys if key not in places]
    extra = [key for key in own if key not in known]
    for unmatched, has, lacks in (([] if may_lack else missing, owner, name), (extra, name, owner)):
        if unmatched:
            more = f" (as are {len(unmatched) - 1} more)" if len(unmatched) > 1 else ""
            raise InputError(
                f"the key {unmatched[0]!r} is in {has} but not in {lacks}{more}; "
                "they are paired by key, so give both the same keys"
            )
    if not isinstance(column, Mapping):
        if not missing:
            return column.iloc[[places[key] for key in keys]]
        entries = column.to_numpy()
    return [entries[places[key]] if key in places else None for key in keys]


def paired(
    profits: Any, weights: Any, names: tuple[str, str] = ("the profits", "the weights"), may_lack: bool = False
) -> tuple[Any, Any]:
    """Return both columns in the order of the first: by key if both have keys, and otherwise by position."""
    if type(profits) in _PLAIN and type(weights) in _PLAIN:
        return profits, weights
    for name, column in zip(names, (profits, weights), strict=True):
        if isinstance(column, Set) and not hasattr(column, "mapping"):  # A dict's keys do have an order.
            raise InputError(f"{name} cannot be a set, which has no order; give a list, or a dict by item")
    if has_keys(profits) and has_keys(weights):
        keys = list(profits.keys())
        return by_key(profits, keys, names[0], names[0]), by_key(weights, keys, names[1], names[0], may_lack)
    for name, column in zip(names, (profits, weights), strict=True):
        if isinstance(column, Mapping):
            raise InputError(f"there are keys only in {name}; give two dicts with the same keys, or two lists")
    return profits, weights
