"""The solvers of one problem type, side by side."""

from functools import cached_property

import numpy as np
import pandas as pd

from pipeline._common.text import one_line
from pipeline._report.data.gather import ReportData
from pipeline._report.data.objective import Objective, merit
from pipeline._report.data.quoted import quoted_figures
from pipeline._report.data.relaxations import gap_to, lp_bounds
from pipeline._report.data.repeats import with_identical_repeats
from solvers._problems import PROBLEMS


class Comparison:
    def __init__(self, data: ReportData, kind: str) -> None:
        self.data = data
        self.kind = kind
        stored_titles = data.instances.loc[data.instances["problem"] == kind, "problem_title"]
        title = PROBLEMS[kind].title if kind in PROBLEMS else one_line(stored_titles.iloc[0])
        self.title = title[0].upper() + title[1:]
        self.runs = data.runs if data.kinds == [kind] else data.runs[data.runs["problem"] == kind]
        keys, labels = (self.runs[name].cat.remove_unused_categories().cat for name in ("instance_id", "label"))
        self.instances = data.instances.loc[keys.categories].rename_axis("instance_id")  # in the suite's order
        self.listed: list[str] = labels.categories.tolist()
        self._cell_of_run = keys.codes.to_numpy("int64") * len(self.listed) + labels.codes.to_numpy("int64")

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for each instance and solver. Profit statistics are over the runs that succeeded."""
        runs = self.runs
        direction = self.instances["direction"].to_numpy()
        of_runs = direction[self._cell_of_run // len(self.listed)]
        figures = pd.DataFrame(
            {
                **{name: runs[name] for name in ("ok", "hit", "wall_seconds")},
                **{f"good_{name}": runs[name].where(runs["ok"]) for name in ("profit", "gap", "evaluations")},
                "merit": merit(runs["profit_scaled"].where(runs["ok"]), of_runs),
                "shortfall": runs["shortfall"].astype(float),
            },
            copy=False,
        )
        cells = figures.groupby(self._cell_of_run).agg(
            runs=("ok", "size"),
            good=("ok", "sum"),
            hits=("hit", "mean"),
            seconds=("wall_seconds", "mean"),
            evaluations=("good_evaluations", "mean"),
            best=("merit", "max"),
            worst=("merit", "min"),
            mean=("good_profit", "mean"),
            std=("good_profit", "std"),
            gap=("good_gap", "mean"),
            shortfall=("shortfall", "mean"),
        )
        places = np.divmod(cells.index.to_numpy(), len(self.listed))
        for name in ("best", "worst"):
            cells[name] = merit(cells[name], direction[places[0]])
        # The score comes from the exact shortfalls, so that equal results tie exactly.
        objective = Objective.scaled(self.instances[["direction", "reference"]].iloc[places[0]])
        cells["score"] = objective.percent(cells.pop("shortfall"))
        cells.index = pd.MultiIndex([self.instances.index, self.listed], places, names=["instance_id", "label"])
        return cells

    @cached_property
    def lp_bounds(self) -> pd.Series:
        """The LP bound of each instance, in the user's units. It is null where there is none."""
        return lp_bounds(self.data.sources, self.kind, self.instances.index)

    @cached_property
    def mean_lp_gaps(self) -> pd.Series:
        """Each solver's mean gap to the LP bound on the ranking's instances. It is null unless each has a bound."""
        basis = self.common if len(self.common) else self.gaps
        facts = self.instances.loc[basis.index]
        bounds = self.lp_bounds[basis.index]
        if bounds.isna().any():
            return pd.Series(np.nan, self.listed)
        profits = Objective.in_units(facts).value_at(basis.to_numpy().T)
        return pd.Series(gap_to(bounds.to_numpy(), profits).mean(axis=1), self.listed)

    @cached_property
    def cell_rows(self) -> np.ndarray:
        """For each instance and listed solver, this has the row in `cells`, or -1 where there is no run."""
        rows = np.full((len(self.instances), len(self.listed)), -1)
        rows[tuple(self.cells.index.codes)] = np.arange(len(self.cells))
        return rows

    @cached_property
    def by_name(self) -> np.ndarray:
        """The positions of `instances` in the natural order of their names."""
        return self.instances["place_by_name"].to_numpy().argsort()

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """The mean gaps, with a row for each instance and a column for each solver. Failed runs are included."""
        scores = np.append(self.cells["score"], np.nan)[self.cell_rows]
        return pd.DataFrame(scores, self.instances.index, pd.Index(self.listed, name="label"))

    @cached_property
    def common(self) -> pd.DataFrame:
        """The rows of `gaps` for the instances that every solver has results for."""
        return self.gaps.dropna()

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A row for each solver, best first."""
        basis = self.common if len(self.common) else self.gaps
        is_ranked = self.instances.index.isin(basis.index)[self.cells.index.codes[0]]
        means = self.cells.loc[is_ranked, ["hits", "seconds", "evaluations"]].groupby("label").mean()
        counts = self.cells[["runs", "good"]].groupby("label").sum()
        table = pd.DataFrame(
            {
                "rank": self.common.rank(axis=1).mean(),
                "gap": basis.mean(),
                "hits": means["hits"],
                "seconds": means["seconds"],
                "runs": counts["runs"],
                "failed": counts["runs"] - counts["good"],
                "evaluations": means["evaluations"].where(means["evaluations"] > 0),
            }
        )
        return table.reindex(self.listed).sort_values(["rank", "gap"], kind="stable")

    @property
    def labels(self) -> list[str]:
        return list(self.ranking.index)

    @cached_property
    def _shortfalls(self) -> tuple[np.ndarray, np.ndarray]:
        """The shortfalls of all runs, cell after cell, and the place where each cell begins."""
        counts = self.cells["runs"].to_numpy()
        return self.runs["shortfall"].to_numpy()[self._cell_of_run.argsort(kind="stable")], counts.cumsum() - counts

    def samples(self, rows: np.ndarray, runs: int) -> np.ndarray:
        """Return a row of shortfalls for each of these rows of `cells`, which all have that many runs."""
        shortfalls, starts = self._shortfalls
        return shortfalls[starts[rows, None] + np.arange(runs)]

    def is_stochastic(self, label: str) -> bool:
        return self.data.solvers[label]["stochastic"]

    @cached_property
    def identical_repeats(self) -> list[str]:
        """The stochastic solvers whose repeats are copies of one run."""
        return with_identical_repeats(self.data, self.runs)

    def varies(self, label: str) -> bool:
        """Return whether the tests take the solver's runs on an instance as a sample, and not as one result."""
        if label not in self.identical_repeats:
            return self.is_stochastic(label)
        cells = self.cells.xs(label, level="label")
        return bool(((cells["best"] != cells["worst"]).fillna(True) | (cells["good"] < cells["runs"])).any())

    @cached_property
    def quoted(self) -> pd.DataFrame:
        """The figures from other papers, as `quoted_figures` gives them."""
        return quoted_figures(self.data.sources, self.instances)

    @property
    def reference_name(self) -> str:
        if self.instances["is_optimum"].all():
            return "the optimum"
        if self.instances["is_best_known"].any():
            return "the optimum or, where none is known, the best profit published or found"
        return "the optimum or, where none is known, the best profit found"
