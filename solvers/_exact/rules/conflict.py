"""A smallest set of rules that no selection meets, each narrowed to the values or items that matter.

Every selection breaks some rules, and a conflict has one of those. So the smallest set with one rule of each such list
is tried: either no selection meets it, or one does and gives a new list (Ignatiev and others 2015).
"""

from collections.abc import Callable, Sequence

import numpy as np

from solvers._common import clock
from solvers._common.errors import InfeasibleError, InvalidSelectionError, UndecidedError
from solvers._exact.rules.demands import Demand, as_model, demands_of, is_met, members_of, narrowed, worded
from solvers._exact.rules.optimise import MOST_NODES, Finding, optimise
from solvers._problems.rules import KnapsackWithRules

_PATIENCE = 30.0  # seconds for the whole explanation
_LEAST_PATIENCE = 1.0  # even if the run has used up its time
_MOST_NARROWINGS = 60  # trials for one rule


class _Judge:
    def __init__(self, problem: KnapsackWithRules, seconds: float) -> None:
        self._problem = problem
        self._deadline = clock.now() + min(_PATIENCE, max(seconds, _LEAST_PATIENCE))

    def seconds_left(self) -> float:
        return self._deadline - clock.now()

    def try_to_meet(self, demands: Sequence[Demand]) -> Finding:
        return optimise(as_model(self._problem, demands), self.seconds_left, MOST_NODES)

    def rules_out(self, demands: Sequence[Demand]) -> bool:
        return self.seconds_left() > 0 and self.try_to_meet(demands).bound < 0


def _hitting_set(lists: list[set[int]], size: int, has_time: Callable[[], bool]) -> set[int] | None:
    """At most `size` members, with one from each list."""
    if not lists:
        return set()
    if size and has_time():
        shortest = min(lists, key=len)
        for member in sorted(shortest):
            rest = _hitting_set([each for each in lists if member not in each], size - 1, has_time)
            if rest is not None:
                return {member, *rest}
    return None


def _smaller(demands: list[Demand], known: int, judge: _Judge) -> tuple[list[Demand] | None, bool]:
    """A conflict of fewer than `known` rules, if there is one, and whether that question was settled."""
    broken: list[set[int]] = []
    size = 1
    while size < known:
        members = _hitting_set(broken, size, lambda: judge.seconds_left() > 0)
        if judge.seconds_left() <= 0:
            return None, False
        if members is None:
            size += 1
            continue
        chosen = [demands[k] for k in sorted(members)]
        found = judge.try_to_meet(chosen)
        if found.counts is None:
            return (chosen, True) if found.bound < 0 else (None, False)
        broken.append({k for k, demand in enumerate(demands) if not is_met(demand, found.counts)})
    return None, True


def _narrow(demand: Demand, others: list[Demand], judge: _Judge) -> Demand:
    """Leave out halves of its values or items, then quarters and so on, as long as the conflict stays."""
    members = members_of(demand, others)
    parts = [members]
    trials = 0
    while parts and trials < _MOST_NARROWINGS:
        part = parts.pop(0)
        rest = members[~np.isin(members, part)]
        if len(rest):
            trials += 1
            if judge.rules_out([*others, narrowed(demand, rest)]):
                members = rest
                continue
        if len(part) > 1:
            parts += np.array_split(part, 2)
    return narrowed(demand, members)


def finds_selection(problem: KnapsackWithRules) -> bool:
    return _Judge(problem, _PATIENCE).try_to_meet(demands_of(problem)).counts is not None


def explain(problem: KnapsackWithRules, seconds: float, is_sure: bool) -> Exception:
    """What to raise when no selection is said to meet the rules. Unless that `is_sure`, it is checked first."""
    judge = _Judge(problem, seconds)
    demands = demands_of(problem)
    if not is_sure:
        found = judge.try_to_meet(demands)
        if found.counts is not None:
            return InvalidSelectionError("the solver claims that no selection meets the rules, but one does")
        if found.bound >= 0:
            return UndecidedError("the solver claims that no selection meets the rules, which could not be confirmed")

    conflict = list(demands)
    for demand in reversed(demands):
        rest = [other for other in conflict if other is not demand]
        if rest and judge.rules_out(rest):
            conflict = rest
    smaller, is_smallest = _smaller(demands, len(conflict), judge)
    conflict = smaller or conflict
    texts = []
    for k, demand in enumerate(conflict):
        conflict[k] = _narrow(demand, conflict[:k] + conflict[k + 1 :], judge)
        texts.append(worded(conflict[k], demand))

    if len(texts) == 1:
        message = f"no selection of these items meets the rule {texts[0]}"
    else:
        message = f"no selection meets these rules together: {'; '.join(texts)}"
    if not is_smallest:
        message += ". Fewer of them may conflict too"
    if problem.rounding:
        message += ". That is for the numbers as rounded"
    return InfeasibleError(message, texts)
