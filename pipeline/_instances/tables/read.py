"""Reading a table of items, as a sequence of stages."""

import numpy as np

from pipeline._instances.describe import capacity_source
from pipeline._instances.instance import Instance
from pipeline._instances.options import ReadOptions
from pipeline._instances.reading import Reading, Role, SourceTable
from pipeline._instances.rules import in_words, roles_of
from pipeline._instances.tables.grids import Grid
from pipeline._instances.tables.header import find_header
from pipeline._instances.tables.ignored import find_ignored
from pipeline._instances.tables.limits import find_limits, read_given_rules
from pipeline._instances.tables.numbers import fill_zeros, read_numbers, read_rule_columns
from pipeline._instances.tables.problem import build_problem, order_groups
from pipeline._instances.tables.rows import choose_items, drop_bad_rows, find_body, mark_given_rows
from pipeline._instances.tables.stages import TableProblem, TableSource
from pipeline._instances.tables.units import check_units
from solvers._problems.rules.wording import COUNT


def _reading(table: TableProblem) -> Reading:
    grid = table.grid
    columns = table.columns
    titles = {k: cell for k, cell in enumerate(columns.titles) if cell and not columns.headless}
    roles: dict[str, Role] = {role: titles.get(k, k + 1) for role, k in columns.roles.items()}
    if table.is_weightless or not table.rules.limit_the_total_of(columns.titles[columns.weight]):
        del roles["weight"]
    objective = roles.pop("profit")
    roles = {"minimize" if table.rules.minimizes else "profit": COUNT if columns.counts_items else objective, **roles}
    stated = [f"{rule} from {capacity_source(source)}" for rule, source in table.stated.items()]
    hidden = grid.hidden_rows - {row.place for row in table.dropped}
    return Reading(
        grid.format,
        roles | roles_of(table.rules),
        table.capacity_source,
        grid.sheet,
        ignored=table.ignored,
        rows_left_out=tuple(sorted(grid.numbers[row.place] for row in table.dropped)),
        hidden_rows=tuple(entry.number for entry in table.entries if entry.place in hidden),
        hidden_columns=tuple(columns.titles[k] for k in columns.numbers if k in grid.hidden_columns),
        applied=(*stated, *in_words(table.given)),
        assumptions=table.assumptions,
        table=SourceTable(grid, columns.row, table.item_rows, columns.titles if columns.headless else None),
    )


def read_table(grid: Grid, name: str, options: ReadOptions) -> Instance:
    """Each stage takes a frozen record from `stages.py` and returns a new one."""
    source = mark_given_rows(TableSource(grid=grid, options=options, notes=grid.notes, ignored=grid.ignored))
    items = choose_items(read_numbers(find_body(find_header(source))))
    limits = find_limits(read_given_rules(items))
    usable = drop_bad_rows(fill_zeros(read_rule_columns(limits)))
    table = find_ignored(build_problem(order_groups(check_units(usable))))

    is_in_order = np.array_equal(table.positions, np.arange(len(table.positions)))
    return Instance(
        name,
        table.problem,
        item_names=table.names,
        positions=None if is_in_order else tuple(table.positions.tolist()),
        notes=table.notes,
        reading=_reading(table),
    )
