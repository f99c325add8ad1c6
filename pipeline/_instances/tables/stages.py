"""The records that the stages of the table reader return.

Each record extends the one before it, so a stage sees all that was decided earlier, and changes none of it.
A row is found by its place in the grid, from 0, and is shown to the user by its number.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from pipeline._instances.marks import Column, choose_mark
from pipeline._instances.options import ReadOptions
from pipeline._instances.reading import CapacitySource, Ignored
from pipeline._instances.tables.grids import Grid
from pipeline._instances.tables.labels import LimitLabel
from solvers._common.digits import Digits
from solvers._common.numbers import Integers, Number
from solvers._problems import LinearProblem
from solvers._problems.rules.wording import Rule, Rules


@dataclass(frozen=True)
class Columns:
    row: int  # This is the header's place or, without one, the place above the first item.
    titles: list[str]
    headless: bool
    profit: int
    weight: int
    name: int | None = None
    group: int | None = None
    counts_items: bool = False  # The objective is the number of items, and `profit` is only the weight column again.

    @property
    def numbers(self) -> list[int]:
        """The profit and the weight column, which may be one."""
        return list(dict.fromkeys((self.profit, self.weight)))

    @property
    def objective(self) -> str | None:
        """The title of the column whose total is to be the most or the least. It is None if the items are counted."""
        return None if self.counts_items else self.titles[self.profit]

    @property
    def roles(self) -> dict[str, int]:
        every = {"profit": self.profit, "weight": self.weight, "name": self.name, "group": self.group}
        return {role: k for role, k in every.items() if k is not None}


class Statement(NamedTuple):
    """A limit that the table states, such as "Budget, 250"."""

    source: CapacitySource
    limit: LimitLabel
    cell: Any
    beside: str = ""  # The words in the cell after the number.


class WrittenLimit(NamedTuple):
    """A limit, with all that was written around its number."""

    rule: Rule
    place: str  # What to call it in a message.
    cell: Any
    statement: Statement | None = None  # It is None for a limit in the options.
    option: str = "limit"  # This is the option with which the user would give it.


class ColumnStyle(NamedTuple):
    """How the numbers of a column are written."""

    mark: str  # The decimal mark.
    currency: str
    unit: str  # The words after every number.
    is_percent: bool


class Entry(NamedTuple):
    """A row or, in a large table, a run of ordinary item rows with their sums."""

    place: int  # This is its place in the grid.
    number: int  # This is its number as the user sees it.
    label: str  # This is the item's name or, without one, the row's other text.
    profit: Number | None
    weight: Number | None
    rows: int = 1
    heaviest: Number | None = None  # Only a run has this weight.

    @property
    def is_run(self) -> bool:
        return self.heaviest is not None


class Bulk:
    """The ordinary item rows of a large table, which are read a column at a time.

    The stages see each run of such rows as one `Entry`. This class serves a small table, which has no such rows, and
    `bulk.py` has the subclass for a large one.
    """

    def places(self) -> Integers:
        """Return the places of the rows that are read in bulk."""
        return np.empty(0, np.int64)

    def other_rows(self, grid: Grid, start: int) -> dict[int, list[Any]]:
        """Return the rows from `start` on that are read one by one, by place."""
        return dict(enumerate(grid.rows[start:], start))

    def under(self, marks: Mapping[int, str]) -> "Bulk":
        """Return these rows with the numbers of each column read under its decimal mark."""
        return self

    def runs(self) -> list[Entry]:
        """Return an entry for each run of rows."""
        return []

    def numbers(self, k: int, others: dict[int, Any], places: Integers) -> Digits | list[Any]:
        """Return the numbers of column `k` at `places`. `others` has those of the rows that are read one by one."""
        return [others[place] for place in places.tolist()]

    def names(self, others: dict[int, str], places: Integers) -> list[str]:
        """Return the names at `places`. `others` has those of the rows that are read one by one."""
        return [others[place] for place in places.tolist()]


class DroppedRow(NamedTuple):
    place: int
    reason: Literal["remark", "total", "hidden", "bad", "skipped"]


class BadCell(NamedTuple):
    place: int
    title: str
    cell: Any
    fault: Literal["is missing", "is not a number", "is negative", "is not a whole number"]


@dataclass(frozen=True, kw_only=True)
class TableSource:
    grid: Grid
    options: ReadOptions
    notes: tuple[str, ...] = ()
    ignored: tuple[Ignored, ...] = ()

    def adding(self, notes: Iterable[str] = (), ignored: Iterable[Ignored] = ()) -> Self:
        """Return a copy with more notes, and with more parts of the source that are not used."""
        return replace(self, notes=(*self.notes, *notes), ignored=(*ignored, *self.ignored))


@dataclass(frozen=True, kw_only=True)
class TableHeader(TableSource):
    columns: Columns
    is_weightless: bool  # The table has no weights, and the profit column stands in for them.


@dataclass(frozen=True, kw_only=True)
class TableBody(TableHeader):
    rows: Mapping[int, list[Any]]  # The rows that may be items, by place, except those in `bulk`.
    bulk: Bulk
    set_apart: tuple[int, ...]  # The places of the rows that follow an empty row.
    statements: tuple[Statement, ...]
    dropped: tuple[DroppedRow, ...]


@dataclass(frozen=True, kw_only=True)
class TableNumbers(TableBody):
    entries: Sequence[Entry]
    evidence: set[str]  # The decimal marks that some profit or weight cannot do without.
    styles: Mapping[str, ColumnStyle]  # Of each column whose numbers have been read, by title.

    def mark_of(self, column: Column, places: list[str]) -> str:
        """Return the decimal mark of further numbers in this table. `places` names each of them for errors."""
        return self.options.decimal or choose_mark(column, self.evidence, self.grid.delimiter, places)


@dataclass(frozen=True, kw_only=True)
class TableItems(TableNumbers):
    item_rows: Integers  # The place of each item row, including those that are skipped.
    positions: Integers  # For each item of the problem, its position in `item_rows`.

    @property
    def places(self) -> Integers:
        """The place of each item of the problem."""
        return self.item_rows[self.positions]


@dataclass(frozen=True, kw_only=True)
class TableRules(TableItems):
    given: Rules  # The rules that the options state.


@dataclass(frozen=True, kw_only=True)
class TableLimits(TableRules):
    rules: Rules  # All the rules: the capacity, the other limits in the file, and the given ones.
    capacity: Rule | None
    capacity_source: CapacitySource | None
    stated: Mapping[Rule, CapacitySource]  # The limits in the file, other than the capacity.
    written: tuple[WrittenLimit, ...]


@dataclass(frozen=True, kw_only=True)
class TableRuleColumns(TableLimits):
    """Each column here is found by its title, and has an entry for each item."""

    totals: Mapping[str, list[Any]]  # The numbers of the columns that a limit is on, but for the profit and the weight.
    cells: Mapping[str, list[Any]]  # The cells of the other columns that rules name.
    bad_cells: tuple[BadCell, ...]

    def keeping(self, items: Integers) -> Self:
        """Return a copy that has only these items, in this order."""
        order = items.tolist() if self.totals or self.cells else []
        return replace(
            self,
            positions=self.positions[items],
            totals={title: [column[k] for k in order] for title, column in self.totals.items()},
            cells={title: [column[k] for k in order] for title, column in self.cells.items()},
        )

    def amounts(self, is_weight: bool) -> Digits | list[Any]:
        """Return the items' weights, or their profits."""
        single = {each.place: each.weight if is_weight else each.profit for each in self.entries if not each.is_run}
        return self.bulk.numbers(self.columns.weight if is_weight else self.columns.profit, single, self.places)


@dataclass(frozen=True, kw_only=True)
class TableProblem(TableRuleColumns):
    problem: LinearProblem
    names: tuple[str, ...] | None
    assumptions: tuple[str, ...]  # What a proof holds only for.
