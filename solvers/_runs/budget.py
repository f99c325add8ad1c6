"""What a run may use, and how users write that."""

import math
import numbers
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from solvers._common.errors import InputError
from solvers._problems import Problem

_SECONDS = {"": 1, "ms": 1e-3, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_BYTES = {"": 1, "b": 1} | {
    prefix + suffix: base**power
    for power, prefix in enumerate("kmgt", start=1)
    for suffix, base in (("b", 1000), ("ib", 1024))
}
_BY_SIZE = re.compile(r"\s*(?:([^*]+?)\s*\*\s*)?(items|groups)\s*")


@dataclass(frozen=True)
class Budget:
    """What one run may use. None is no limit."""

    evaluations: int | None = None
    seconds: float | None = None
    memory: int | None = None


def _quantity(value: Any, units: dict[str, Any], expected: str) -> float:
    match = re.fullmatch(r"\s*(\d*\.?\d+(?:e[-+]?\d+)?)\s*([a-z]*)\s*", str(value).lower())
    if match is None or match[2] not in units or not 0 < float(match[1]) < math.inf:
        raise InputError(f"{value!r} is not {expected}")
    return float(match[1]) * units[match[2]]


def parse_seconds(value: Any) -> float:
    return _quantity(value, _SECONDS, "a positive time such as 2.5, '500ms', '10s', '5m' or '2h'")


def parse_bytes(value: Any) -> int:
    return math.ceil(_quantity(value, _BYTES, "a positive size such as '500MB' or '4GiB'"))


def parse_evaluations(value: Any) -> int:
    is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
    if not is_number or not 1 <= value < 2**62 or value != int(value):
        raise InputError(f"{value!r} is not a whole number of evaluations from 1 to 2^62, or a size like '100*items'")
    return int(value)


def _by_size(value: Any) -> tuple[str, str] | None:
    """Return the factor and the unit of "100*items" or "groups"."""
    match = _BY_SIZE.fullmatch(value) if isinstance(value, str) else None
    return (match[1] or "1", match[2]) if match else None


def _count_of(unit: str, problem: Problem) -> int:
    return max(1, problem.size if unit == "items" else problem.groups)


def evaluations_or_size(value: Any) -> int | str:
    if size := _by_size(value):
        _quantity(size[0].replace("_", ""), {"": 1}, f"a positive number, as {value!r} needs")
        return value
    return parse_evaluations(value)


def seconds_or_size(value: Any) -> float | str:
    if size := _by_size(value):
        parse_seconds(size[0])
        return value
    return parse_seconds(value)


@dataclass(frozen=True)
class Allowance:
    """A budget whose evaluations and time may grow with the instance, as in "100*items" and "5ms*groups"."""

    evaluations: int | str | None = None
    seconds: float | str | None = None
    memory: int | None = None

    @classmethod
    def parse(cls, evaluations: Any, time: Any, memory: Any) -> Self:
        return cls(
            None if evaluations is None else evaluations_or_size(evaluations),
            None if time is None else seconds_or_size(time),
            None if memory is None else parse_bytes(memory),
        )

    def on(self, problem: Problem) -> Budget:
        evaluations: Any = self.evaluations
        seconds: Any = self.seconds
        if size := _by_size(evaluations):
            evaluations = parse_evaluations(max(1, round(float(size[0]) * _count_of(size[1], problem))))
        if size := _by_size(seconds):
            seconds = parse_seconds(size[0]) * _count_of(size[1], problem)
        return Budget(evaluations, seconds, self.memory)


def format_bytes(size: float) -> str:
    return f"{size / 2**30:,.1f} GiB" if size >= 2**30 else f"{size / 2**20:,.1f} MiB"
