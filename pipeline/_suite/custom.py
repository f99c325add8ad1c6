"""The problems of the user's own that a suite names, and the instances that those read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline._instances.instance import Instance
from pipeline._plugins.problems import ProblemTypes
from pipeline._suite.places import Place
from pipeline._suite.schema import SuiteKeys
from pipeline._suite.stored import holds_stored_instances, stored_codes
from solvers import CustomProblem


def is_definition(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, CustomProblem)


def problem_types(suite: SuiteKeys, top: Place) -> ProblemTypes:
    """Gather the problems of the plug-ins, and those whose class or instance is given from Python."""
    types = ProblemTypes()
    with (top / "plugins").blamed():
        for path in suite.plugins:
            types.add_plugin(top.file.parent / path)
    for number, entry in enumerate(suite.instances):
        if isinstance(entry, Mapping):
            definition: Any = entry.get("problem")
            if holds_stored_instances(file := top.file.parent / str(entry.get("path"))):
                with (top / "instances" / number).blamed():
                    for code in stored_codes(file):
                        types.add(code)
        else:
            definition = type(entry.problem if isinstance(entry, Instance) else entry)
        if is_definition(definition):
            with (top / "instances" / number).blamed():
                types.add_class(definition)
    return types


def read_custom(types: ProblemTypes, kind: str, path: Path) -> list[Instance]:
    """Return the instances in a file. Each is named after the file, with a number if there are several."""
    problems = types.read(kind, path)
    names = [f"{path.stem}-{k + 1}" for k in range(len(problems))] if len(problems) > 1 else [path.stem]
    family = path.absolute().parent.name
    return [Instance(name, problem, family, str(path)) for name, problem in zip(names, problems, strict=True)]
