"""Pabulib's files of participatory budgets: the sections META, PROJECTS and VOTES."""

import io
import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal

from pipeline._instances.instance import Instance
from pipeline._instances.numerals import numeral
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.reading import Ignored
from pipeline._instances.tables.grids import Grid, cell_at
from pipeline._instances.tables.read import read_table
from pipeline._instances.tables.sources.records import records
from solvers import InputError

PABULIB = re.compile(r'\s*"?META"?[; \t]*\n', re.IGNORECASE)
_SECTION = re.compile(r'(?mi)^"?(META|PROJECTS|VOTES)"?[; \t]*$')
# The other limits in META are on each ballot, not on the outcome.
_LIMITS = re.compile(r"budget_per_\w+|min_project_score_threshold")
_COUNTED = "votes in the ballots"
Section = list[tuple[int, list[str]]]


def _section(text: str, name: str) -> Section:
    """Return the filled rows, with their line numbers."""
    start = next((each for each in _SECTION.finditer(text) if each[1].upper() == name), None)
    if start is None:
        raise InputError(f"it has no {name} section; is the file cut short?")
    end = _SECTION.search(text, start.end())
    body = text[start.end() + 1 : end.start() if end else None]
    line = text.count("\n", 0, start.end()) + 2
    rows = []
    for row, taken in records(io.StringIO(body), ";", line, body.partition("\n")[0].count(";") + 1):
        if any(row):
            rows.append((line, row))
        line += taken
    if not rows:
        raise InputError(f"its {name} section is empty; is the file cut short?")
    return rows


def _check_count(meta: dict[str, str], key: str, section: Section) -> None:
    if meta.get(key, "").isdecimal() and int(meta[key]) > len(section) - 1:
        raise InputError(f"{key} is {meta[key]}, but {len(section) - 1} are listed; is the file cut short?")


def _tally(votes: Section, projects: set[str], with_points: bool) -> Counter[str]:
    (first, header), *ballots = votes
    for title in ("vote", "points") if with_points else ("vote",):
        if title not in header:
            raise InputError(f"line {first}: the ballots have no column {title!r}")
    tally: Counter[str] = Counter()
    for line, row in ballots:
        named = [each.strip() for each in (cell_at(row, header.index("vote")) or "").split(",") if each.strip()]
        points = ["1"] * len(named)
        if with_points and named:
            points = (cell_at(row, header.index("points")) or "").split(",")
        if len(points) != len(named) or not all(re.fullmatch(r"\s*-?\d+(\.\d+)?", each) for each in points):
            raise InputError(f"line {line}: the ballot does not give each of its projects a number of points")
        for project, given in dict(zip(named, points, strict=True)).items():
            if project not in projects:
                raise InputError(f"line {line}: the ballot names {project!r}, which is not among the projects")
            tally[project] += Decimal(given)  # type: ignore[assignment]
    return tally


def read_pabulib(text: str, name: str, options: ReadOptions) -> Instance:
    """Return the projects with the most support in all, within the budget."""
    meta = {row[0]: row[1] for _, row in _section(text, "META") if len(row) > 1}
    projects = _section(text, "PROJECTS")
    header = projects[0][1]
    kind = meta.get("vote_type", "approval")
    if not re.search(r"(?mi)^\W*VOTES\W*$", text):
        _check_count(meta, "num_projects", projects)

    stated = ("votes", "score") if kind in ("approval", "choose-1") else ("score",)
    profit = options.objective or next((title for title in stated if title in header), None)
    if profit is None:
        if kind not in ("approval", "choose-1", "cumulative", "scoring"):
            raise InputError(
                f"its ballots are {kind!r} and its projects have no score; choose a column with {how_to_set('profit')}"
            )
        votes = _section(text, "VOTES")
        _check_count(meta, "num_votes", votes)
        key = header.index("project_id") if "project_id" in header else 0
        tally = _tally(votes, {cell_at(row, key) for _, row in projects[1:]}, kind in ("cumulative", "scoring"))
        for _, row in projects[1:]:
            row += [""] * (len(header) - len(row))
            row.insert(len(header), str(tally[row[key]]))
        profit = _COUNTED
        header.append(profit)

    if "budget" in meta and not numeral(meta["budget"]) and options.capacity is None:
        raise InputError(f"its budget {meta['budget']!r} is not a number")
    grid = Grid(
        [row for _, row in projects],
        [line for line, _ in projects],
        "Pabulib",
        delimiter=";",
        items_only=True,
        fields=(("budget", meta["budget"]),) if "budget" in meta else (),
        ignored=tuple(
            Ignored("limit", key, "minimum" if key.startswith("min") else "maximum")
            for key in filter(_LIMITS.fullmatch, meta)
        ),
    )
    weight = options.weight or ("cost" if "cost" in header else None)
    return read_table(
        grid,
        name,
        replace(options, profit=None if options.minimize else profit, weight=weight, group=options.group or ""),
    )
