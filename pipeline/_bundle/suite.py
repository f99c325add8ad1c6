"""The suite of a bundle. It is written from the stored results, so it needs none of the original files."""

import csv
import io
from typing import Any

import tomli_w

from pipeline._store.instances import INSTANCES
from pipeline._suite.supplied import BEST_KNOWN_COLUMNS, QUOTED_COLUMNS
from pipeline._suite.writing import suite_text

_HEADER = "# Written by `pipeline bundle` from the stored results. Each point of a grid has a section of its own.\n"
_SUPPLIED = {"published": ("quoted", QUOTED_COLUMNS), "best_known": ("best_known", BEST_KNOWN_COLUMNS)}


def _limits(budget: dict[str, Any]) -> dict[str, Any]:
    limits = {"evaluations": budget["evaluations"], "time": budget["seconds"], "memory": budget["memory"]}
    return {key: value for key, value in limits.items() if value is not None}


def solver_section(
    contender: dict[str, Any], keys: dict[str, Any], kinds: set[str], warnings: list[str]
) -> dict[str, Any]:
    """`keys` say where its code is, and `kinds` are the problem types of the instances."""
    section = {"name": contender["origin"]["name"], "label": contender["label"], "repeats": contender["repeats"]} | keys
    problems = contender["problems"]
    if len(problems) == 1 and ("command" in keys or kinds != set(problems)):
        section["problem"] = problems[0]
    params = {}
    for name, value in contender["params"].items():
        try:
            tomli_w.dumps({name: value})
        except TypeError:
            warnings.append(
                f"A suite file cannot give {name} = {value!r:.40}, so {contender['label']} gets its default."
            )
        else:
            params[name] = [value] if isinstance(value, list) else value  # A bare list would span a grid.
    tables = {"params": params, "budget": _limits(contender["budget"])}
    return section | {key: table for key, table in tables.items() if table}


def _csv(rows: list[dict[str, Any]], columns: tuple[str, ...]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def suite_files(stored: dict[str, Any], plugins: list[str], sections: list[dict[str, Any]]) -> dict[str, bytes]:
    """Return suite.toml and the files of figures that it names. `stored` is the manifest's `suite`."""
    files = {}
    report = {key: stored["report"][key] for key in ("baseline", "study") if stored["report"].get(key)}
    for key, (stored_key, columns) in _SUPPLIED.items():
        if rows := stored["report"].get(stored_key):
            report[key] = f"{key}.csv"
            files[report[key]] = _csv(rows, columns)
    suite = {
        "seed": stored["seed"],
        "plugins": plugins,
        "exact": {"time": False} | _limits(stored["exact"]) if stored["exact"] else False,
        "report": report,
        "instances": [{"path": INSTANCES}],
        "solvers": sections,
    }
    return {"suite.toml": (_HEADER + suite_text(suite)).encode()} | files
