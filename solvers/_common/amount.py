"""The exact decimals of a solution, which can be mixed with floats."""

import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

from solvers._common.numbers import Number

_FLOATS = (float, np.floating)
_COMPARISONS = (np.equal, np.not_equal, np.less, np.less_equal, np.greater, np.greater_equal)


def _kept(result: Any) -> Any:
    if type(result) is tuple:
        return tuple(map(_kept, result))
    return Amount(result) if type(result) is Decimal else result


def _on_decimals(name: str) -> Callable[..., Any]:
    exactly = getattr(Decimal, name)
    return lambda *arguments: _kept(exactly(*arguments))


def _arithmetic(name: str) -> Callable[..., Any]:
    exactly = getattr(Decimal, name)
    in_floats = getattr(float, name)

    def method(self: Decimal, other: Any, *modulus: Any) -> Any:
        if isinstance(other, _FLOATS):
            return in_floats(float(self), float(other), *modulus)
        return _kept(exactly(self, other, *modulus))

    return method


def _comparison(name: str) -> Callable[..., Any]:
    exactly = getattr(Decimal, name)
    in_floats = getattr(operator, name)

    def method(self: Decimal, other: Any) -> Any:
        if isinstance(other, _FLOATS):
            return in_floats(0.0, float(other)) if other != other else exactly(self, Decimal(str(other)))
        return exactly(self, other)

    return method


def _converted(values: Any, convert: Callable[[Any], Any]) -> list[Any]:
    return [convert(value) if isinstance(value, Amount) else value for value in values]


class Amount(Decimal):
    """A Decimal that also works with floats, including those of NumPy.

    In a comparison, a float stands for its shortest decimal form, as it does in a problem. So `Amount("0.3") == 0.3`.
    Arithmetic with a float gives a float, as if `float()` had been called first. Arithmetic with an int or a Decimal
    gives an Amount. The hash is that of the Decimal, so a dict with the key 0.3 does not find `Amount("0.3")`.
    """

    __slots__ = ()
    __hash__ = Decimal.__hash__

    def __array_ufunc__(self, function: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        others = [np.asarray(each) for each in inputs if not isinstance(each, Amount)]
        if function in _COMPARISONS or (function.nin > 1 and all(each.dtype.kind != "f" for each in others)):
            operands = _converted(inputs, lambda amount: np.array(amount, object))
            if function in _COMPARISONS:  # A float32 has a shortest form of its own.
                is_short = [getattr(each, "dtype", None) in (np.float16, np.float32) for each in operands]
                pairs = zip(operands, is_short, strict=True)
                operands = [each.astype(str).astype(float) if short else each for each, short in pairs]
        elif function in (np.negative, np.positive, np.absolute, np.square, np.sqrt, np.exp, np.log10):
            operands = _converted(inputs, lambda amount: np.array(amount, object))  # A Decimal can do these itself.
        else:
            operands = _converted(inputs, float)
        return getattr(function, method)(*operands, **options)

    def __array_function__(self, function: Any, _types: Any, arguments: Any, options: Any) -> Any:
        if function in (np.isclose, np.allclose, np.round, np.around):
            arguments = _converted(arguments, float)
        return function.__wrapped__(*arguments, **options)


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "divmod", "pow"):
    setattr(Amount, f"__{_name}__", _arithmetic(f"__{_name}__"))
    setattr(Amount, f"__r{_name}__", _arithmetic(f"__r{_name}__"))
for _name in ("__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__"):
    setattr(Amount, _name, _comparison(_name))
for _name in ("__neg__", "__pos__", "__abs__", "__round__"):
    setattr(Amount, _name, _on_decimals(_name))


def as_amount(number: Number) -> Number:
    """Return an int as it is, and a Decimal as an Amount."""
    return number if type(number) is int else Amount(number)
