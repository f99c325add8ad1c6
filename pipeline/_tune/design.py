"""What is to be tuned, and on what. Everything is checked here, before any work starts."""

from dataclasses import dataclass, replace
from typing import Any

from pipeline._plan.identity import canonical
from pipeline._plugins.origin import load_solver
from pipeline._suite.contenders import Contender, load_contenders
from pipeline._suite.load import Suite, build_suite
from pipeline._suite.places import Place
from pipeline._suite.schema import NOT_TUNED, RangeKeys, SuiteKeys, TuneKeys
from pipeline._tune.roster import Roster
from pipeline._tune.space import Axis, Choices, Range, Space
from pipeline._tune.split import InstanceSplit, split
from pipeline._tune.study import Study
from solvers._common.errors import unknown
from solvers._problems import Problem
from solvers._runs.parameters import defaults, resolve

_EXAMPLE = "tune = { vmax = { low = 1.0, high = 6.0 } }"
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
        """Return what the solver gets for this value, on each size of problem."""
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


@dataclass(frozen=True)
class Design:
    content: dict[str, Any]  # as written
    suite: Suite
    keys: TuneKeys
    split: InstanceSplit
    studies: list[Study]
    roster: Roster

    @property
    def untuned(self) -> list[Contender]:
        tuned = {study.base.label for study in self.studies}
        return [contender for contender in self.suite.contenders if contender.label not in tuned]

    def trial_suite(self) -> Suite:
        """Return the suite of every trial so far, on the training instances."""
        contenders = {trial.contender.label: trial.contender for study in self.studies for trial in study.trials}
        return replace(
            self.suite,
            instances=self.split.train,
            contenders=list(contenders.values()),
            report={"baseline": None, "study": None},
            notes=[],
        )


def _section_studies(section: dict[str, Any], contenders: list[Contender], roster: Roster, place: Place) -> list[Study]:
    """A grid of other parameters, or of budgets, has a study for each of its points."""
    for name in section["tune"]:
        if len({repr(contender.params.get(name)) for contender in contenders}) > 1:
            raise (place / name).error(f"`params` spans a grid of {name}, so it cannot be tuned too")
    studies = []
    for contender in contenders:
        problems = roster.problems_of(contender)
        if not problems:
            raise place.error(f"{contender.label} has no instance to be tuned on")
        studies.append(Study(contender, section, read_space(section["tune"], contender, problems, place)))
    return studies


def _studies(keys: SuiteKeys, suite: Suite, roster: Roster) -> list[Study]:
    custom_kinds = list(suite.problem_types.by_kind)
    studies = []
    first = 0
    for number, section in enumerate(keys.solvers):
        count = len(load_contenders(keys.model_copy(update={"solvers": [section]}), suite.place, custom_kinds))
        if isinstance(section, dict) and section.get("tune") is not None:
            place = suite.place / "solvers" / number / "tune"
            studies += _section_studies(section, suite.contenders[first : first + count], roster, place)
        first += count
    if not studies:
        raise suite.place.error(f"no solver has ranges to tune in; give one a key such as {_EXAMPLE}")
    return studies


def make_design(content: dict[str, Any], top: Place) -> Design:
    suite = build_suite(content, top)
    suite = replace(suite, notes=[note for note in suite.notes if note != NOT_TUNED])
    suite_keys = top.parse(SuiteKeys, content)
    keys = (top / "tune").parse(TuneKeys, suite_keys.tune or {})
    roster = Roster(suite)
    studies = _studies(suite_keys, suite, roster)

    parts = split(suite.instances, {kind for each in studies for kind in each.base.problems}, keys.train, suite.seed)
    trained = {instance.problem.kind for instance in parts.train.values()}
    for study in studies:
        if trained.isdisjoint(study.base.problems):
            raise (top / "instances").error(
                f"there are too few instances to tune {study.base.label}: a family needs two, one to tune on and one "
                "to keep unseen. Add instances, or give several sections the same `family`"
            )
    return Design(content, suite, keys, parts, studies, roster)
