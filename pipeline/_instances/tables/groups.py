"""A `group` column, which makes the discounted problem."""

import shlex
from collections import defaultdict

import numpy as np

from pipeline._instances.options import how_to_set
from pipeline._instances.tables.grids import Grid, is_blank
from solvers import InputError
from solvers._common.numbers import Integers


def by_group(grid: Grid, column: int, title: str, places: Integers) -> Integers:
    """The order that puts the items at `places` group after group."""
    groups: defaultdict[str, list[int]] = defaultdict(list)
    cells = grid.column(column)
    group = ""
    for position, place in enumerate(places.tolist()):
        if not is_blank(cells[place]):  # a merged cell holds its value in the first row only
            group = str(cells[place])
        groups[group].append(position)
    for group, members in groups.items():
        if len(members) != 3:
            raise InputError(
                f"group {group!r} has {len(members)} item(s), from row {grid.numbers[places[members[0]]]} on, but a "
                f"group of the discounted problem has 3. To ignore the column, use {how_to_set('group', repr(''))}; "
                f"for at most one of each group, use {how_to_set('per', shlex.quote(f'{title}<=1'))}"
            )
    return np.array(list(groups.values())).ravel()
