"""Every contender so far. A suite may not have the same run twice, so a new setting is first looked up here."""

from dataclasses import replace

from pipeline._plan.identity import canonical
from pipeline._plugins.origin import load_solver
from pipeline._suite.contenders import Contender
from pipeline._suite.load import Suite
from pipeline._tune.space import Setting
from solvers._problems import Problem
from solvers._runs.parameters import resolve


def unused_label(label: str, taken: set[str]) -> str:
    while label in taken:
        label += "+"
    return label


class Roster:
    def __init__(self, suite: Suite) -> None:
        problems = (instance.problem for instance in suite.instances.values())
        self._by_size = {(problem.kind, problem.size, problem.groups): problem for problem in problems}
        self._owners: dict[tuple, Contender] = {}
        self._labels = {contender.label for contender in suite.contenders}
        for contender in suite.contenders:
            with suite.place.blamed():
                marks = self._marks(contender)
            for mark in marks:
                if (twin := self._owners.setdefault(mark, contender)) is not contender:
                    raise suite.place.error(
                        f"{twin.label} and {contender.label} are the same solver with the same parameters and "
                        "budget; remove one (tuning compares with the untuned setting by itself)"
                    )

    def problems_of(self, contender: Contender) -> list[Problem]:
        """Return one problem of each size, which is all that parameters and budgets can depend on."""
        return [problem for problem in self._by_size.values() if problem.kind in contender.problems]

    def _marks(self, contender: Contender) -> list[tuple]:
        function = load_solver(contender.origin).function
        return [
            (
                (contender.origin.name, contender.version),
                (problem.kind, problem.size, problem.groups),
                canonical(resolve(function, contender.params, problem)),
                contender.budget.on(problem),
            )
            for problem in self.problems_of(contender)
        ]

    def enter(self, base: Contender, setting: Setting, label: str) -> Contender | None:
        """Return the contender that is `base` with this setting: a known one, or else a new one with this label.

        Return None if only some of its runs are another's, as those of swarm = 100 may be those of swarm = "items".
        """
        new = replace(base, label=unused_label(label, self._labels), params=base.params | setting)
        marks = self._marks(new)
        owners = [self._owners.get(mark) for mark in marks]
        first = owners[0]
        if any(owner is not first for owner in owners):
            return None
        if first is not None:
            return first if first.repeats == new.repeats else None
        self._owners |= dict.fromkeys(marks, new)
        self._labels.add(new.label)
        return new
