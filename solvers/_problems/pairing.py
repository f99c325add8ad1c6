"""Columns that have keys, such as dicts and pandas Series, are paired by key and not by position."""

from collections import Counter
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from solvers._common.errors import InputError

_PLAIN = {list, tuple, np.ndarray}


def _is_series(column: Any) -> bool:
    return hasattr(column, "iloc") and getattr(column, "ndim", 0) == 1


def _keys(column: Any) -> list[Any]:
    return list(column.keys())


def _values(column: Any) -> Any:
    return list(column.values()) if isinstance(column, Mapping) else column


def _check_same_keys(keys: list[Any], others: list[Any]) -> None:
    for name, own in (("profits", keys), ("weights", others)):
        for key, uses in Counter(own).items():
            if uses > 1:
                raise InputError(f"the {name} have the key {key!r} {uses} times, so they cannot be paired by key")
    for has, lacks, own, other in (("profit", "weight", keys, set(others)), ("weight", "profit", others, set(keys))):
        for key in own:
            if key not in other:
                raise InputError(
                    f"item {key!r} has a {has} but no {lacks}; items are paired by key, so give both the same "
                    "keys, or give two lists to pair them by position"
                )


def paired(profits: Any, weights: Any) -> tuple[Any, Any]:
    """Both columns in the order of the profits."""
    if type(profits) in _PLAIN and type(weights) in _PLAIN:
        return profits, weights
    columns = {"profits": profits, "weights": weights}
    for name, column in columns.items():
        if isinstance(column, Set) and not hasattr(column, "mapping"):  # a dict's keys do have an order
            raise InputError(f"the {name} are a set, which has no order; give a list, or a dict by item")

    if not all(isinstance(column, Mapping) or _is_series(column) for column in columns.values()):
        for name, column in columns.items():
            if isinstance(column, Mapping):
                raise InputError(f"only the {name} have keys; give two dicts with the same keys, or two lists")
        return profits, weights

    keys, others = _keys(profits), _keys(weights)
    if keys == others:
        return _values(profits), _values(weights)
    _check_same_keys(keys, others)
    if _is_series(weights):
        places = {key: place for place, key in enumerate(others)}
        return _values(profits), weights.iloc[[places[key] for key in keys]]
    return _values(profits), [weights[key] for key in keys]
