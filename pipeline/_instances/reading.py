"""What a reader understood of its source, and what it left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from solvers._common.numbers import Integers, Number

if TYPE_CHECKING:
    from pipeline._instances.tables.grids import Grid

RuleKind = Literal["quantity", "cost", "yes/no", "maximum", "minimum", "dependency", "exclusion", "table"]
Role = str | int | tuple[str, ...]


class Advice(NamedTuple):
    """A reading option with its value."""

    option: str
    value: str
    is_example: bool = False  # Its number or value is not the user's.
    more: tuple[str, ...] = ()  # Further values, for an option that is given several times.


@dataclass(frozen=True)
class Ignored:
    """A part of the source that is no part of the problem."""

    kind: Literal["column", "limit", "field", "sheet", "table"]
    title: str
    rule: RuleKind | None = None  # This is the kind of rule that it looks like.
    value: Number | None = None  # Only a limit has a value.
    column: str | None = None  # This is the title of the column that a limit is on.
    hidden: bool = False
    advice: tuple[Advice, ...] = ()  # Each would make it part of the problem.


class CapacitySource(NamedTuple):
    kind: Literal["option", "row", "column", "field", "line", "file"]
    title: str = ""
    number: int | None = None  # This is the number of the row or line.
    position: int | None = None  # It counts from 1, on a line that has another number.


class SourceTable(NamedTuple):
    grid: "Grid"
    header: int  # This is a place in the grid.
    items: Integers  # This has the place of each item row, skipped ones included.
    added_titles: list[str] | None = None  # A table without a header gets them just below `header`.


@dataclass(frozen=True)
class Reading:
    format: str
    # The title of each role's column, or its position from 1 where there are no titles.
    roles: Mapping[str, Role]
    capacity: CapacitySource | None  # None where other limits do without one
    sheet: str = ""
    order_assumed: bool = False  # Nothing but convention says which number is the profit.
    ignored: tuple[Ignored, ...] = ()
    rows_left_out: tuple[int, ...] = ()  # They are numbered as the user sees them.
    hidden_rows: tuple[int, ...] = ()  # They are items although they are hidden.
    hidden_columns: tuple[str, ...] = ()  # They have a role although they are hidden.
    applied: tuple[str, ...] = ()  # These are the rules other than the capacity and the roles, in words.
    assumptions: tuple[str, ...] = ()  # Each completes the words "proved optimal".
    index: Sequence[Any] | None = field(default=None, repr=False, compare=False)  # A DataFrame's row labels.
    table: SourceTable | None = field(default=None, repr=False, compare=False)

    @property
    def rules(self) -> list[Ignored]:
        """What was ignored though it looks like a rule, so that the user's problem may be another."""
        return [each for each in self.ignored if each.rule]
