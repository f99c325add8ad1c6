"""How `pipeline solve` shows a solution."""

import textwrap
from itertools import chain, groupby

from pipeline._common.text import one_line
from pipeline._instances import describe
from pipeline._instances.instance import Instance
from pipeline._instances.numerals import plain_text
from pipeline._instances.references import standing
from solvers import Solution
from solvers._common.numbers import Number
from solvers._problems import LinearProblem
from solvers._problems.rules.wording import COUNT
from solvers._problems.use import Use
from solvers._runs.top import Ranking

_MOST_LISTED = 200
_LIMITS = {
    "memory": "reached its memory limit, which --memory raises; with --time-limit it goes on within that memory",
    "time": "reached its time limit, which --time-limit raises",
    "evaluations": "spent its evaluations, which --evaluations raises",
    "interrupted": "was interrupted",
}
_WORDS = {"<=": "at most", ">=": "at least", "=": "exactly"}


def _reading_lines(instance: Instance) -> list[str]:
    if instance.reading is None:
        return []
    parts = {
        "Read as": describe.understood(instance.reading, instance.problem),
        "Ignored:": describe.left_out(instance.reading),
        "Included:": describe.out_of_sight(instance.reading),
    }
    return [f"{lead} {one_line(text)}" for lead, text in parts.items() if text]


def _proof(instance: Instance, solution: Solution, claim: str = "optimal") -> str:
    conditions = describe.conditions(instance.reading) if instance.reading else []
    if solution.optimal:
        if instance.problem.rounding:
            conditions.append("for the numbers as rounded")
        return f"proved {claim} {', and '.join(conditions)}".strip()
    proof = f"not proved {claim}"
    if solution.stop_reason in _LIMITS:
        proof += f": {solution.solver} {_LIMITS[solution.stop_reason]}"
        if solution.stop_reason == "time" and "memory_full" in solution.details:
            proof += ", and had filled its memory, which --memory raises"
    elif (solution.solver, solution.stop_reason) == ("exact", "iterations"):
        proof += ": exact stopped looking for better answers; with --time-limit it goes on until that limit"
    if solution.bound is not None:
        side = "least" if instance.problem.minimizes else "most"
        subject = "the optimum" if claim == "optimal" else claim
        proof += f"; {subject} is at {side} {plain_text(solution.bound)} {', and '.join(conditions)}"
    return proof.strip()


def _objective(instance: Instance) -> str:
    """Return what the answer calls the total that is made as large or as small as possible."""
    if not instance.problem.minimizes:
        return "profit"
    return str(instance.reading.roles.get("minimize", "cost")) if instance.reading else "cost"


def _item_name(instance: Instance, k: int) -> str:
    if instance.item_names:
        return one_line(instance.item_names[k])
    return str(instance.positions[k] if instance.positions else k)


def _aligned(rows: list[list[str]], texts: int) -> list[str]:
    """Align the first `texts` columns to the left, and the numbers to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(["", *map(str.ljust, row[:texts], widths), *map(str.rjust, row[texts:], widths[texts:])])
        for row in rows
    ]


def _under_knapsacks(lines: list[str], assigned: list[int], uses: list[Use]) -> list[str]:
    """Sort the lines of the items, which follow one of titles, under a line for each knapsack."""
    blocks = [
        [f"{use.name}: weight {plain_text(use.used)} of {plain_text(use.limit)}, {plain_text(use.slack)} left"]
        for use in uses
    ]
    for line, knapsack in zip(lines[1:], assigned, strict=False):
        blocks[knapsack].append(line)
    return [lines[0], *chain.from_iterable(blocks)]


def _item_lines(instance: Instance, solution: Solution) -> list[str]:
    """A line's numbers are for all its copies, so that the columns add up to the totals."""
    problem = instance.problem
    if not problem.size:
        return []
    if not isinstance(problem, LinearProblem):
        return textwrap.wrap(
            " ".join(map(str, solution.selected)), 100, initial_indent="Items ", subsequent_indent="  "
        )
    texts = ["item", *problem.values_of_item(0)]
    objective = _objective(instance)

    def amounts(item: int) -> dict[str, Number]:
        counted = {COUNT: 1} if problem.has_quantities else {}
        return counted | {objective: problem.in_units(problem.profits[item])} | problem.weights_of_item(item)

    rows = [[*texts, *amounts(0)]]
    for k, count in zip(solution.selected[:_MOST_LISTED], solution.counts, strict=False):
        numbers = [count * amount for amount in amounts(k).values()]
        rows.append([_item_name(instance, k), *problem.values_of_item(k).values(), *map(plain_text, numbers)])
    lines = _aligned(rows, len(texts))
    if solution.assigned is not None:
        lines = _under_knapsacks(lines, solution.assigned, solution.limits)
    if len(solution.selected) > _MOST_LISTED:
        lines.append(f"  and {len(solution.selected) - _MOST_LISTED:,} more; --json or --output gives them all")
    return lines


