from dataclasses import dataclass, field

from pipeline._instances.reading import Reading
from pipeline._instances.references import Reference, find_reference
from solvers._common.numbers import Number
from solvers._problems import Problem


@dataclass(frozen=True)
class Instance:
    """A problem with its name and what its source says about it."""

    name: str
    problem: Problem
    family: str = ""  # instances of one kind, which the report groups
    source: str = ""  # the file or generator
    optimum: Number | None = None  # as stated by the source, in the user's units
    item_names: tuple[str, ...] | None = field(default=None, repr=False)
    # Each item's 0-based position among the file's items, where rows were left out or regrouped.
    positions: tuple[int, ...] | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()  # what the user should know about the reading
    reading: Reading | None = field(default=None, repr=False)  # None unless it was read from a file or table

    @property
    def reference(self) -> Reference | None:
        """The published optimum or best-known value of a public instance with exactly these numbers."""
        return find_reference(self.problem.identity())
