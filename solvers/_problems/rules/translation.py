"""The one place where each kind of rule becomes linear rows with a label. A new rule needs a function here."""

from functools import partial
from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._problems.rules.rows import UNLIMITED, Constraint, Rows
from solvers._problems.rules.statement import Limit, Link, Mark, Statement


class Translation(NamedTuple):
    """The counts of the items are whole numbers from 0 to `most_copies`, and must meet every constraint."""

    profits: Integers
    most_copies: int
    constraints: list[Constraint]  # Those of the limits come first, in their order.


def _quoted(labels: tuple[str, ...], row: int) -> str:
    return repr(labels[row])


def _limit(limit: Limit) -> Constraint:
    """The total of a column, or the number taken for each value of a column, is between two ends."""
    low, high = limit.ends()
    if limit.rule.sense == "<=":
        low[:] = -UNLIMITED
    if limit.groups is None:
        rows = Rows.of_table(np.arange(len(limit.amounts))[None], limit.amounts, low, high)
        return Constraint(str(limit.rule), rows, decimals=limit.decimals)
    items = np.argsort(limit.groups, kind="stable")[np.count_nonzero(limit.groups < 0) :]
    rows = Rows(limit.groups[items], items, limit.amounts[items], low, high)
    stated = limit.stated_rows()
    labels = tuple(limit.labels[row] for row in stated)
    return Constraint(str(limit.rule), rows.only(np.isin(np.arange(len(rows)), stated)), partial(_quoted, labels))


def _mark(mark: Mark) -> Constraint:
    """The count of each marked item is at least 1, or at most 0."""
    low, high = (1, UNLIMITED) if mark.kind == "must" else (-UNLIMITED, 0)
    rows = Rows.of_table(mark.items[:, None], 1, low, high)
    return Constraint(f"{mark.kind} {mark.title!r}", rows, mark.names.__getitem__, is_about_items=True)


def _quantities(quantities: Integers, title: str) -> Constraint:
    """The count of each item is at most its quantity."""
    rows = Rows.of_table(np.arange(len(quantities))[:, None], 1, -UNLIMITED, quantities)
    return Constraint(f"quantity {title!r}", rows)


def _pair_in_words(link: Link, row: int) -> str:
    first, second = link.pairs[row].tolist()
    return f"{link.names[first]} {'needs' if link.kind == 'requires' else 'excludes'} {link.names[second]}"


def _link(link: Link) -> Constraint:
    """With 1 for an item that is taken, `first - second <= 0` or `first + second <= 1`."""
    amounts, high = ([1, -1], 0) if link.kind == "requires" else ([1, 1], 1)
    rows = Rows.of_table(link.pairs, amounts, -UNLIMITED, high)
    label = f"{link.kind} {link.title!r}"
    return Constraint(label, rows, partial(_pair_in_words, link), is_about_items=True, counts_once=True)


def translate(statement: Statement) -> Translation:
    constraints = [*map(_limit, statement.limits), *map(_mark, statement.marks), *map(_link, statement.links)]
    most_copies = int(statement.quantities.max(initial=0))
    if statement.quantity_title:
        constraints.append(_quantities(statement.quantities, statement.quantity_title))
        most_copies = UNLIMITED
    return Translation(statement.profits.values, most_copies, constraints)
