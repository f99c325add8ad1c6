"""Whole columns of decimals as arrays, for when one `Decimal` a number is too slow."""

from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

MOST_DIGITS = 18
ROUNDINGS = (ROUND_CEILING, ROUND_HALF_EVEN)
_POWERS = 10 ** np.arange(MOST_DIGITS + 1)
# How many digits always survive a round trip through the type, and the last power of ten that it holds exactly.
FLOATS = {np.dtype(np.float64): (15, 22), np.dtype(np.float32): (6, 10)}


class Digits(NamedTuple):
    """The numbers `digits / 10**places`, none negative and none of more than `MOST_DIGITS` digits."""

    digits: NDArray[np.int64]
    places: NDArray[np.int16]

    def numbers(self) -> list[Decimal]:
        return [Decimal(f"{d}e-{p}") for d, p in zip(self.digits.tolist(), self.places.tolist(), strict=True)]

    def trimmed(self) -> "Digits":
        """Return the numbers without zeros at the end of the decimals."""
        digits = self.digits.copy()
        places = self.places.copy()
        padded = np.flatnonzero((places > 0) & (digits % 10 == 0))
        while len(padded):
            digits[padded] //= 10
            places[padded] -= 1
            padded = padded[(places[padded] > 0) & (digits[padded] % 10 == 0)]
        return Digits(digits, places)

    def magnitude(self) -> int:
        """Return the power of ten of the largest number's first digit."""
        filled = self.digits > 0
        if not filled.any():
            return 0
        return int((np.searchsorted(_POWERS, self.digits[filled], "right") - 1 - self.places[filled]).max())

    def shifted(self, decimals: int, rounding: str, limit: int) -> NDArray[np.int64] | None:
        """Return the numbers times `10**decimals` and rounded, or None if their sum would pass `limit`."""
        result = np.zeros(len(self.digits), np.int64)
        for places in np.flatnonzero(np.bincount(self.places)).tolist():
            chosen = self.places == places
            digits = self.digits[chosen]
            if places > decimals:
                result[chosen] = divided(digits, places - decimals, rounding)[0]
            elif int(digits.max()) * 10 ** (decimals - places) > limit:
                return None
            elif digits.any():
                result[chosen] = digits * 10 ** (decimals - places)
        total = (int((result >> 32).sum()) << 32) + int((result & (2**32 - 1)).sum())
        return result if total <= limit else None


def divided(digits: NDArray[np.int64], places: int, rounding: str) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """Return numbers of either sign below 2^62, divided by `10**places` and rounded, and the remainders."""
    divisor = 10**places
    numbers = digits if places <= MOST_DIGITS else digits.astype(object)
    whole = numbers // divisor
    rest = numbers - whole * divisor
    if rounding == ROUND_CEILING:
        whole += rest > 0
    elif rounding == ROUND_HALF_EVEN:
        whole += rest + (whole & 1) > divisor // 2  # This is right because the divisor is even.
    return whole.astype(np.int64, copy=False), rest


def from_texts(texts: Iterable[str]) -> Digits | None:
    """Read numbers as `str` writes them. Return None if one is too long."""
    digits = []
    places = []
    for text in texts:
        mantissa, _, exponent = text.lower().partition("e")
        whole, _, fraction = mantissa.partition(".")
        shift = len(fraction) - int(exponent or 0)
        if not -MOST_DIGITS <= shift <= 400:
            return None
        digits.append(int(whole + fraction) * 10 ** max(0, -shift))
        places.append(max(0, shift))
    if max(digits, default=0) >= 10**MOST_DIGITS:
        return None
    return Digits(np.array(digits, np.int64), np.array(places, np.int16))


def from_floats(floats: NDArray[np.floating]) -> Digits | None:
    """Return each float's shortest decimal form, or None if one is negative, huge or not finite."""
    if not 0 <= floats.min() <= floats.max() < 10**MOST_DIGITS:
        return None
    safe_digits, most_places = FLOATS[floats.dtype]
    result = Digits(np.zeros(len(floats), np.int64), np.zeros(len(floats), np.int16))
    pending = np.arange(len(floats))
    long = []
    for places in range(most_places + 1):
        # A short decimal that gives the float back is its shortest form, since no two short ones share a float.
        values = floats[pending]
        power = float(10**places)
        digits = np.rint(values.astype(np.float64) * power)
        short = digits < 10**safe_digits
        found = short & ((digits / power).astype(floats.dtype) == values)
        result.digits[pending[found]] = digits[found]
        result.places[pending[found]] = places
        long.append(pending[~short])
        pending = pending[short & ~found]
        if not len(pending):
            break
    rest = np.concatenate([*long, pending])
    written = from_texts(map(str, floats[rest].tolist() if floats.dtype == np.float64 else floats[rest]))
    if written is None:
        return None
    result.digits[rest], result.places[rest] = written
    return result
