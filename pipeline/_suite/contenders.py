"""The [[solvers]] sections. A contender is one solver with one setting: a column of the tables."""

import hashlib
import json
import re
import shutil
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pipeline._plugins.origin import Origin, OwnCode, from_file, from_function, load_solver, version_of
from pipeline._suite.budgets import Limits, allowance, read_limits, span
from pipeline._suite.places import Place
from pipeline._suite.schema import SolverKeys, SuiteKeys
from solvers import CustomProblem, DiscountedKnapsack, InputError, Knapsack
from solvers._common.errors import unknown
from solvers._problems import PROBLEMS
from solvers._runs.budget import Allowance
from solvers._runs.parameters import accepts, defaults, resolve
from solvers._runs.registry import BUILT_IN, Solver, find

_ANY_PROBLEM = DiscountedKnapsack([1] * 300, [1] * 300, 1)  # to check parameters that are given as sizes
_PROGRAMS_PROBLEM = Knapsack.kind  # unless their section names another
_FIELD = re.compile(r"\{(\w+)(?::([^{}]{1,6}))?\}")


def file_argument(argument: str, folder: Path) -> Path | None:
    """Return the file that an argument of a program names, if it names one."""
    is_file = len(argument) < 250 and "\0" not in argument and (folder / argument).is_file()
    return folder / argument if is_file else None


def program_version(origin: Origin) -> str:
    """Hash a program and its arguments, with each file among them replaced by its content."""
    program, *arguments = origin.command
    digest = hashlib.sha256(Path(program).read_bytes())
    for argument in arguments:
        file = file_argument(argument, Path(origin.folder))
        digest.update(hashlib.sha256(file.read_bytes() if file else argument.encode()).digest())
    return digest.hexdigest() + ("-stochastic" if origin.stochastic else "")


def find_program(keys: SolverKeys, folder: Path) -> tuple[Origin, str]:
    """Return a program's origin and version."""
    program, *arguments = keys.command or []
    if keys.name in BUILT_IN:
        raise InputError(f"{keys.name!r} is the name of a built-in solver; give the program another")
    if keys.folder:
        folder = folder / keys.folder
        if not folder.is_dir():
            raise InputError(f"the program's folder {folder} does not exist")
    found = shutil.which(str(folder / program)) or shutil.which(program)
    if found is None:
        raise InputError(f"the program {program!r} is not an executable file beside the suite or on the PATH")
    origin = Origin(keys.name, command=(found, *arguments), folder=str(folder), stochastic=bool(keys.stochastic))
    return origin, program_version(origin)


def _pickled_solver(name: str, path: Path) -> OwnCode:
    try:
        stored = json.loads(path.read_bytes())
        return OwnCode(Origin(name, pickled=stored["pickled"], python=stored["python"]), dict(stored["digests"]))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or was not written by `pipeline bundle`") from None


@dataclass(frozen=True)
class Contender:
    label: str
    origin: Origin
    version: str
    params: dict[str, Any]  # as given
    budget: Allowance
    repeats: int
    stochastic: bool
    problems: tuple[str, ...]
    trusted: bool = False  # whether its bounds count as proofs
    digests: dict[str, str] = field(default_factory=dict)  # of a user's code, by file
    correction: str = ""  # why its results differ from an earlier release's


def _plugin_solvers(paths: list[str], place: Place) -> dict[str, OwnCode]:
    found: dict[str, OwnCode] = {}
    with place.blamed():
        for path in paths:
            for name, solver in from_file(place.file.parent / path).items():
                earlier = found.setdefault(name, solver).origin
                if earlier.file in dict(solver.origin.helpers) or found[name] is solver:
                    continue
                if solver.origin.file not in dict(earlier.helpers):
                    raise InputError(f"both {earlier.file} and {solver.origin.file} define the solver {name!r}")
                found[name] = solver  # the earlier one only imports it
    return found


def _identify(content: Any, plugins: dict[str, OwnCode], place: Place) -> tuple[SolverKeys, OwnCode, str]:
    """Return a section's keys, its solver and that solver's version. From Python, a function may stand for either."""
    if isinstance(content, str) or callable(content):
        content = {"name": content}
    if isinstance(content, dict) and callable(content.get("name")):
        with place.blamed():
            own = from_function(find(content["name"]))
        content = content | {"name": own.origin.name}
        plugins = {own.origin.name: own}

    keys = place.parse(SolverKeys, content)
    if keys.command:
        with (place / "command").blamed():
            origin, version = find_program(keys, place.file.parent.absolute())
        return keys, OwnCode(origin, {}), version
    if keys.stochastic is not None:
        raise (place / "stochastic").error("only a `command` takes this key; other solvers declare it themselves")
    if keys.pickled:
        with (place / "pickled").blamed():
            plugins = {keys.name: _pickled_solver(keys.name, place.file.parent / keys.pickled)}
    if keys.name in plugins:
        return keys, plugins[keys.name], version_of(plugins[keys.name].digests)
    if keys.name in BUILT_IN:
        return keys, OwnCode(Origin(keys.name), {}), find(keys.name).version
    raise (place / "name").error(unknown("solver", keys.name, [*BUILT_IN, *plugins]))