def _total_line(use: Use) -> str:
    total, limit, slack = f"Total {use.name} {plain_text(use.used)}", plain_text(use.limit), plain_text(use.slack)
    if use.sense == "<=":
        return f"{total} of {limit}, {slack} left"
    return f"{total}, as required" if use.sense == "=" else f"{total} of at least {limit}, {slack} to spare"


def _per_line(uses: list[Use]) -> str:
    """Describe the values that one rule limits, fullest first."""
    first, taken = uses[0], sorted((use for use in uses if use.used), key=lambda use: -use.used)
    rule = f"Per {first.name}, {_WORDS[first.sense]} {first.limit}"
    word = "left" if first.sense == "<=" else "to spare"
    parts = [
        f"{use.value} {use.used} ({use.slack} {word})" if use.slack else f"{use.value} {use.used}" for use in taken
    ]
    unused = [str(use.value) for use in uses if not use.used]
    if unused:
        parts.append(f"none of {unused[0] if len(unused) == 1 else f'{len(unused):,} others'}")
    return f"{rule}: {describe.listed(parts)}"


def _limit_lines(solution: Solution) -> list[str]:
    if solution.assigned is not None:  # Each knapsack has its line among the items.
        return [f"Total weight {plain_text(solution.weight)}"]
    lines = [_total_line(use) for use in solution.limits if use.value is None]
    by_value = (use for use in solution.limits if use.value is not None)
    return lines + [
        _per_line(list(same)) for _, same in groupby(by_value, lambda use: (use.name, use.sense, use.limit))
    ]


def _with_selection(instance: Instance, solution: Solution) -> str:
    problem, chosen = instance.problem, f"{len(solution.selected):,} of {instance.problem.size:,} items"
    if problem.has_quantities:
        chosen += f", {sum(solution.counts):,} in all,"
    solver = f"{solution.solver} ({solution.details['engine']})" if "engine" in solution.details else solution.solver
    lines = [
        f"{instance.name}: {chosen} chosen by {solver} in {solution.seconds:.3g} s",
        *_reading_lines(instance),
        *_item_lines(instance, solution),
        f"Total {_objective(instance)} {plain_text(solution.profit)} ({_proof(instance, solution)})",
    ]
    if reference := instance.reference:
        lines.append(standing(reference, solution.profit))
    return "\n".join(map(one_line, lines + _limit_lines(solution)))


def _changes(instance: Instance, best: Solution, other: Solution) -> list[str]:
    before = dict(zip(best.selected, best.counts, strict=True))
    after = dict(zip(other.selected, other.counts, strict=True))
    changes: dict[str, list[str]] = {"adds": [], "drops": []}
    for item in sorted(before.keys() | after.keys()):
        if difference := after.get(item, 0) - before.get(item, 0):
            copies = f"{abs(difference):,} of " if instance.problem.has_quantities else ""
            changes["adds" if difference > 0 else "drops"].append(f"{copies}{_item_name(instance, item)}")
    return [f"  {verb} {describe.listed(names)}" for verb, names in changes.items() if names]


def _runner_up(instance: Instance, best: Solution, other: Solution, rank: int) -> list[str]:
    gap = other.profit - best.profit
    standing = (
        f"{plain_text(max(gap, -gap))} {'more' if gap > 0 else 'less'} than the best" if gap else "as good as the best"
    )
    total = f"{_objective(instance)} {plain_text(other.profit)}"
    used = [f"{use.name} {plain_text(use.used)}" for use in other.limits if use.value is None]
    return [
        f"Rank {rank}: {total}, {standing} ({_proof(instance, other, 'the next best')})",
        *_changes(instance, best, other),
        *([f"  uses {', '.join(used)}"] if used else []),
    ]


def with_selections(instance: Instance, ranking: Ranking, top: int | None, differ: int) -> str:
    """Show the best selection in full, and how each of the others differs from it."""
    best, *others = ranking.solutions
    lines = [line for rank, other in enumerate(others, 2) for line in _runner_up(instance, best, other, rank)]
    enough = f" that differs from {'each of these' if others else 'this one'} in at least {differ:,} items"
    if ranking.is_exhausted:
        lines.append(f"There is no other selection{enough if differ > 1 else ''} (proved)")
    elif top and len(ranking.solutions) < top:
        cause = _LIMITS.get(ranking.solutions[-1].stop_reason, "stopped").partition(";")[0]
        lines.append(f"There may be more selections: exact {cause}")
    return "\n".join([_with_selection(instance, best), *map(one_line, lines)])


def without_selection(instance: Instance, solver: str, reason: Exception) -> str:
    return "\n".join(map(one_line, [f"{instance.name}: {reason}", *_reading_lines(instance)]))
