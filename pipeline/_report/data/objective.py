"""Which of two values is better, and the gap of a value. The report and tuning decide neither anywhere else.

Every other module works with shortfalls and gaps, which are 0 at the reference and smaller when better, whatever the
direction of the instance. Values may be zero or negative.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

MAXIMISE = 1
MINIMISE = -1

Values = Any  # a number, or an array or a Series of numbers


def directions(instances: pd.DataFrame) -> np.ndarray:
    """Return the direction of each row of a stored table of instances."""
    if "minimize" not in instances:  # Older folders only maximise.
        return np.full(len(instances), MAXIMISE)
    return np.where(instances["minimize"].eq(True), MINIMISE, MAXIMISE)


def merit(values: Values, direction: Values) -> Values:
    """Return numbers that are larger where the values are better. Applied to merits, it returns the values."""
    return values * direction


def best_of(values: pd.Series, direction: Values, groups: Any) -> pd.Series:
    """Return the best value in each group. `direction` has an entry for each value, and is equal within a group."""
    of_group = pd.Series(direction, values.index).groupby(groups).first()
    return merit(merit(values, direction).groupby(groups).max(), of_group)


def performance_ratios(gaps: pd.DataFrame, direction: np.ndarray) -> pd.DataFrame:
    """Return how many times worse each solver's value is than the best solver's. `gaps` is instance by solver."""
    sizes = 100 - gaps.mul(direction, axis=0)  # in percent of the reference
    best = 100 - gaps.min(axis=1) * direction
    ratios = sizes.rdiv(best, axis=0).pow(direction, axis=0)
    return ratios.where(sizes > 0, np.inf).mask(sizes.eq(best, axis=0), 1.0)


@dataclass(frozen=True)
class Objective:
    """What the values on an instance are measured against. Each field is one number, or an array of them."""

    direction: Values
    reference: Values
    smallest_unit: Values = 1  # stands in for a reference of 0, of which there are no percentages

    @classmethod
    def scaled(cls, facts: Any) -> Self:
        """Return the objective for exact, scaled values. `facts` is one or more rows of `merged_instances`."""
        return cls(np.asarray(facts["direction"]), np.asarray(facts["reference"]))

    @classmethod
    def in_units(cls, facts: Any) -> Self:
        """Return the objective for values in the user's units. `facts` is one or more rows of `merged_instances`."""
        scale = 10.0 ** np.asarray(facts["profit_decimals"])
        return cls(np.asarray(facts["direction"]), np.asarray(facts["reference"]) / scale, 1 / scale)

    @property
    def hundred_percent(self) -> Values:
        """The shortfall that is a gap of 100%."""
        return np.where(self.reference == 0, self.smallest_unit, np.abs(self.reference))

    def shortfall(self, values: Values) -> Values:
        """Return how much worse the values are than the reference."""
        return merit(self.reference - values, self.direction)

    def percent(self, shortfall: Values) -> Values:
        """Return the gap that a shortfall makes."""
        return 100.0 * shortfall / self.hundred_percent

    def gap(self, values: Values) -> Values:
        """Return how much worse the values are than the reference, in percent of its size."""
        return self.percent(self.shortfall(values))

    @property
    def gap_per_unit(self) -> Values:
        """How the gap changes when the value rises by one. The page's script draws gaps with it."""
        return self.percent(merit(-1, self.direction))

    def value_at(self, gap: Values) -> Values:
        """Return the value that has this gap."""
        return self.reference - merit(gap / 100 * self.hundred_percent, self.direction)

    def shortfall_of_failure(self, worst_shortfall: Values) -> Values:
        """Return what a failed run counts as: a gap of 100%, or that of the worst run if that is larger.

        Where profits are maximised and cannot be negative, that is a profit of 0.
        """
        return np.maximum(self.hundred_percent, worst_shortfall)
