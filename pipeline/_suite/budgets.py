"""The `budget` tables. A solver's own overrides the suite's key by key, and a list spans a grid."""

from collections.abc import Callable
from typing import Any

from pipeline._suite.grid import span
from pipeline._suite.places import Place
from pipeline._suite.schema import BudgetKeys
from solvers._runs.budget import Allowance, evaluations_or_size, parse_bytes, seconds_or_size

Limits = dict[str, Any]  # as written, by key

_PARSERS: dict[str, Callable[[Any], Any]] = {
    "evaluations": evaluations_or_size,
    "time": seconds_or_size,
    "memory": parse_bytes,
}


def read_limits(content: Any, place: Place) -> Limits:
    limits = place.parse(BudgetKeys, content).model_dump(exclude_none=True)
    for key, written in limits.items():
        with (place / key).blamed():
            for point in span({key: written}):
                if point[key] is not False:
                    _PARSERS[key](point[key])
    return limits


def allowance(point: Limits) -> Allowance:
    """For one point of the grid."""
    given = {key: value for key, value in point.items() if value is not False}
    return Allowance.parse(given.get("evaluations"), given.get("time"), given.get("memory"))
