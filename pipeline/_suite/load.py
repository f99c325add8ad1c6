"""Reading a suite from a file or a mapping, and checking it."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pipeline._common.datasets import DATASETS
from pipeline._instances.instance import Instance
from pipeline._instances.text import decode, read_bytes
from pipeline._plugins.problems import ProblemTypes
from pipeline._suite.budgets import allowance, read_limits
from pipeline._suite.contenders import Contender, load_contenders
from pipeline._suite.custom import problem_types
from pipeline._suite.instances import load_instances
from pipeline._suite.notes import coverage_notes
from pipeline._suite.places import Place
from pipeline._suite.schema import NOT_TUNED, ExactKeys, ReportKeys, SuiteKeys
from pipeline._suite.supplied import read_best_known, read_quoted
from solvers import InputError
from solvers._common.errors import unknown
from solvers._runs.budget import Allowance

_FROM_PYTHON = "python-suite"  # the name of a suite that has no file


def as_written(value: Any) -> Any:
    """Return the value with lists, text and plain numbers, as a file has them. Problems and functions are kept."""
    if isinstance(value, Mapping):
        return {key: as_written(entry) for key, entry in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if type(value) in (list, tuple, range):
        return [as_written(entry) for entry in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value


@dataclass(frozen=True)
class Suite:
    name: str
    place: Place
    seed: int
    instances: dict[str, Instance]  # by content hash
    contenders: list[Contender]
    exact: Allowance | None  # for the run of `exact` that finds each instance's optimum
    report: dict[str, Any]
    notes: list[str]
    problem_types: ProblemTypes
    plugin_versions: dict[str, str] | None = None  # see _plan/versions.py


def built_in_suites() -> dict[str, Path]:
    return {path.stem: path for path in sorted((DATASETS / "suites").glob("*.toml"))}


def find_suite(name: str | Path) -> Path:
    for path in (Path(name), Path(f"{name}.toml"), built_in_suites().get(str(name))):
        if path and path.is_file():
            return path
    if Path(name).suffix or len(Path(name).parts) > 1:
        raise InputError(f"{name}: no such suite file")
    raise InputError(unknown("suite", name, {*built_in_suites(), *(path.stem for path in Path().glob("*.toml"))}))


def _parse(path: Path) -> tuple[str, dict[str, Any]]:
    text = ""
    try:
        text = decode(read_bytes(path))[0].replace("\xa0", " ")
        return text, tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1] if number else ""
        hint = ""
        if "\\" in line:
            hint = "; write paths with / or in single quotes"
        elif re.search("[“”‘’]", line):
            hint = "; use straight quotes"
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _exact_budget(content: Any, place: Place) -> Allowance | None:
    if content is False:
        return None
    if content is True:
        content = {}
    elif not isinstance(content, dict):
        content = {"time": content}
    limits = read_limits(place.parse(ExactKeys, content).model_dump(), place)
    if any(isinstance(value, list) for value in limits.values()):
        raise place.error("each optimum is sought once, so give one limit and not a list")
    return allowance(limits)


def _report_settings(content: Any, labels: list[str], place: Place) -> dict[str, Any]:
    keys = place.parse(ReportKeys, content)
    if keys.baseline and keys.baseline not in labels:
        raise (place / "baseline").error(unknown("solver", keys.baseline, labels))
    settings = keys.model_dump(include={"baseline", "study"})
    if keys.study:  # kept with the results, which are all that a report reads
        settings["published"] = tomllib.loads((DATASETS / "published" / f"{keys.study}.toml").read_text("utf-8"))
    return settings


def _supplied_figures(content: Any, instances: dict[str, Instance], place: Place, notes: list[str]) -> dict[str, Any]:
    """Return the rows of the report's files. They are stored as `quoted`, since a study's figures are `published`."""
    keys = place.parse(ReportKeys, content)
    figures = {}
    if keys.published:
        with (place / "published").blamed():
            figures["quoted"] = read_quoted(place.file.parent / keys.published, instances, notes)
    if keys.best_known:
        with (place / "best_known").blamed():
            figures["best_known"] = read_best_known(place.file.parent / keys.best_known, instances, notes)
    return figures


def read_suite(source: str | os.PathLike[str] | Mapping[str, Any]) -> tuple[dict[str, Any], Place]:
    """Return the unchecked content of a suite that is given by path, by name or as a mapping, and where it is."""
    if isinstance(source, Mapping):
        return as_written(source), Place(Path(_FROM_PYTHON), "")
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a suite is a path, a name or a mapping with a suite file's keys, not {source!r:.60}")
    path = find_suite(os.fspath(source))
    text, content = _parse(path)
    return content, Place(path, text)


def load_suite(source: str | os.PathLike[str] | Mapping[str, Any]) -> Suite:
    return build_suite(*read_suite(source))


def build_suite(content: dict[str, Any], top: Place) -> Suite:
    notes: list[str] = []
    keys = top.parse(SuiteKeys, content)
    types = problem_types(keys, top)
    contenders = load_contenders(keys, top, list(types.by_kind))
    report = _report_settings(keys.report, [each.label for each in contenders], top / "report")
    exact = _exact_budget(keys.exact, top / "exact")
    instances = load_instances(keys.instances, top / "instances", notes, types)
    report |= _supplied_figures(keys.report, instances, top / "report", notes)

    notes += coverage_notes(list(instances.values()), contenders, top)
    if keys.is_tuned:
        notes.append(NOT_TUNED)
    return Suite(top.file.stem, top, keys.seed, instances, contenders, exact, report, notes, types)
