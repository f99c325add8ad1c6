"""The fields of a user's problem as plain data, which can be hashed, stored and read without running any code.

In JSON, a number, text, null or list stands for itself. Any other value is an object with a `type`.
"""

import dataclasses
import hashlib
import json
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers._common.errors import InputError
from solvers._problems.custom.definition import RUN_CALLS

Fields = dict[str, Any]

_ATOMS = (type(None), bool, int, float, str)
_COLLECTIONS: dict[str, Any] = {"tuple": tuple, "set": set, "frozenset": frozenset, "dict": dict}
_ARRAY_KINDS = "biufU"


def cached_names(kind: type) -> list[str]:
    return [name for name in dir(kind) if isinstance(getattr(kind, name, None), cached_property)]


def fields_of(problem: Any) -> Fields:
    """Return the dataclass's fields and what else the instance has set, but not its cached properties."""
    derived = {RUN_CALLS, "evaluate", "repair", *cached_names(type(problem))}
    declared = {each.name: getattr(problem, each.name) for each in dataclasses.fields(problem)}
    return declared | {name: value for name, value in vars(problem).items() if name not in derived}


def _encode(value: Any, entries: Callable[[NDArray[Any]], Any]) -> Any:
    if isinstance(value, np.generic) and value.dtype.kind in _ARRAY_KINDS:
        value = value.item()
    if type(value) in _ATOMS:
        return value
    if type(value) is np.ndarray and value.dtype.kind in _ARRAY_KINDS and value.dtype != np.longdouble:
        array = value.astype(value.dtype.newbyteorder("<"), copy=False)
        return {"type": "array", "dtype": array.dtype.str, "shape": array.shape, "values": entries(array)}
    if type(value) is list:
        return [_encode(each, entries) for each in value]
    if type(value) not in _COLLECTIONS.values():
        raise TypeError(f"an array of {value.dtype}" if type(value) is np.ndarray else f"a {type(value).__name__}")
    members = [_encode(each, entries) for each in (value.items() if type(value) is dict else value)]
    is_set = isinstance(value, set | frozenset)
    return {"type": type(value).__name__, "values": sorted(members, key=json.dumps) if is_set else members}


def _as_json(fields: Fields, entries: Callable[[NDArray[Any]], Any]) -> str:
    encoded = {}
    for name, value in fields.items():
        try:
            encoded[name] = _encode(value, entries)
        except TypeError as error:
            raise InputError(
                f"its field {name!r} holds {error}, which is not plain data. Use NumPy arrays, numbers, text, lists, "
                "tuples, sets and dicts, and derive anything else in a functools.cached_property"
            ) from None
    return json.dumps(encoded, separators=(",", ":"), sort_keys=True)


def to_text(fields: Fields) -> str:
    return _as_json(fields, lambda array: array.ravel().tolist())


def digest(fields: Fields) -> str:
    """Return a hash of the fields. Stored results depend on its definition, so that must never change."""

    def entries(array: NDArray[Any]) -> str:
        # Text does not keep the bits of a NaN, so every NaN counts as the same one.
        same = np.where(np.isnan(array), array.dtype.type("nan"), array) if array.dtype.kind == "f" else array
        return hashlib.sha256(same.tobytes()).hexdigest()

    return hashlib.sha256(_as_json(fields, entries).encode()).hexdigest()


def _decode(value: Any) -> Any:
    if type(value) is list:
        return [_decode(each) for each in value]
    if type(value) is not dict:
        return value
    if value["type"] == "array":
        return np.array(value["values"], value["dtype"]).reshape(value["shape"])
    return _COLLECTIONS[value["type"]](_decode(value["values"]))


def from_text(text: str) -> Fields:
    return {name: _decode(value) for name, value in json.loads(text).items()}


def copied(value: Any, read_only: bool) -> Any:
    """Return a deep copy that is the same whether the value comes from its owner, a pickle or a results folder."""
    if isinstance(value, np.generic):
        return value.item()
    if type(value) is np.ndarray:
        array = value.astype(value.dtype.newbyteorder("="), order="C")
        array.flags.writeable = not read_only
        return array
    if type(value) is dict:
        return {copied(key, read_only): copied(each, read_only) for key, each in value.items()}
    if type(value) in (set, frozenset):  # The order of a set depends on the order in which it was filled.
        return type(value)(sorted((copied(each, read_only) for each in value), key=repr))
    if type(value) in (list, tuple):
        return type(value)(copied(each, read_only) for each in value)
    return value


def count_numbers(value: Any) -> int:
    if type(value) is dict:
        return sum(map(count_numbers, value.values()))
    if type(value) in (list, tuple, set, frozenset):
        return sum(map(count_numbers, value))
    return getattr(value, "size", 1)
