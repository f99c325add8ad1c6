"""Grids of values, and the `budget` tables. A solver's own budget overrides the suite's key by key."""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any

from pipeline._suite.places import Place
from pipeline._suite.schema import BudgetKeys
from solvers import InputError
from solvers._runs.budget import Allowance, evaluations_or_size, parse_bytes, seconds_or_size

Limits = dict[str, Any]  # as written, by key

_PARSERS: dict[str, Callable[[Any], Any]] = {
    "evaluations": evaluations_or_size,
    "time": seconds_or_size,
    "memory": parse_bytes,
}


def span(values: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Return every combination of the values that are lists."""
    axes = {key: value if isinstance(value, list) else [value] for key, value in values.items()}
    for key, axis in axes.items():
        if not axis:
            raise InputError(f"`{key}` is an empty list, which spans nothing")
    return (dict(zip(axes, point, strict=True)) for point in product(*axes.values()))


def read_limits(content: Any, place: Place) -> Limits:
    limits = place.parse(BudgetKeys, content).model_dump(exclude_none=True)
    for key, written in limits.items():
        with (place / key).blamed():
            for point in span({key: written}):
                if point[key] is not False:
                    _PARSERS[key](point[key])
    return limits


def allowance(point: Limits) -> Allowance:
    """Return the budget for one point of the grid."""
    given = {key: value for key, value in point.items() if value is not False}
    return Allowance.parse(given.get("evaluations"), given.get("time"), given.get("memory"))
