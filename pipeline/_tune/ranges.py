"""Reading a solver's `tune` table, and checking it against the solver's parameters."""

from typing import Any

from pipeline._plan.identity import canonical
from pipeline._plugins.origin import load_solver
from pipeline._suite.contenders import Contender
from pipeline._suite.places import Place
from pipeline._suite.schema import RangeKeys
from pipeline._tune.space import Axis, Choices, Range, Space
from solvers._common.errors import unknown
from solvers._problems import Problem
from solvers._runs.parameters import defaults, resolve

_PROBES = 100
_LARGEST = 2**53  # Optuna computes in floats


class _Parameter:
    def __init__(self, contender: Contender, name: str, problems: list[Problem]) -> None:
        self._function = load_solver(contender.origin).function
        self._params = contender.params
        self._name = name
        self._problems = problems
        self.default = (defaults(self._function) | contender.params)[name]

    def received(self, value: Any, place: Place) -> list[Any]:
        """What the solver gets for this value, on each size of problem."""
        problems = self._problems if isinstance(value, str) else self._problems[:1]
        with place.blamed():
            given = self._params | {self._name: value}
            return [resolve(self._function, given, problem)[self._name] for problem in problems]


def _choices(values: list[Any], parameter: _Parameter, place: Place) -> Choices:
    if len(values) < 2:
        raise place.error("give at least two choices; a fixed value belongs in `params`")
    first_with: dict[tuple[int, str], int] = {}
    for position, value in enumerate(values):
        for size, received in enumerate(parameter.received(value, place)):
            first = first_with.setdefault((size, canonical(received)), position)
            if first != position:
                raise place.error(f"the choices {values[first]!r} and {value!r} are the same; remove one")
    return Choices(tuple(values))


def _end(value: Any, parameter: _Parameter, place: Place) -> Any:
    if type(value) not in (int, float):
        raise place.error(f"{value!r:.60} is not a number; give other values as a list of choices")
    if not abs(value) <= _LARGEST:
        raise place.error(f"{value} is not a number between -2^53 and 2^53")
    return parameter.received(value, place)[0]


def _range(content: dict[str, Any], parameter: _Parameter, place: Place) -> Range:
    keys = place.parse(RangeKeys, content)
    ends = [_end(keys.low, parameter, place / "low"), _end(keys.high, parameter, place / "high")]
    if keys.low >= keys.high:
        raise place.error(f"low = {keys.low} must be below high = {keys.high}; a fixed value belongs in `params`")
    if keys.log and keys.low <= 0:
        raise (place / "low").error(f"a range with log = true must begin above 0, not at {keys.low}")
    is_whole = all(type(end) is int for end in ends) and not isinstance(parameter.default, float)
    number = int if is_whole else float
    axis = Range(number(keys.low), number(keys.high), keys.log)
    for step in range(_PROBES):  # an annotation may have holes, as Literal[1, 2, 4] does
        parameter.received(axis.point(step * axis.count // _PROBES), place)
    return axis


def _axis(content: Any, parameter: _Parameter, place: Place) -> Axis:
    if isinstance(content, list):
        return _choices(content, parameter, place)
    if isinstance(content, dict):
        return _range(content, parameter, place)
    raise place.error(f"{content!r:.60} is neither a range, such as {{ low = 1, high = 9 }}, nor a list of choices")


def read_space(table: dict[str, Any], contender: Contender, problems: list[Problem], place: Place) -> Space:
    """`problems` has one of each size that the solver runs on. The order of the table's keys plays no part."""
    if contender.origin.command:
        raise place.error("a program has no parameters to tune; call it from a plug-in that has")
    if not table:
        raise place.error("it names no parameter")
    names = defaults(load_solver(contender.origin).function)
    for name in table:
        if name not in names:
            raise (place / name).error(unknown("parameter", name, names))
    return {
        name: _axis(table[name], _Parameter(contender, name, problems), place / name) for name in names if name in table
    }
