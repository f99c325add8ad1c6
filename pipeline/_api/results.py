"""A results folder as Python programs see it. The report's modules are imported when first needed, as they are slow."""

import os
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pipeline._store.stored import Stored
from solvers import InputError

if TYPE_CHECKING:
    import pandas as pd

    from pipeline._report.data.gather import ReportData
    from pipeline._report.statistics.significance import Significance

Location = str | os.PathLike[str]


class Results:
    """One or more results folders. The tables are pandas DataFrames, read or worked out when first used.

    `folders` lists the folders. `folder` and `manifest` are those of the first.
    """

    def __init__(self, folder: Location, *others: Location) -> None:
        self._sources = [Stored(each) for each in (folder, *others)]
        self.folders: list[str] = [source.folder for source in self._sources]
        self.folder: str = self.folders[0]
        self.manifest: dict[str, Any] = self._sources[0].manifest

    def __repr__(self) -> str:
        return f"Results({', '.join(map(repr, self.folders))})"

    def _repr_html_(self) -> str:
        """For Jupyter: the verdict and the ranking of each problem."""
        from pipeline._report.output.page import notebook_view

        return notebook_view(self._data, self._problems)

    @cached_property
    def _data(self) -> "ReportData":
        from pipeline._report.data.gather import gather

        return gather(self._sources)

    @cached_property
    def _problems(self) -> "list[Significance]":
        from pipeline._report.output.frames import significances

        return significances(self._data)

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """The stored columns, with the instance's `family` and `optimum` and the run's `gap` in percent."""
        from pipeline._report.output.frames import run_frame

        return run_frame(self._sources)

    @cached_property
    def traces(self) -> "pd.DataFrame":
        """A row for each improvement in each run."""
        from pipeline._report.output.frames import trace_frame

        return trace_frame(self._sources)

    @cached_property
    def instances(self) -> "pd.DataFrame":
        """The instances, their features, and their optimum or bounds."""
        from pipeline._report.output.frames import instance_frame

        return instance_frame(self._sources)

    @cached_property
    def ranking(self) -> "pd.DataFrame":
        """A row for each problem and solver, the best first."""
        from pipeline._report.output.frames import ranking_frame

        return ranking_frame(self._problems)

    @cached_property
    def tests(self) -> "pd.DataFrame":
        """A row for each pair of solvers, the better-ranked first: the tests behind the verdict."""
        from pipeline._report.output.frames import pair_frame

        return pair_frame(self._problems)

    @cached_property
    def instance_tests(self) -> "pd.DataFrame":
        """A row for each instance and solver: its runs against the baseline's."""
        from pipeline._report.output.frames import instance_test_frame

        return instance_test_frame(self._problems)


def load(folder: Location | Iterable[Location], *others: Location) -> Results:
    """Open one or more results folders, local or remote. An unfinished one shows what is stored so far.

    Several folders are merged as by `pipeline report`. A run that two of them hold counts once, one folder's optimum
    serves all, and a label that means different things in two folders gets its folder's name.

    Args:
        folder: A folder, or a list of folders.
        others: More folders.

    Returns:
        The results. With several folders, `runs` also has the column `folder`.

    Raises:
        InputError: No folder is given, or one holds no results.

    Example:
        print(pipeline.load("results/ours", "results/baselines").ranking)
    """
    folders = [folder, *others] if isinstance(folder, str | os.PathLike) else [*folder, *others]
    if not folders:
        raise InputError("the list of results folders is empty")
    return Results(*folders)
