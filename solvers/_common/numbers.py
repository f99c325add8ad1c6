"""Exact conversion between a user's decimals and the 64-bit integers that solvers work on."""

import struct
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Context, Decimal, InvalidOperation
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers._common.digits import FLOATS, ROUNDINGS, Digits, from_floats
from solvers._common.errors import InputError

Integers = NDArray[np.int64]
Number = int | Decimal

# One bit short of int64, so that a kernel can add two totals.
SUM_LIMIT = 2**62 - 1
_MAX_EXPONENT = 400
_FEW = 32  # fewer floats than this are quicker one at a time
_WHOLE = (int, np.integer)
_EXACT = Context(prec=2000)


@dataclass(frozen=True)
class Scaled:
    """`values / 10**decimals` are the user's numbers, exactly unless `rounded` counts some."""

    values: Integers
    decimals: int = 0
    rounded: int = 0


# Once its kernel is loaded, `_kernels.decimals` is listed here. It gives the same results as the code below, or None.
float_scalers: list[Callable[[Any, str, bool], Scaled | None]] = []


def exact(value: Any, place: str, signed: bool = False) -> Number:
    """Return the number as written: a float stands for its shortest decimal form, so 0.1 is one tenth."""
    if isinstance(value, _WHOLE) and not isinstance(value, bool):
        number: Number = int(value)
    else:
        try:
            number = Decimal(str(value))
        except InvalidOperation:
            raise InputError(f"{place} is {value!r}, which is not a number") from None
        if not number.is_finite():
            raise InputError(f"{place} is {value}, which is not a finite number")
        if number and abs(number.adjusted()) > _MAX_EXPONENT:
            raise InputError(f"{place} is {value}, beyond the limit of 1e±{_MAX_EXPONENT}")
        number = int(number) if number == number.to_integral_value() else number.normalize(_EXACT)
    if number < 0 and not signed:
        raise InputError(f"{place} is {value}; it must not be negative")
    return number


def scale_one(number: Number, decimals: int, rounding: str) -> int:
    if type(number) is int and decimals >= 0:
        return number * 10**decimals
    return int(Decimal(number).scaleb(decimals, _EXACT).to_integral_value(rounding))


def unscale(value: int, decimals: int) -> Number:
    """Return a scaled integer in the user's units."""
    if not decimals:
        return int(value)
    whole, fraction = divmod(int(value), 10**decimals)
    return Decimal(int(value)).scaleb(-decimals, _EXACT).normalize(_EXACT) if fraction else whole


def scale(values: Iterable[Any] | Scaled, name: str, rounding: str, signed: bool = False) -> Scaled:
    """Scale by the least power of ten that makes all values whole; round only if the sum would overflow."""
    if isinstance(values, Scaled):
        return values
    if (whole := plainly_whole(values)) is not None:
        return Scaled(whole)
    if float_scalers and (scaled := float_scalers[0](values, rounding, signed)):
        return scaled
    array = np.asarray(values) if hasattr(values, "__array__") else _as_array(list(values))
    if array.ndim == 0:
        raise InputError(f"{name}s must be a list of numbers, not {values!r}")
    array = array.ravel()
    if array.dtype == object:
        array = _typed(array)
    if (whole := plainly_whole(array)) is not None:
        return Scaled(whole)
    if signed and array.dtype.kind == "i" and (sizes := plainly_whole(abs(array.astype(np.int64)))) is not None:
        return Scaled(np.where(array < 0, -sizes, sizes))
    if array.dtype in FLOATS and len(array) >= _FEW and (digits := from_floats(array)):
        return scale_digits(digits, name, rounding)
    return _scale_each(array, name, rounding, signed)


def plainly_whole(values: Any) -> Integers | None:
    """Return a list or a flat array of whole numbers that need no rounding, as a new array.

    This is in every small solve.
    """
    if type(values) is list and values and type(values[0]) is int and set(map(type, values)) == {int}:
        whole = np.empty(len(values), np.int64)
        try:
            struct.pack_into(f"{len(values)}Q", whole.data, 0, *values)
        except struct.error:  # a number is negative or huge
            return None
        return whole if sum(values) <= SUM_LIMIT else None
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind in "iu" and len(values):
        whole = values.astype(np.int64)
        most = whole.item(whole.view(np.uint64).argmax())  # a negative number looks huge
        return whole if 0 <= most <= SUM_LIMIT // len(whole) else None
    return None


def largest(values: Integers) -> int:
    """Return the largest of the values, or 0 if there is none. For a short array, `max` takes several times as long."""
    return values.item(values.argmax()) if len(values) else 0


def smallest(values: Integers) -> int:
    """Return the smallest of the values, or 0 if there is none."""
    return values.item(values.argmin()) if len(values) else 0


def scale_digits(column: Digits, name: str, rounding: str) -> Scaled:
    """Do what `scale` does, a whole column at a time."""
    if rounding in ROUNDINGS and len(column.digits):
        column = column.trimmed()
        for decimals in range(_most_decimals(int(column.places.max()), column.magnitude()), -1, -1):
            if (scaled := column.shifted(decimals, rounding, SUM_LIMIT)) is not None:
                return Scaled(scaled, decimals, int((column.places > decimals).sum()))
    return _scale_each(column.numbers(), name, rounding)


def _as_array(values: list[Any]) -> NDArray[Any]:
    if set(map(type, values)) == {int}:
        with suppress(OverflowError):
            return np.array(values, np.int64)
    return np.array(values, dtype=object)


def _typed(array: NDArray[Any]) -> NDArray[Any]:
    """Return an array of objects as one of numbers, where that changes none of them."""
    values = array.tolist()
    types = set(map(type, values))
    if types == {int}:
        return _as_array(values)
    if types == {float} or (types == {int, float} and all(0 <= value < 10**15 for value in values)):
        return array.astype(np.float64)
    return array


def _most_decimals(places: int, magnitude: int) -> int:
    return min(places, max(0, 19 - magnitude))


def _scale_each(values: Iterable[Any], name: str, rounding: str, signed: bool = False) -> Scaled:
    numbers = [exact(value, f"the {name} of item {position}", signed) for position, value in enumerate(values)]
    places = [-int(number.as_tuple().exponent) if isinstance(number, Decimal) else 0 for number in numbers]
    most = _most_decimals(
        max(places, default=0), Decimal(max(max(numbers, default=0), -min(numbers, default=0))).adjusted()
    )
    for decimals in range(most, -1, -1):
        scaled = [scale_one(number, decimals, rounding) for number in numbers]
        if sum(map(abs, scaled)) <= SUM_LIMIT:
            return Scaled(np.array(scaled, np.int64), decimals, sum(place > decimals for place in places))
    raise InputError(
        f"the {name}s add up to {sum(map(abs, scaled))}, beyond the limit of 2^62 - 1 = {SUM_LIMIT}; use a larger unit"
    )
