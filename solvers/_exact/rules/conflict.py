"""A smallest set of rules that no selection meets, each narrowed to the values or items that matter.

Every selection breaks some rules, and a conflict has one of those. So the smallest set with one rule of each such list
is tried: either no selection meets it, or one does and gives a new list (Ignatiev and others 2015).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solvers._common import clock
from solvers._common.errors import InfeasibleError, InputError, InvalidSelectionError, UndecidedError
from solvers._common.numbers import Integers
from solvers._exact.rules.optimise import Optimiser, Prepared
from solvers._exact.rules.shortcuts import try_other_engines
from solvers._problems.rules import KnapsackWithRules
from solvers._problems.rules.model import model_of
from solvers._problems.rules.recheck import broken_row
from solvers._problems.rules.rows import Constraint
from solvers._problems.rules.translation import Translation

_PATIENCE = 30.0  # The whole explanation may take this many seconds.
_LEAST_PATIENCE = 1.0  # It gets this many even if the run has used up its time.
_MOST_NARROWINGS = 200  # This many trials are made to narrow one rule.
_MOST_NAMED = 8


class _Verdict(NamedTuple):
    """If there is no selection and no proof that none exists, the question is open."""

    counts: Integers | None = None
    is_infeasible: bool = False


class _Judge:
    """It decides whether some of a problem's rules can be met together, until its time is up."""

    def __init__(self, problem: KnapsackWithRules, seconds: float) -> None:
        self._size = problem.size
        self._most_copies = problem.translation.most_copies
        self._deadline = clock.now() + min(_PATIENCE, max(seconds, _LEAST_PATIENCE))

    def seconds_left(self) -> float:
        return self._deadline - clock.now()

    def try_to_meet(self, rules: Sequence[Constraint]) -> _Verdict:
        try:
            model = model_of(Translation(np.zeros(self._size, np.int64), self._most_copies, list(rules)))
        except InputError:  # Without the other rules, the totals can exceed 64 bits.
            return _Verdict()
        prepared = Prepared(model, self.seconds_left)
        if prepared.is_infeasible:
            return _Verdict(is_infeasible=True)
        optimiser = Optimiser(prepared, self.seconds_left)
        optimiser.run(try_other_engines)
        if optimiser.best is None:
            return _Verdict(is_infeasible=optimiser.is_settled)
        return _Verdict(prepared.whole_counts(optimiser.best)[: self._size])

    def rules_out(self, rules: Sequence[Constraint]) -> bool:
        return self.seconds_left() > 0 and self.try_to_meet(rules).is_infeasible


def _hitting_set(lists: list[set[int]], size: int, has_time: Callable[[], bool]) -> set[int] | None:
    """Return at most `size` members, with one from each list, if that is possible."""
    if not lists:
        return set()
    if size and has_time():
        shortest = min(lists, key=len)
        for member in sorted(shortest):
            rest = _hitting_set([each for each in lists if member not in each], size - 1, has_time)
            if rest is not None:
                return {member, *rest}
    return None


def _smaller(rules: list[Constraint], known: int, judge: _Judge) -> tuple[list[Constraint] | None, bool]:
    """Return a conflict of fewer than `known` rules, if there is one, and whether that question was settled."""
    broken: list[set[int]] = []
    size = 1
    while size < known:
        members = _hitting_set(broken, size, lambda: judge.seconds_left() > 0)
        if judge.seconds_left() <= 0:
            return None, False
        if members is None:
            size += 1
            continue
        chosen = [rules[k] for k in sorted(members)]
        counts, is_infeasible = judge.try_to_meet(chosen)
        if counts is None:
            return (chosen, True) if is_infeasible else (None, False)
        broken.append({k for k, rule in enumerate(rules) if broken_row(rule, counts)})
    return None, True


def _with_rows(rule: Constraint, rows: Integers) -> Constraint:
    return rule._replace(rows=rule.rows.only(np.isin(np.arange(len(rule.rows)), rows)))


def _lightest_first(rule: Constraint, others: list[Constraint], size: int) -> Integers:
    """Order the rows so that those about heavy items are left out last. Fewer of them are then needed."""
    total = next((each.rows for each in others if len(each.rows) == 1 and len(each.rows.items) == size), None)
    if total is None or not rule.is_about_items:
        return np.arange(len(rule.rows))
    return np.argsort(rule.rows.sums(total.amounts[rule.rows.items]), kind="stable")


def _needed_rows(rule: Constraint, rows: Integers, others: list[Constraint], judge: _Judge) -> Integers:
    """Leave out halves of the rule's rows, then quarters and so on, as long as the conflict stays."""
    parts = [rows]
    trials = 0
    while parts and trials < _MOST_NARROWINGS and judge.seconds_left() > 0:
        part = parts.pop(0)
        rest = rows[~np.isin(rows, part)]
        if len(rest):
            trials += 1
            if judge.rules_out([*others, _with_rows(rule, rest)]):
                rows = rest
                continue
        if len(part) > 1:
            parts += np.array_split(part, 2)
    return np.sort(rows)


def _narrowed_in_words(conflict: list[Constraint], judge: _Judge, size: int) -> list[str]:
    conflict = list(conflict)
    texts = [rule.label for rule in conflict]
    for k, rule in enumerate(conflict):
        if rule.name_row is None:
            continue
        others = conflict[:k] + conflict[k + 1 :]
        rows = _needed_rows(rule, _lightest_first(rule, others, size), others, judge)
        conflict[k] = _with_rows(rule, rows)
        if rule.is_about_items or len(rows) < len(rule.rows):
            more = f" and {len(rows) - _MOST_NAMED:,} more" if len(rows) > _MOST_NAMED else ""
            texts[k] += f" (for {', '.join(map(rule.name_row, rows[:_MOST_NAMED].tolist()))}{more})"
    return texts


def finds_selection(problem: KnapsackWithRules) -> bool:
    """Return whether some selection meets the rules. Raise an UndecidedError if that cannot be settled in time."""
    counts, is_infeasible = _Judge(problem, _PATIENCE).try_to_meet(problem.translation.constraints)
    if counts is None and not is_infeasible:
        raise UndecidedError(f"in {_PATIENCE:g} s no selection was found, and none was ruled out")
    return counts is not None


def explain(problem: KnapsackWithRules, seconds: float, is_sure: bool) -> Exception:
    """Return what to raise when no selection is said to meet the rules. Unless that `is_sure`, it is checked first."""
    judge = _Judge(problem, seconds)
    rules = problem.translation.constraints
    if not is_sure:
        counts, is_infeasible = judge.try_to_meet(rules)
        if counts is not None:
            return InvalidSelectionError("the solver claims that no selection meets the rules, but one does")
        if not is_infeasible:
            return UndecidedError("the solver claims that no selection meets the rules, which could not be confirmed")

    conflict = list(rules)
    for rule in reversed(rules):
        rest = [other for other in conflict if other is not rule]
        if rest and judge.rules_out(rest):
            conflict = rest
    smaller, is_smallest = _smaller(rules, len(conflict), judge)
    texts = _narrowed_in_words(smaller or conflict, judge, problem.size)

    if len(texts) == 1:
        message = f"no selection of these items meets the rule {texts[0]}"
    else:
        message = f"no selection meets these rules together: {'; '.join(texts)}"
    if not is_smallest:
        message += ". Fewer of them may conflict too"
    if problem.rounding:
        message += ". That is for the numbers as rounded"
    return InfeasibleError(message, texts)
