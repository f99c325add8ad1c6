"""A reading in words, and as JSON."""

import json
import shlex
from collections.abc import Callable, Sequence
from typing import Any

from pipeline._instances.numerals import plain_text
from pipeline._instances.reading import Advice, CapacitySource, Ignored, Reading, Role
from solvers._problems import Problem

_MOST_LISTED = 12
_RULES = {
    "quantity": "a quantity",
    "cost": "another cost",
    "yes/no": "a yes/no rule",
    "maximum": "a maximum",
    "minimum": "a minimum",
    "dependency": "a rule between items",
    "exclusion": "a reason to leave items out",
    "table": "a table of its own",
}


def listed(parts: Sequence[object]) -> str:
    shown = ", ".join(map(str, parts[:_MOST_LISTED]))
    return f"{shown} and {len(parts) - _MOST_LISTED} more" if len(parts) > _MOST_LISTED else shown


def rows(numbers: Sequence[object]) -> str:
    return f"row {numbers[0]}" if len(numbers) == 1 else f"rows {listed(numbers)}"


def capacity_source(source: CapacitySource) -> str:
    match source.kind:
        case "option":
            return source.title or "--capacity"
        case "row":
            return f"{source.title!r} in row {source.number}"
        case "line" if source.position:
            return f"position {source.position} of line {source.number}"
        case "line":
            return f"line {source.number}"
        case "file":
            return source.title or "the file"
    return f"{source.kind} {source.title!r}"


def _role(role: str, column: Role) -> str:
    if isinstance(column, tuple):
        return f"{role} {' and '.join(map(repr, column))}"
    return f"{role} in position {column}" if isinstance(column, int) else f"{role} {column!r}"


def as_flag(advice: Advice) -> str:
    return " ".join(f"--{advice.option} {shlex.quote(value)}" for value in (advice.value, *advice.more))


def as_key(advice: Advice) -> str:
    """Return the advice as a key of a suite, which is also how an argument of `pipeline.read` is written."""
    value = [advice.value, *advice.more] if advice.more else advice.value
    return f"{advice.option} = {json.dumps(value, ensure_ascii=False)}"


def understood(reading: Reading, problem: Problem) -> str:
    """Return the format, the problem, the roles and the capacity's source, as words to follow "read as"."""
    roles = dict(reading.roles)
    title = problem.title
    parts = []
    if "profit" in roles and roles["profit"] == roles.get("weight"):
        title += " (a subset sum)"
        del roles["profit"]
        parts.append(_role("amount", roles.pop("weight")))
    if reading.order_assumed:
        del roles["profit"], roles["weight"]
        parts.append("profit before weight (assumed; --order changes it)")
    group = roles.pop("group", None)
    parts += [_role(role, column) for role, column in roles.items()]
    if group is not None:
        parts.append(f"at most one item of each group ({group!r})")
    if reading.capacity:
        parts.append(f"capacity from {capacity_source(reading.capacity)}")
    parts += reading.applied
    source = f"{reading.format} sheet {reading.sheet!r}" if reading.sheet else reading.format
    return f"{source}, {title}: {', '.join(parts)}"


def _ignored(part: Ignored, written: Callable[[Advice], str]) -> str:
    text = f"{'hidden ' if part.hidden else ''}{part.kind} {part.title!r}"
    if part.value is not None:
        text += f" of {plain_text(part.value)}"
    remarks = []
    if part.rule and part.kind not in ("limit", "table"):
        remarks.append(f"looks like {_RULES[part.rule]}")
    if part.advice:
        lead = "use it as in" if part.advice[0].is_example else "use it with"
        remarks.append(f"{lead} {' or '.join(map(written, part.advice))}")
    return f"{text} ({'; '.join(remarks)})" if remarks else text


def left_out(reading: Reading, written: Callable[[Advice], str] = as_flag) -> str:
    """Return what was ignored, with the rules first. The text is empty if nothing was."""
    parts = [_ignored(part, written) for part in reading.rules]
    if harmless := [_ignored(part, written) for part in reading.ignored if not part.rule]:
        parts.append(listed(harmless))
    if reading.rows_left_out:
        parts.append(rows(reading.rows_left_out))
    return ", ".join(parts)


def out_of_sight(reading: Reading) -> str:
    """Return what is part of the problem though the user cannot see it. The text is empty if nothing is."""
    parts = [f"hidden column {title!r}" for title in reading.hidden_columns]
    if reading.hidden_rows:
        parts.append(f"hidden {rows(reading.hidden_rows)}, which --skip-hidden-rows leaves out")
    return ", ".join(parts)


def warnings_about(reading: Reading) -> list[str]:
    """Return what Python must be told beside an instance's notes, since it does not see the printed answer."""
    found = [f"ignored {_ignored(part, as_key)}" for part in reading.rules]
    found += [f"an optimum holds only {each}" for each in reading.assumptions]
    if unseen := out_of_sight(reading):
        found.append(f"included {unseen}")
    return found


def conditions(reading: Reading) -> list[str]:
    """Return what a proof holds only for, as words to follow "proved optimal"."""
    parts = []
    if titles := list(dict.fromkeys(repr(part.title) for part in reading.rules)):
        parts.append(f"only with {listed(titles)} ignored")
    if reading.hidden_rows:
        parts.append("with the hidden rows included")
    return [*parts, *reading.assumptions]


def as_record(reading: Reading) -> dict[str, Any]:
    """Return the keys that a reading adds to an answer in JSON."""
    capacity = capacity_source(reading.capacity) if reading.capacity else None
    read_as = {"format": reading.format, **reading.roles, "capacity": capacity}
    unusual = {
        "rules": reading.applied,
        "sheet": reading.sheet,
        "order_assumed": reading.order_assumed,
        "one_of_each_group": "group" in reading.roles,
        "rows_left_out": reading.rows_left_out,
        "hidden_rows": reading.hidden_rows,
        "hidden_columns": reading.hidden_columns,
        "assumptions": reading.assumptions,
    }
    return {
        "read_as": read_as | {key: value for key, value in unusual.items() if value},
        "ignored": list(dict.fromkeys(part.title for part in reading.ignored)),
        "ignored_rules": {part.title: part.rule for part in reading.rules},
        "flags_to_use": {part.title: list(map(as_flag, part.advice)) for part in reading.ignored if part.advice},
    }
