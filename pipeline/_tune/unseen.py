"""[[instances]] sections that give the unseen instances and no other, wherever their suite is kept."""

import glob
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline._instances.downloads.catalogue import find_dataset
from pipeline._instances.instance import Instance
from pipeline._plugins.problems import ProblemTypes
from pipeline._suite.budgets import span
from pipeline._suite.instances import load_instances
from pipeline._suite.places import Place
from solvers import InputError

Section = dict[str, Any]
Instances = dict[str, Instance]  # by content hash


def _anchored(pattern: str, base: Path) -> str:
    pattern = os.path.expanduser(pattern)  # noqa: PTH111 (the text may be a glob, or name no known user)
    if (base / pattern).exists():
        return str(base / pattern)
    pattern = pattern.replace("\\", "/")
    if (base / pattern).exists():
        return str(base / pattern)
    return str(Path(glob.escape(str(base)), pattern))


def _load(section: Section, place: Place, types: ProblemTypes) -> Instances:
    try:
        return load_instances([section], place, [], types)
    except InputError:
        if section.get("optional"):
            return {}
        raise


def _by_name(section: Section, wanted: Instances, place: Place, types: ProblemTypes) -> Section | None:
    """Return None where names do not tell the wanted instances from the others."""
    narrowed = section | {"only": [glob.escape(instance.name) for instance in wanted.values()]}
    try:
        found = _load(narrowed, place, types)
    except InputError:
        return None  # namesakes were given longer names, which `only` does not know
    return narrowed if found.keys() == wanted.keys() else None


def _pieces(section: Section, wanted: Instances) -> list[Section]:
    """Return a section for each setting of the generator, or for each file."""
    whole = {key: value for key, value in section.items() if key != "only"}
    if "generator" in section:
        return list(span(whole))
    dataset = whole.pop("dataset", None)
    pieces = {}
    for instance in wanted.values():
        path = Path(instance.source)
        if dataset:
            path = find_dataset(dataset).folder / path.relative_to(dataset)
        pieces[path] = whole | {"path": str(path.absolute()), "family": instance.family}
    return list(pieces.values())


def _narrowed(section: Section, unseen: Instances, place: Place, types: ProblemTypes) -> list[Section]:
    wanted = {key: instance for key, instance in _load(section, place, types).items() if key in unseen}
    if not wanted:
        return []
    if narrowed := _by_name(section, wanted, place, types):
        return [narrowed]
    sections = []
    for piece in _pieces(section, wanted):
        if part := {key: instance for key, instance in _load(piece, place, types).items() if key in wanted}:
            narrowed = _by_name(piece, part, place, types)
            if narrowed is None:
                source = next(iter(part.values())).source
                raise place.error(f"{source} has instances of the same name, so it cannot be split; rename them")
            sections.append(narrowed)
    return sections


def unseen_sections(
    entries: list[Any], unseen: Instances, place: Place, types: ProblemTypes
) -> list[Section | Instance]:
    """Return the sections. Each is read back, and kept only if it gives the very instances that it should."""
    sections: list[Section | Instance] = []
    for number, entry in enumerate(entries):
        if not isinstance(entry, Mapping):
            sections += [unseen[key] for key in load_instances([entry], place, [], types) if key in unseen]
            continue
        section = {key: value for key, value in entry.items() if value is not None}
        if "path" in section:
            section["path"] = _anchored(section["path"], place.file.parent.absolute())
        narrowed = _narrowed(section, unseen, place / number, types)
        sections += [{key: value for key, value in each.items() if key != "optional"} for each in narrowed]
    return sections
