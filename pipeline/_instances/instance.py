from dataclasses import dataclass, field
from typing import Any

from pipeline._instances.reading import Reading
from pipeline._instances.references import Reference, find_reference
from solvers import Solution
from solvers._common.numbers import Number
from solvers._problems import Problem


@dataclass(frozen=True)
class Instance:
    """A problem with its name and what its source says about it."""

    name: str
    problem: Problem
    family: str = ""  # The report groups the instances of one family.
    source: str = ""  # This is the file or the generator.
    optimum: Number | None = None  # The source states it, in the user's units.
    item_names: tuple[str, ...] | None = field(default=None, repr=False)
    # Each item's 0-based position among a file's item rows, or among all rows of Python data. It is None
    # if no row before an item was left out, and none was regrouped.
    positions: tuple[int, ...] | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()  # They say what the user should know about the reading.
    reading: Reading | None = field(default=None, repr=False)  # None unless it was read from a file or table

    def positions_of(self, solution: Solution) -> list[int]:
        """Return where the items that a solution of this instance selects are in the source, counted from 0.

        `solution.selected` counts only the problem's items, so it differs from this once a row is left out or the
        rows are regrouped. For a DataFrame the result is what `iloc` takes. It runs beside `solution.counts`.

            (instance,) = pipeline.read(frame, capacity=6)
            frame.iloc[instance.positions_of(solvers.solve(instance))]
        """
        return [self.positions[k] for k in solution.selected] if self.positions else list(solution.selected)

    def labels_of(self, solution: Solution) -> list[Any]:
        """Return the index labels of the rows of a DataFrame that a solution of this instance selects.

        For any other source the labels are the items' names or, without names, their positions.

            frame.loc[instance.labels_of(solvers.solve(instance))]
        """
        if self.reading and self.reading.index is not None:
            return [self.reading.index[position] for position in self.positions_of(solution)]
        return [self.item_names[k] for k in solution.selected] if self.item_names else self.positions_of(solution)

    @property
    def reference(self) -> Reference | None:
        """The published optimum or best-known value of a public instance with exactly these numbers."""
        return find_reference(self.problem.identity())
