"""Columns whose cells name other items, as for --requires and --excludes."""

import re
from typing import Any

import numpy as np

from pipeline._instances.options import how_to_set
from pipeline._instances.tables.labels import keyword, words
from pipeline._instances.tables.numbers import cells_at
from pipeline._instances.tables.stages import Columns, TableRuleColumns
from pipeline._instances.tables.vocabulary import HEADERS, NUMBERING_TITLES
from solvers import InputError
from solvers._problems.rules.cells import label_of
from solvers._problems.rules.wording import folded


def names_in(cell: Any) -> set[str]:
    """Return the names in a cell, without case. Any usual separator counts here, since this only looks for a column."""
    parts = cell if isinstance(cell, list | tuple | set | np.ndarray) else re.split(r"[;,|]", label_of(cell))
    return {folded(label_of(part)) for part in parts} - {"", "-"}


def naming_columns(columns: Columns) -> list[int]:
    """Return the columns that cells may refer to items by: the names first, and then ids and the like."""
    titles = (*HEADERS["name"], *NUMBERING_TITLES)
    ids = [
        k
        for k, title in enumerate(columns.titles)
        if keyword(title) in titles or set(words(title)[-1:]) & {"id", "key"}
    ]
    return [k for k in dict.fromkeys([columns.name, *ids]) if k is not None and k not in columns.numbers]


def linked_names(table: TableRuleColumns) -> list[Any]:
    """Return what each item is called in the cells of the rules between items. That may be its id and not its name."""
    titles = [*table.rules.requires, *table.rules.excludes]
    if not titles:
        return []
    columns = table.columns
    candidates = [columns.titles[k] for k in naming_columns(columns) if columns.titles[k] not in titles]
    if not candidates:
        raise InputError(
            f"{titles[0]!r} names items, but no column has their names; choose one with {how_to_set('name', 'COLUMN')}"
        )
    wanted = set().union(*(names_in(cell) for title in titles for cell in table.cells[title]))
    cells = {title: cells_at(table, title, table.places.tolist()) for title in candidates}
    found = {
        title: {name: k for k, cell in enumerate(column) if (name := folded(label_of(cell))) in wanted}
        for title, column in cells.items()
    }
    best = max(candidates, key=lambda title: len(found[title]))
    rivals = [title for title in candidates if len(found[title]) == len(wanted) and found[title] != found[best]]
    if rivals and not (table.options.name and best == candidates[0]):
        raise InputError(
            f"{titles[0]!r} could name the items by {best!r} or by {rivals[0]!r}; "
            f"choose with {how_to_set('name', 'COLUMN')}"
        )
    return cells[best]
