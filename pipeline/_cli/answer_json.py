"""The answer of `pipeline solve --json`."""

import json
from decimal import Decimal
from typing import Any

from pipeline._instances import describe
from pipeline._instances.instance import Instance
from pipeline._instances.numerals import plain_text
from pipeline._instances.write import in_file_order
from solvers import InfeasibleError, Solution
from solvers._problems.use import Use
from solvers._runs.top import Ranking

_OF_A_SELECTION = ("profit", "weight", "capacity", "selected", "counts", "assigned", "names", "bound", "limits")


def _json(value: Any) -> str:
    """Decimals are written digit for digit; as floats they could change."""
    if isinstance(value, Decimal):
        return plain_text(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(str(key))}: {_json(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[" + ", ".join(map(_json, value)) + "]"
    return json.dumps(value)


def _about(instance: Instance) -> dict[str, Any]:
    reading, problem = instance.reading, instance.problem
    unseen = describe.out_of_sight(reading) if reading else ""
    about: dict[str, Any] = {"items": problem.size, "rounding": problem.rounding or None, "problem": problem.kind}
    about["minimize"] = problem.minimizes
    about["reference"] = None
    if reference := instance.reference:
        about["reference"] = {"value": reference.value, "proved": reference.is_proved, "credit": reference.credit}
    notes = [*instance.notes, f"included: {unseen}"] if unseen else list(instance.notes)
    return about | (describe.as_record(reading) if reading else {}) | {"notes": notes}


def _limit(use: Use) -> dict[str, Any]:
    value = {} if use.value is None else {"value": use.value}
    return {"name": use.name, **value, "sense": use.sense, "limit": use.limit, "used": use.used, "slack": use.slack}


def _with_selection(instance: Instance, solution: Solution) -> dict[str, Any]:
    names = instance.item_names
    counts = in_file_order(instance, solution, solution.counts)
    items = in_file_order(instance, solution, solution.selected).values()
    assigned = solution.assigned and list(in_file_order(instance, solution, solution.assigned).values())
    first = next((use for use in solution.limits if use.value is None), None)
    content = {
        "instance": instance.name,
        "solver": solution.solver,
        "feasible": True,
        "profit": solution.profit,
        "weight": solution.weight,
        "capacity": first.limit if first and first.sense != ">=" and assigned is None else None,
        "selected": list(counts),
        "counts": list(counts.values()),
        "assigned": assigned,
        "names": [names[k] for k in items] if names else None,
        "optimal": solution.optimal,
        "bound": solution.bound,
        "limits": [_limit(use) for use in solution.limits],
        "seconds": solution.seconds,
        "evaluations": solution.evaluations,
        "stop_reason": solution.stop_reason,
        "details": solution.details,
    }
    return content | _about(instance)


def with_selections(instance: Instance, ranking: Ranking, top: int | None, differ: int) -> str:
    """Return a line for each selection. `is_last` says that there is proved to be no further one."""
    lines = []
    for rank, solution in enumerate(ranking.solutions, 1):
        place = {"rank": rank, "is_last": ranking.is_exhausted and rank == len(ranking.solutions)} if top else {}
        lines.append(_json(_with_selection(instance, solution) | place))
    return "\n".join(lines)


def without_selection(instance: Instance, solver: str, reason: Exception) -> str:
    """`feasible` is null where that stayed undecided."""
    conflict = reason.conflict if isinstance(reason, InfeasibleError) else None
    content = {
        "instance": instance.name,
        "solver": solver,
        "feasible": None if conflict is None else False,
        "message": str(reason),
        "conflict": conflict,
        "optimal": False,
    }
    return _json(content | dict.fromkeys(_OF_A_SELECTION) | _about(instance))
