"""What `numbers.scale` does to a column of floats, in one kernel. It gives up wherever it cannot be sure.

A float x stands for the decimal with the fewest digits that rounds to x, and of several such, for the nearest. Take the
power of ten that puts x between 1e16 and 2e17. The numbers that round to x then form an interval that is from 1.1 to
45 wide. So it holds a whole number, and at most one multiple of 100. The shortest decimal is that multiple of 100, or
else the nearest multiple of 10 in the interval, or else the nearest whole number.

The product with the power of ten is held as a sum of two floats (Dekker 1971), with an error below 1e-13. The kernel
gives up if any comparison is closer than `_DOUBT`.
"""

import math
import struct
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
from typing import Any

import numpy as np

from solvers._common.numbers import SUM_LIMIT, Integers, Scaled
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline, kernel

_DOUBT = 1e-9
_UNSURE = -1
_NEAREST, _UP, _DOWN = range(3)
_MODES = {ROUND_HALF_EVEN: _NEAREST, ROUND_CEILING: _UP, ROUND_FLOOR: _DOWN}
_LIST_TYPES = {float, np.float64, int}  # An int that a float cannot hold is beyond the exponents below.
_FLOAT64 = np.dtype(np.float64)

# These two tables have an entry for each binary exponent that the kernel takes.
_EXPONENTS = range(-400, 50)
_LEAST_EXPONENT = _EXPONENTS[0]
_PLACES = np.array([math.ceil(16 - exponent * math.log10(2)) for exponent in _EXPONENTS])
_HALF_GAPS = np.array([2.0 ** (e - 53) * 10**k for e, k in zip(_EXPONENTS, _PLACES.tolist(), strict=True)])
# Each power of ten is the sum of its entries in the next two tables.
_POWERS = np.array([float(10**k) for k in range(150)])
_POWER_ERRORS = np.array([float(10**k - int(float(10**k))) for k in range(150)])
_WHOLE_POWERS = 10 ** np.arange(19, dtype=np.uint64)


@inline
def _entry_of(size: float) -> np.int64:
    return (np.float64(size).view(np.int64) >> 52) - 1023 - _LEAST_EXPONENT


@inline
def _halves(value: float) -> tuple[float, float]:
    """Split a float into two of at most 26 bits, whose products are exact."""
    spread = value * (2.0**27 + 1)
    high = spread - (spread - value)
    return high, value - high


@inline
def _shortest(size: float, entry: int) -> np.int64:
    """Return the shortest decimal form of a positive float, times `10**_PLACES[entry]`, or _UNSURE."""
    places = np.uint64(_PLACES[entry])
    product = size * _POWERS[places]
    a, b = _halves(size)
    c, d = _halves(_POWERS[places])
    error = a * c - product + a * d + b * c + b * d + size * _POWER_ERRORS[places]
    hundreds = np.int64(np.uint64(np.int64(product)) // np.uint64(100)) * 100
    rest = (np.int64(product) - hundreds) + error

    reach_up = _HALF_GAPS[entry]
    is_power_of_two = np.float64(size).view(np.int64) & (2**52 - 1) == 0
    reach_down = reach_up / 2 if is_power_of_two else reach_up
    for unit, inverse in ((100.0, 0.01), (10.0, 0.1), (1.0, 1.0)):
        below = np.floor(rest * inverse) * unit
        down = rest - below
        up = unit - down
        if (abs(down - reach_down) < _DOUBT) | (abs(up - reach_up) < _DOUBT):
            break
        fits_down = down < reach_down
        fits_up = up < reach_up
        if fits_down | fits_up:
            if fits_down & fits_up & (abs(down - up) < _DOUBT):
                break
            return hundreds + int(below + unit * (fits_up & ((up < down) | (not fits_down))))
    return np.int64(_UNSURE)


@inline
def _needed_places(digits: int, places: int, known: int) -> int:
    """Return the decimals that `digits / 10**places` has without its final zeros, or `known` if that is more."""
    while places > known and digits % 10 == 0:
        digits //= 10
        places -= 1
    return max(places, known)


@inline
def _shifted(digits: int, dropped: int, mode: int, is_negative: bool) -> tuple[np.int64, Any]:
    """Return the size of a number without its last `dropped` digits, and whether that took rounding."""
    if dropped <= 0:
        return digits * np.int64(_WHOLE_POWERS[-dropped]), False
    divisor = _WHOLE_POWERS[min(dropped, 18)]  # Any larger one rounds the same way.
    whole = np.int64(np.uint64(digits) // divisor)
    rest = digits - whole * np.int64(divisor)
    if mode == _NEAREST:
        return whole + (2 * rest + (whole & 1) > np.int64(divisor)), rest > 0
    return whole + ((rest > 0) & ((mode == _DOWN) == is_negative)), rest > 0


@kernel
def scale_floats(floats: Floats, mode: int, signed: bool, scaled: Integers) -> tuple[int, int]:
    """Fill `scaled`. Return its decimals, or _UNSURE, and how many numbers were rounded."""
    decimals = 0
    total = 0.0
    for i in range(len(floats)):
        size = abs(floats[i])
        scaled[i] = 0
        if size != 0:
            entry = _entry_of(size)
            if not 0 <= entry < len(_PLACES) or (floats[i] < 0 and not signed):
                return _UNSURE, 0
            scaled[i] = _shortest(size, entry)
            if scaled[i] == _UNSURE:
                return _UNSURE, 0
            decimals = _needed_places(scaled[i], _PLACES[entry], decimals)
            total += size

    # Take the most decimals with which the total fits. The float total is right to far better than the margin.
    margin = 2.0**-40 * (len(floats) + 1)
    while decimals >= 0 and total * _POWERS[decimals] > SUM_LIMIT * (1 + margin):
        decimals -= 1
    if decimals < 0 or total * _POWERS[decimals] > SUM_LIMIT * (1 - margin):
        return _UNSURE, 0

    rounded = 0
    for i in range(len(floats)):
        if scaled[i]:
            value, is_rounded = _shifted(scaled[i], _PLACES[_entry_of(abs(floats[i]))] - decimals, mode, floats[i] < 0)
            scaled[i] = -value if floats[i] < 0 else value
            rounded += is_rounded
    return decimals, rounded


def scaled_by(entry: Callable[..., tuple[int, int]], values: Any, rounding: str, signed: bool) -> Scaled | None:
    """Scale a column of 64-bit floats with the compiled `scale_floats`, which does not check its arguments."""
    if type(values) is list or type(values) is tuple:
        if not set(map(type, values)) <= _LIST_TYPES:
            return None
        try:
            values = np.frombuffer(struct.pack(f"{len(values)}d", *values))
        except (struct.error, OverflowError):
            return None
    elif not hasattr(values, "dtype") or values.dtype != _FLOAT64 or (values := np.asarray(values)).ndim != 1:
        return None
    scaled = np.empty(len(values), np.int64)
    decimals, rounded = entry(values, _MODES[rounding], bool(signed), scaled)
    return None if decimals == _UNSURE else Scaled(scaled, decimals, rounded)
