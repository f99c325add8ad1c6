"""A solver's parameters are its function's keyword arguments, checked against their annotations."""

import inspect
import json
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, get_type_hints

from annotated_types import Ge, Gt, Interval

from solvers._common.errors import InputError, unknown
from solvers._problems import Problem

Count = Annotated[int, Interval(ge=1, le=10**9)]
PopulationSize = Annotated[int, Interval(ge=2, le=10**6)]
Iterations = Annotated[int, Interval(ge=0, le=10**12)] | None
Positive = Annotated[float, Gt(0)]
NonNegative = Annotated[float, Ge(0)]
Probability = Annotated[float, Interval(ge=0, le=1)]

REQUIRED = inspect.Parameter.empty
_STARRED = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD
_BY_SIZE = re.compile(r"\s*(?:(\d*\.?\d+)\s*\*\s*)?(items|groups)\s*")


def defaults(function: Callable[..., Any]) -> dict[str, Any]:
    parameters = list(inspect.signature(function).parameters.values())[2:]
    return {parameter.name: parameter.default for parameter in parameters if parameter.kind not in _STARRED}


@cache
def _adapter(function: Callable[..., Any], name: str) -> Any:
    from pydantic import ConfigDict, TypeAdapter

    hint = get_type_hints(function, include_extras=True).get(name, Any)
    return TypeAdapter(hint, config=ConfigDict(arbitrary_types_allowed=True))


def _checked(function: Callable[..., Any], name: str, value: Any, sizes: Mapping[str, int]) -> Any:
    from pydantic import ValidationError

    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"parameter {name} = {value}: it must be a finite number")
    try:
        return _adapter(function, name).validate_python(value, strict=True)
    except ValidationError as error:
        if isinstance(value, float) and value.is_integer():
            return _checked(function, name, int(value), {})
        if isinstance(value, list):  # a suite file has no tuples
            with suppress(ValidationError):
                return _adapter(function, name).validate_json(json.dumps(value, default=str), strict=True)
        if sizes and isinstance(value, str) and (by_size := _BY_SIZE.fullmatch(value)):
            return _checked(function, name, max(1, round(float(by_size[1] or 1) * sizes[by_size[2]])), {})
        cause = error.errors()[0]["msg"].replace("Input", "it")
        raise InputError(f"parameter {name} = {value!r}: {cause}") from None


def accepts(function: Callable[..., Any], name: str, value: Any) -> bool:
    try:
        _checked(function, name, value, {})
    except InputError:
        return False
    return True


def resolve(function: Callable[..., Any], given: Mapping[str, Any], problem: Problem | None = None) -> dict[str, Any]:
    """Return every parameter's value. Given a problem, a number may be written as a size: "groups", "2*items"."""
    values = defaults(function)
    sizes = {"items": problem.size, "groups": problem.groups} if problem else {}
    for name, value in given.items():
        if name not in values:
            raise InputError(unknown("parameter", name, values))
        values[name] = _checked(function, name, value, sizes)
    for name, value in values.items():
        if value is REQUIRED:
            raise InputError(f"parameter {name} has no default, so it needs a value")
        if name not in given and type(value) is int and function.__annotations__.get(name) in (float, "float"):
            values[name] = float(value)  # or spelling out a default would change the run's identity
    return values
