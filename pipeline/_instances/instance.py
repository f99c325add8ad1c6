from dataclasses import dataclass, field
from typing import Any

from pipeline._instances.reading import Reading
from pipeline._instances.references import Reference, find_reference
from solvers import Solution
from solvers._common.numbers import Number
from solvers._problems import Problem


@dataclass(frozen=True)
class Instance:
    """A problem with a name, and with what its source says about it. `solve` and `run` take one as a problem.

    Args:
        name: Its name in results and reports.
        problem: The problem.
        family: The group in which the report puts it.
        source: The file or the generator that it came from.
        optimum: The optimum that the source states, in your units, or None.
        item_names: The name of each item, or None.
        positions: The position of each item, from 0, among a file's item rows or among all rows of Python data. It
            is None if no row before an item was left out, and none was regrouped.
        notes: The warnings about how the source was read.

    Example:
        instance = pipeline.Instance("depot-7", Knapsack([9, 11, 13], [6, 5, 9], 14), family="depots")
    """

    name: str
    problem: Problem
    family: str = ""
    source: str = ""
    optimum: Number | None = None
    item_names: tuple[str, ...] | None = field(default=None, repr=False)
    positions: tuple[int, ...] | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    reading: Reading | None = field(default=None, repr=False)  # None unless it was read from a file or table

    def positions_of(self, solution: Solution) -> list[int]:
        """Find the selected items in the source.

        `solution.selected` counts only the problem's items, so it differs from this once a row is left out or the
        rows are regrouped.

        Args:
            solution: A solution of this instance.

        Returns:
            The positions, counted from 0, in the order of `solution.counts`. A DataFrame's `iloc` takes them.

        Example:
            frame.iloc[instance.positions_of(solvers.solve(instance))]
        """
        return [self.positions[k] for k in solution.selected] if self.positions else list(solution.selected)

    def labels_of(self, solution: Solution) -> list[Any]:
        """Find the selected items by their labels.

        Args:
            solution: A solution of this instance.

        Returns:
            The index labels of a DataFrame's rows. For any other source they are the items' names or, without
            names, their positions.

        Example:
            frame.loc[instance.labels_of(solvers.solve(instance))]
        """
        if self.reading and self.reading.index is not None:
            return [self.reading.index[position] for position in self.positions_of(solution)]
        return [self.item_names[k] for k in solution.selected] if self.item_names else self.positions_of(solution)

    @property
    def reference(self) -> Reference | None:
        """The published optimum or best-known value of a public instance with exactly these numbers, or None.

        It has the attributes `value`, `is_proved` and `credit`.
        """
        return find_reference(self.problem.identity())
