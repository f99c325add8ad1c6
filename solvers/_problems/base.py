"""The earlier interface of a problem, which only `rules` still implements. This module goes when that has moved on."""

from typing import Any

from solvers._common import clock
from solvers._problems.linear import LinearProblem, Row
from solvers._problems.problem import Layout

__all__ = ["Layout", "Problem", "Row"]

_CONFLICT = "solvers._exact.rules.conflict"


class Problem(LinearProblem):
    def __init_subclass__(cls) -> None:
        kind: Any = cls
        if "recheck_counts" not in vars(kind):
            return
        uses, reduce = kind.uses, kind.reduce

        def reduced(problem: Any) -> Any:
            counted = reduce(problem)
            kind_of = type(counted)
            kind_of.answer = _answer
            kind_of.why_infeasible = _why_infeasible
            return counted

        kind.recheck = lambda self, answer: self.recheck_counts(answer.selected, answer.copies())
        kind.weight_of = lambda self, answer: self.weight_of_counts(answer.selected, answer.copies())
        kind.uses = lambda self, answer: uses(self, answer.selected, answer.copies())
        kind.reduce = reduced

    def has_selection(self) -> bool:
        return clock.imported(_CONFLICT).finds_selection(self)


def _answer(counted: Any, selection: Any) -> Any:
    from solvers._problems.answer import Answer

    selected = counted.restore(selection)
    return Answer(selected, counted.counts(selection)[selected])


def _why_infeasible(counted: Any, seconds: float, is_sure: bool) -> Exception:
    return clock.imported(_CONFLICT).explain(counted.source, seconds, is_sure)