def _problems(keys: SolverKeys, solver: Solver, custom_kinds: Sequence[str], place: Place) -> tuple[str, ...]:
    """Return the kinds of problem that the solver runs on. CustomProblem stands for each custom kind of the suite."""
    kinds = [kind for each in solver.problems for kind in (custom_kinds if each is CustomProblem else [each.kind])]
    solved = tuple(dict.fromkeys(kinds))
    if keys.problem is None:
        return (_PROGRAMS_PROBLEM,) if keys.command else solved
    if keys.problem not in (*PROBLEMS, *custom_kinds):
        raise place.error(unknown("problem", keys.problem, [*PROBLEMS, *custom_kinds]))
    if keys.problem not in solved:
        raise place.error(f"{keys.name} does not solve {keys.problem}")
    return (keys.problem,)


def _is_trusted(origin: Origin, solver: Solver, problems: tuple[str, ...]) -> bool:
    """Return whether its bounds count as proofs. On a custom problem, only the user's exact solver can give one."""
    if origin.is_built_in:
        return not solver.requires
    return solver.exact and PROBLEMS.keys().isdisjoint(problems)


def _axes(solver: Solver, params: dict[str, Any]) -> dict[str, Any]:
    """A list spans a grid, unless the parameter takes that list and none of its entries."""
    axes = dict(params)
    for name, value in params.items():
        if isinstance(value, list) and not any(accepts(solver.function, name, entry) for entry in value):
            is_whole = name in defaults(solver.function) and accepts(solver.function, name, value)
            axes[name] = [value] if is_whole else value
    return axes


def _correction(solver: Solver, params: dict[str, Any]) -> str:
    usual = defaults(solver.function)
    changed = [name for name, released in solver.added.items() if name not in params and usual[name] != released]
    return solver.correction if changed else ""


def _shown(value: Any) -> str:
    return json.dumps(value) if isinstance(value, bool) else str(value)


def _setting(values: dict[str, Any]) -> str:
    shown = (f"{key}={_shown(value)}" for key, value in values.items())
    return f"[{','.join(shown)}]" if values else ""


def _varied(axes: dict[str, Any], point: dict[str, Any]) -> dict[str, Any]:
    return {key: point[key] for key, axis in axes.items() if isinstance(axis, list) and len(axis) > 1}


def _label(template: str, values: dict[str, Any], varied: dict[str, Any]) -> str:
    """Fill in each {name} or {name:format} that is in `values`, and append the settings of the grid that are left.

    Any other braces are part of the label, as in LaTeX.
    """
    left = dict(varied)

    def filled(field: re.Match[str]) -> str:
        name, spec = field.groups()
        if name not in values:
            return field[0]
        left.pop(name, None)
        try:
            return format(values[name], spec) if spec else _shown(values[name])
        except (ValueError, TypeError):
            raise InputError(f"{field[0]} is not a format for the value {values[name]!r}") from None

    return _FIELD.sub(filled, template) + _setting(left)


def _section(
    content: Any, plugins: dict[str, OwnCode], limits: Limits, repeats: int, custom_kinds: Sequence[str], place: Place
) -> list[tuple[Contender, dict[str, Any]]]:
    """Return each contender, with what could tell it from a namesake."""
    keys, (origin, digests), version = _identify(content, plugins, place)
    with (place / "name").blamed():
        solver = load_solver(origin)
        solver.check_installed()
    problems = _problems(keys, solver, custom_kinds, place / "problem")
    with (place / "params").blamed():
        axes = _axes(solver, keys.params)
        points = list(span(axes))
        for point in points:
            resolve(solver.function, point, _ANY_PROBLEM)
    limits = limits | read_limits(keys.budget, place / "budget")

    contenders = []
    for point in points:
        for budget in span(limits):
            varied = _varied(axes, point) | _varied(limits, budget)
            with (place / "label").blamed():
                label = _label(keys.label or keys.name, budget | defaults(solver.function) | point, varied)
            contender = Contender(
                label=label,
                origin=origin,
                version=version,
                params=point,
                budget=allowance(budget),
                repeats=(keys.repeats or repeats) if solver.stochastic else 1,
                stochastic=solver.stochastic,
                problems=problems,
                trusted=_is_trusted(origin, solver, problems),
                digests=digests,
                correction=_correction(solver, point),
            )
            contenders.append((contender, point | _varied(limits, budget)))
    return contenders


def load_contenders(suite: SuiteKeys, top: Place, custom_kinds: Sequence[str] = ()) -> list[Contender]:
    plugins = _plugin_solvers(suite.plugins, top / "plugins")
    limits = read_limits(suite.budget, top / "budget")
    placed = []
    for number, content in enumerate(suite.solvers):
        place = top / "solvers" / number
        placed += [(*found, place) for found in _section(content, plugins, limits, suite.repeats, custom_kinds, place)]

    uses = Counter(contender.label for contender, _, _ in placed)
    contenders: dict[str, Contender] = {}
    for contender, setting, place in placed:
        if uses[contender.label] > 1:
            contender = replace(contender, label=contender.label.partition("[")[0] + _setting(setting))
        if contenders.setdefault(contender.label, contender) is not contender:
            raise place.error(f"two solvers are called {contender.label!r}; give this one another `label`")
    return list(contenders.values())
