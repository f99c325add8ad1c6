"""How much of a limit a selection uses."""

from decimal import Context, Decimal
from typing import Literal, NamedTuple

from solvers._common.amount import Amount
from solvers._common.numbers import Number

Sense = Literal["<=", ">=", "="]
_EXACT = Context(prec=2000)


class Use(NamedTuple):
    """How much of a limit a selection uses, in the user's units."""

    name: str
    sense: Sense
    limit: Number
    used: Number
    value: str | None = None  # of the column `name`, where the limit is on the number of items that have it

    @property
    def slack(self) -> Number:
        """What is left of a maximum, or how far a minimum is exceeded."""
        gap = _EXACT.abs(_EXACT.subtract(Decimal(self.limit), Decimal(self.used)))
        return int(gap) if gap == gap.to_integral_value() else Amount(gap.normalize(_EXACT))
