"""The values that tuning may give to a solver's parameters."""

import math
from dataclasses import dataclass
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from pipeline._plan.identity import canonical

Setting = dict[str, Any]  # a value for each tuned parameter

_DIGITS = 4
_REAL_POINTS = 1001


@dataclass(frozen=True)
class Range:
    """A range holds whole numbers if its ends are whole. Its `count` points are all of those, or else evenly spread."""

    low: float
    high: float
    log: bool

    @property
    def is_whole(self) -> bool:
        return isinstance(self.low, int)

    @property
    def count(self) -> int:
        return int(self.high - self.low) + 1 if self.is_whole else _REAL_POINTS

    def point(self, number: int) -> float:
        if self.is_whole:
            return self.low + number
        return self.from_optuna(self.at_share(number / (self.count - 1)))

    def at_share(self, share: float) -> float:
        if self.log:
            return self.low * (self.high / self.low) ** share
        return self.low + (self.high - self.low) * share

    def distribution(self) -> BaseDistribution:
        if self.is_whole:
            return IntDistribution(int(self.low), int(self.high), self.log)
        return FloatDistribution(self.low, self.high, self.log)

    def from_optuna(self, value: float) -> float:
        """Round the value so that it is short enough to print in a paper, which also hides the last bits in which
        machines may differ.
        """
        if self.is_whole:
            return int(value)
        width = self.high - self.low
        scale = min(value, width) if self.log else width
        return min(max(round(value, _DIGITS - 1 - math.floor(math.log10(scale))), self.low), self.high)

    def to_optuna(self, value: Any) -> float | None:
        """Return None for a value outside the range."""
        is_number = type(value) is int or (type(value) is float and not self.is_whole)
        return value if is_number and self.low <= value <= self.high else None

    def __str__(self) -> str:
        return f"{self.low} to {self.high}{', logarithmic' if self.log else ''}"


@dataclass(frozen=True)
class Choices:
    """Optuna sees their positions, since a choice may be a list."""

    values: tuple[Any, ...]

    @property
    def count(self) -> int:
        return len(self.values)

    def point(self, number: int) -> Any:
        return self.values[number]

    def distribution(self) -> BaseDistribution:
        return CategoricalDistribution(range(self.count))

    def from_optuna(self, position: int) -> Any:
        return self.values[position]

    def to_optuna(self, value: Any) -> int | None:
        """Return None for a value that is not among them."""
        for position, choice in enumerate(self.values):
            if canonical(choice) == canonical(value):
                return position
            if {type(choice), type(value)} == {int, float} and choice == value:
                return position
        return None

    def __str__(self) -> str:
        return ", ".join(map(written, self.values))


Axis = Range | Choices
Space = dict[str, Axis]


def written(value: Any) -> str:
    """Return a value much as a suite has it."""
    if value is None:
        return "none"
    return value if isinstance(value, str) else canonical(value)


def size_of(space: Space) -> int:
    return math.prod(axis.count for axis in space.values())


def setting_at(space: Space, number: int) -> Setting:
    """The settings are numbered from 0, and again from `size_of(space)`."""
    setting = {}
    for name, axis in space.items():
        number, digit = divmod(number, axis.count)
        setting[name] = axis.point(digit)
    return setting
