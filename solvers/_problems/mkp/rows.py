"""Matching each row of weights with its capacity, by name where they have names."""

from collections.abc import Iterable, Mapping
from typing import Any

from solvers._common.errors import InputError
from solvers._problems.pairing import by_key


def is_sequence(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def _by_name(weights: Any, capacities: Any) -> list[tuple[str, Any, Any]]:
    """`weights` is a mapping of rows, or a DataFrame with the capacities' names along either side."""
    if not hasattr(capacities, "keys"):
        raise InputError("only the weights have names; give the capacities as a dict with the same keys")
    names = list(capacities.keys())
    if hasattr(weights, "columns") and set(weights.index) == set(names):
        if set(weights.columns) == set(names):
            raise InputError("the weights have the capacities' names along both sides; give a dict of rows")
        weights = weights.T
    rows = by_key({name: weights[name] for name in weights}, names, "the weights", "the capacities")
    return [(str(name), row, capacities[name]) for name, row in zip(names, rows, strict=True)]


def named_rows(weights: Any, capacities: Any) -> list[tuple[str, Any, Any]]:
    """Each constraint's name, weights and capacity."""
    if not is_sequence(capacities):
        raise InputError(f"the capacities must be a list with one for each row of weights, not {capacities!r}")
    if not is_sequence(weights):
        raise InputError(f"the weights must be a list of rows, one for each capacity, not {weights!r}")
    is_frame = hasattr(weights, "columns")
    if isinstance(weights, Mapping) or (is_frame and hasattr(capacities, "keys")):
        rows = _by_name(weights, capacities)
    elif isinstance(capacities, Mapping):
        raise InputError("only the capacities have names; give the weights as a dict with the same keys")
    elif is_frame:
        raise InputError("name the DataFrame's columns by giving the capacities as a dict, or give a list of rows")
    else:
        listed, limits = list(weights), list(capacities)
        if len(listed) != len(limits):
            raise InputError(
                f"there are {len(limits)} capacities but {len(listed)} rows of weights; give one row for each "
                "capacity, with a weight for each item"
            )
        rows = [(f"row {number}", row, limits[number]) for number, row in enumerate(listed)]

    if not rows:
        raise InputError("there are no capacities; give at least one, with its row of weights")
    for name, row, _ in rows:
        if not is_sequence(row):
            raise InputError(f"{name} of the weights is {row!r}; it must be a list with a weight for each item")
    return rows
