"""The [[instances]] sections."""

import os
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

from pipeline._instances.downloads.catalogue import find_dataset
from pipeline._instances.files import files_in, find_files
from pipeline._instances.generators import generate
from pipeline._instances.instance import Instance
from pipeline._instances.options import FLAGS, ReadOptions
from pipeline._instances.read import read_file
from pipeline._plugins.problems import ProblemTypes
from pipeline._suite.budgets import span
from pipeline._suite.custom import is_definition, read_custom
from pipeline._suite.instance_keys import FileKeys, GeneratorKeys
from pipeline._suite.notes import reading_notes
from pipeline._suite.places import Place
from pipeline._suite.stored import holds_stored_instances, read_stored
from solvers import CustomProblem, InputError
from solvers._common.errors import unknown
from solvers._problems import PROBLEMS, Problem

Entry = Mapping[str, Any] | Problem | CustomProblem | Instance


def _without_table(instance: Instance) -> Instance:
    """A suite holds all its instances at once, and never writes their tables back."""
    return replace(instance, reading=replace(instance.reading, table=None)) if instance.reading else instance


def _from_memory(given: Any, types: ProblemTypes) -> Instance:
    """A problem without a name is named by its content, so that it is the same wherever it stands in the list."""
    instance = given if isinstance(given, Instance) else Instance("", given)
    problem = types.adapt(instance.problem)
    if not isinstance(problem, Problem):
        raise InputError(f"the problem of {instance.name!r} is a {type(problem).__name__}, not a knapsack problem")
    return replace(
        _without_table(instance),
        problem=problem,
        name=instance.name or f"{problem.kind}-{problem.identity()[:8]}",
        family=instance.family or problem.kind,
        source=instance.source or "Python",
    )


def _read(keys: FileKeys, options: ReadOptions, path: Path) -> list[Instance]:
    if not holds_stored_instances(path):
        return read_file(path, options)
    if given := sorted(keys.model_fields_set & FLAGS.keys()):
        raise InputError(f"`{given[0]}` does not apply to {path}, which holds the instances of a results folder")
    return read_stored(path)


def _reader(keys: FileKeys, types: ProblemTypes) -> Callable[[Path], list[Instance]]:
    if keys.problem is None:
        return partial(_read, keys, keys.reading_options)
    if keys.problem in PROBLEMS:
        raise InputError(f"the files of {keys.problem} are recognised by their content; leave `problem` out")
    if keys.problem not in types.by_kind:
        raise InputError(f"{unknown('custom problem', keys.problem, types.by_kind)}. List its file under `plugins`")
    if given := sorted(keys.model_fields_set & FLAGS.keys()):
        raise InputError(f"`{given[0]}` does not apply to the problem {keys.problem}, which reads its files itself")
    return partial(read_custom, types, keys.problem)


def _from_files(keys: FileKeys, base: Path, notes: list[str], types: ProblemTypes) -> list[Instance]:
    if (keys.path is None) == (keys.dataset is None):
        raise InputError("give exactly one of `path`, `dataset` and `generator`")
    read = _reader(keys, types)
    try:
        if keys.dataset is None:
            paths = find_files(keys.path or "", base)
        elif (dataset := find_dataset(keys.dataset)).missing():
            raise InputError(f"the dataset is not downloaded; `pipeline fetch {dataset.name}` gets it")
        else:
            paths = files_in(dataset.folder)
    except InputError as error:
        if not keys.optional:
            raise
        notes.append(f"going on without the optional {keys.dataset or keys.path}: {error}")
        return []
    found = [_without_table(instance) for path in paths for instance in read(path)]
    if keys.dataset:
        home = find_dataset(keys.dataset).folder
        family = {each.family: keys.dataset if each.family == home.name else each.family for each in found}
        found = [
            replace(
                each,
                family=family[each.family],
                source=f"{keys.dataset}/{Path(each.source).relative_to(home)}",
            )
            for each in found
        ]
    return found


def _section(content: Entry, place: Place, notes: list[str], types: ProblemTypes) -> list[Instance]:
    if isinstance(content, Problem | CustomProblem | Instance):
        with place.blamed():
            return [_from_memory(content, types)]
    if not isinstance(content, Mapping):
        raise place.error(f"{content!r:.60} is not a problem, an Instance, or a mapping with a key such as `path`")
    content = dict(content)
    if is_definition(content.get("problem")):
        content["problem"] = content["problem"].kind
    keys = place.parse(GeneratorKeys if "generator" in content else FileKeys, content, ("generator",))
    with place.blamed():
        if isinstance(keys, GeneratorKeys):
            points = span(keys.model_extra or {})
            found = [each for point in points for each in generate(keys.generator, point, keys.count, keys.seed)]
        else:
            assert isinstance(keys, FileKeys)
            found = _from_files(keys, place.file.parent, notes, types)
    for pattern in keys.only:
        if found and not any(fnmatchcase(each.name, pattern) for each in found):
            raise (place / "only").error(unknown("instance", pattern, [each.name for each in found][:50]))
    kept = [each for each in found if not keys.only or any(fnmatchcase(each.name, p) for p in keys.only)]
    return [replace(each, family=keys.family) if keys.family else each for each in kept]


def _distinct_names(instances: list[Instance]) -> list[str]:
    """Namesakes get as much of their folders as tells them apart, or failing that a number."""
    names = [each.name for each in instances]
    namesakes = defaultdict(list)
    for k, name in enumerate(names):
        namesakes[name].append(k)
    for name, places in namesakes.items():
        if len(places) == 1:
            continue
        folders = [Path(instances[k].source).absolute().parent for k in places]
        common = os.path.commonpath(folders)
        longer = [(folder.relative_to(common) / name).as_posix() for folder in folders]
        for serial, (k, candidate) in enumerate(zip(places, longer, strict=True), 1):
            names[k] = candidate if longer.count(candidate) == 1 else f"{candidate}~{serial}"
    return names


def load_instances(
    sections: Sequence[Entry], place: Place, notes: list[str], types: ProblemTypes | None = None
) -> dict[str, Instance]:
    """Return the instances by content hash. An instance that occurs twice is run once."""
    types = types or ProblemTypes()
    unique: dict[str, Instance] = {}
    read: list[Instance] = []
    for number, content in enumerate(sections):
        found = _section(content, place / number, notes, types)
        if not (isinstance(content, Mapping) and content.get("dataset")):  # the catalogue says what those are
            read += found
        for instance in found:
            notes += [f"{instance.source}: {note}" for note in instance.notes]
            key = instance.problem.identity()
            first = unique.setdefault(key, instance)
            if first is not instance:
                notes.append(f"{instance.name} ({instance.source}) equals {first.name}, so it is run once, as that")
                unique[key] = first if first.optimum is not None else replace(first, optimum=instance.optimum)
    if not unique:
        raise place.error("there are no instances")
    notes += reading_notes(read)
    names = _distinct_names(list(unique.values()))
    return {key: replace(each, name=name) for (key, each), name in zip(unique.items(), names, strict=True)}
