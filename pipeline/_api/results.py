"""A results folder as Python programs see it. The report's modules are imported when first needed, as they are slow."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pipeline._store.derive import suite_runs
from pipeline._store.stored import Stored

if TYPE_CHECKING:
    import pandas as pd

    from pipeline._report.data.gather import ReportData
    from pipeline._report.statistics.significance import Significance


class Results:
    """A results folder. Its tables are pandas DataFrames, read or worked out when first used."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._stored = Stored(folder)
        self.folder: str = self._stored.folder
        self.manifest: dict[str, Any] = self._stored.manifest

    def __repr__(self) -> str:
        return f"Results({self.folder!r})"

    def _repr_html_(self) -> str:
        """For Jupyter: the verdict and the ranking of each problem."""
        from pipeline._report.output.page import notebook_view

        return notebook_view(self._data, self._problems)

    @cached_property
    def _data(self) -> "ReportData":
        from pipeline._report.data.gather import gather

        return gather([self._stored])

    @cached_property
    def _problems(self) -> "list[Significance]":
        from pipeline._report.output.frames import significances

        return significances(self._data)

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """The stored columns, with the instance's `family` and `optimum` and the run's `gap` in percent."""
        from pipeline._report.output.frames import run_frame

        return run_frame(self._stored)

    @cached_property
    def traces(self) -> "pd.DataFrame":
        """A row for each improvement in each run."""
        return self._stored.trace_frame(suite_runs(self._stored.plan)["run_id"].to_pylist())

    @cached_property
    def instances(self) -> "pd.DataFrame":
        """The instances, their features, and their optimum or bounds."""
        return self._stored.instance_frame(None)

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


def load(folder: str | os.PathLike[str]) -> Results:
    """Open a results folder, local or remote. An unfinished one shows what is stored so far."""
    return Results(folder)
