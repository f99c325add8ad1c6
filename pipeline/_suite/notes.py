"""Notes for the user of a suite: how its files were understood, and which solvers skip which instances."""

from collections import defaultdict
from functools import cache

from pipeline._instances import describe
from pipeline._instances.describe import listed
from pipeline._instances.instance import Instance
from pipeline._instances.reading import Reading
from pipeline._suite.contenders import Contender
from pipeline._suite.places import Place


class Remark(str):
    """A note that is no warning."""


def _note(instance: Instance, reading: Reading) -> str:
    note = f"read as {describe.understood(reading, instance.problem)}"
    if ignored := describe.left_out(reading, describe.as_key):
        note += f"; ignored: {ignored}"
    if unseen := describe.out_of_sight(reading):
        note += f"; included: {unseen}"
    if conditions := describe.conditions(reading):
        return f"{note}. Its optimum holds {', and '.join(conditions)}"
    return Remark(note)


def reading_notes(instances: list[Instance]) -> list[str]:
    """Return a note on each source, with the warnings first. Sources that were read alike share a note."""
    sources: defaultdict[str, dict[str, None]] = defaultdict(dict)
    seen = set()
    for instance in instances:
        if instance.reading:
            # A file may be read by several sections, each with other columns.
            key = (instance.source, *instance.reading.roles.items(), *instance.reading.applied)
            if key not in seen:
                seen.add(key)
                sources[_note(instance, instance.reading)][instance.source] = None
    notes = [type(note)(f"{describe.listed(list(names))}: {note}") for note, names in sources.items()]
    return sorted(notes, key=lambda note: isinstance(note, Remark))


def coverage_notes(instances: list[Instance], contenders: list[Contender], top: Place) -> list[str]:
    @cache
    def refused_by(kinds: tuple[str, ...]) -> list[Instance]:
        return [each for each in instances if not each.problem.suits(kinds)]

    covered = tuple(dict.fromkeys(kind for contender in contenders for kind in contender.problems))
    unsolved = refused_by(covered)
    kinds = list(dict.fromkeys(each.problem.kind for each in unsolved))
    if len(unsolved) == len(instances):
        cause = f"the instances are {' and '.join(kinds)} but the solvers solve {' and '.join(covered)}"
        if rules := unsolved[0].problem.rules_in_words():
            cause += f"; none of them can honour {', '.join(rules)}, as `exact` can"
        raise top.error(cause)

    notes = [f"no solver of the suite solves its {kind} instances" for kind in kinds if kind not in covered]
    refusers: dict[tuple[str, ...], list[str]] = {}
    for contender in contenders:
        refusers.setdefault(contender.problems, []).append(contender.label)
        if len(refused_by(contender.problems)) == len(instances):
            notes.append(f"{contender.label} has no instance to run on")
    for own, labels in refusers.items():
        if names := [each.name for each in refused_by(own) if each.problem.rules_in_words()]:
            notes.append(f"{listed(labels)} cannot honour the rules of {listed(names)}, and will not run there")
    return notes
