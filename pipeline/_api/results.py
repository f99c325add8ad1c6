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
    """The results in one or more folders, which `run` and `load` return.

    The tables are pandas DataFrames, and each is computed when you first use it. In Jupyter, the object shows its
    verdicts and rankings.

    Args:
        folder: A results folder.
        *others: More folders, which are merged as by `load`.

    Attributes:
        folders: The folders.
        folder: The first folder.
        manifest: The content of the first folder's `manifest.json`.

    Raises:
        InputError: A folder holds no results.

    Example:
        results = pipeline.load("results/suite")
        print(results.runs.groupby(["family", "label"])["gap"].mean())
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
        """A row for each run, with the stored columns, the instance's `family` and `optimum`, and the `gap`.

        `optimum` is null unless it is proved, stated or published. `gap` is in percent, and is 100 for a failed run.
        """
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
        """A row for each problem type and solver, the best first.

        The columns are `problem`, `label`, `mean_rank`, `mean_gap`, `success` (in percent), `seconds`, `runs`,
        `failed` and `evaluations`. With `mkp` instances there is also `mean_lp_gap`.
        """
        from pipeline._report.output.frames import ranking_frame

        return ranking_frame(self._problems)

    @cached_property
    def tests(self) -> "pd.DataFrame":
        """The tests behind the verdict, with a row for each pair of solvers. The better-ranked one is `label`.

        The columns are `problem`, `label`, `other`, `test`, `p`, `holm_p`, `effect`, `significant`, `instances`,
        `differing`, `needed` and `corrected_over`, which is the number of tests in the correction. `needed` is null
        unless the sample is too small. Then it is the number of instances, or on one instance of repeats, that a
        significant result would take.
        """
        from pipeline._report.output.frames import pair_frame

        return pair_frame(self._problems)

    @cached_property
    def instance_tests(self) -> "pd.DataFrame":
        """A row for each instance and solver, which compares its runs with the baseline's.

        The columns are `problem`, `instance`, `label`, `other`, `outcome`, `test`, `p`, `holm_p`, `effect` and
        `needed`.
        """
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
