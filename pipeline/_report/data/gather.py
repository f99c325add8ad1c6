"""The runs of one or more results folders, ready to compare."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline._common.records import INFEASIBLE
from pipeline._common.text import one_line
from pipeline._report.data.references import measure_runs, merged_instances
from pipeline._report.names import matching
from pipeline._store.schema import RUNS
from pipeline._store.stored import Stored
from solvers import InputError
from solvers._problems import PROBLEMS

_TEXTS = ["problem", "solver", "status", "error", "stop_reason"]
_NUMBERS = ["repeat", "profit", "evaluations", "wall_seconds"]
_KEYS = ["run_id", "instance_id", "label"]
_EMPTY = RUNS.empty_table().select([*_KEYS, "profit_scaled", *_TEXTS, *_NUMBERS])


class RunReader:
    """This reads one folder's runs of some instances and labels, and replaces each of those by its number."""

    def __init__(self, results: Stored, keys: pd.Index, labels: dict[str, int]) -> None:
        self._results = results
        self._keys = pa.array(keys.tolist(), pa.string())
        self._labels = pa.array(list(labels), pa.string())
        self._numbers = pa.array(list(labels.values()), pa.int32())

    def _compact(self, table: pa.Table) -> pa.Table:
        columns = dict(zip(table.column_names, table.columns, strict=True))
        columns["instance_id"] = pc.index_in(table["instance_id"], self._keys)
        columns["label"] = self._numbers.take(pc.index_in(table["label"], self._labels))
        columns |= {name: table[name].dictionary_encode() for name in _TEXTS if name in columns}
        wanted = pc.and_(columns["instance_id"].is_valid(), columns["label"].is_valid())
        return pa.table(columns) if pc.all(wanted).as_py() else pa.table(columns).filter(wanted)

    def runs(self) -> pa.Table:
        try:
            pieces = [self._compact(piece.cast(_EMPTY.schema)) for piece in self._results.pieces(_EMPTY.column_names)]
        except FileNotFoundError:  # a running driver merged journal parts, which run_table allows for
            pieces = [self._compact(self._results.run_table(_EMPTY.column_names))]
        return pa.concat_tables([self._compact(_EMPTY), *pieces])

    def plan(self) -> pa.Table:
        return self._compact(self._results.plan.select(_KEYS))


def _frame(tables: list[pa.Table], instances: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    table = pa.concat_tables(tables)
    return pd.DataFrame(
        {
            "run_id": pd.arrays.ArrowExtensionArray(table["run_id"]),
            "instance_id": pd.Categorical.from_codes(table["instance_id"].to_numpy(), instances.index),
            "label": pd.Categorical.from_codes(table["label"].to_numpy(), labels),
            "profit_scaled": table["profit_scaled"].to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get),
            "source": np.repeat(np.arange(len(tables), dtype=np.int16), list(map(len, tables))),
            **{name: table[name].to_pandas() for name in _TEXTS},
            **{name: table[name].to_numpy() for name in _NUMBERS},
        },
        copy=False,
    )


def without_duplicates(runs: pd.DataFrame) -> pd.DataFrame:
    """Count a run that several folders hold once, and as a success if it was one in any."""
    successes_first = (runs["status"] != "ok").to_numpy().argsort(kind="stable")
    return runs.iloc[successes_first].drop_duplicates(["run_id", "label"]).sort_index()


def read_runs(readers: list[RunReader], instances: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    runs = _frame([reader.runs() for reader in readers], instances, labels)
    runs["ok"] = runs["status"] == "ok"
    return runs if len(readers) == 1 else without_duplicates(runs)


def count_planned(readers: list[RunReader]) -> int:
    plan = pa.concat_tables([reader.plan() for reader in readers])
    if len(readers) == 1:
        return len(plan)
    return len(plan.group_by(["run_id", "label"], use_threads=False).aggregate([]))


@dataclass(frozen=True)
class Subset:
    """The globs that choose the instances and solvers to report on. With no glob, all are chosen."""

    instances: tuple[str, ...] = ()
    solvers: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.instances or self.solvers)

    def __str__(self) -> str:
        globs = {"instances": self.instances, "solvers": self.solvers}
        return " and ".join(f"the {what} {', '.join(each)}" for what, each in globs.items() if each)


WHOLE = Subset()


@dataclass(frozen=True)
class ReportData:
    """`runs` has a `gap` in percent and a `shortfall` in scaled profit, both smaller when better.

    A failed run counts as its instance's `failure_gap`. The text columns are categorical, so that a million runs
    take about 100 MB.
    """

    sources: list[Stored]
    part: Subset
    runs: pd.DataFrame
    instances: pd.DataFrame  # indexed by content hash
    solvers: dict[str, dict[str, Any]]  # by label, as in the manifest; those outside the part too
    planned: int
    labels: list[dict[str, str]]  # for each source, the label here of each of its own

    @property
    def kinds(self) -> list[str]:
        present = set(self.runs["problem"].unique())
        return [kind for kind in PROBLEMS if kind in present] + sorted(present - PROBLEMS.keys())

    @property
    def settings(self) -> dict[str, Any]:
        return self.sources[0].manifest["suite"]["report"]

    def stored_column(self, runs: pd.DataFrame, name: str) -> pd.Series:
        """Read a column that is too large to keep for all runs, for some rows of `runs`."""
        values: dict[str, Any] = {}
        for number, own in runs.groupby("source"):
            rows = self.sources[number].rows_of(own["run_id"].tolist(), ["run_id", name])
            values |= {row["run_id"]: row[name] for row in rows}
        return pd.Series([values[run_id] for run_id in runs["run_id"]], runs.index, object)


def distinct_labels(sources: list[Stored]) -> list[dict[str, str]]:
    """Return each folder's labels. One that means different things in different folders gets its folder's name."""
    settings = [
        {
            s["label"]: repr([s["origin"]["name"], s["version"], s["params"], s["budget"]])
            for s in r.manifest["suite"]["solvers"]
        }
        for r in sources
    ]
    meanings = Counter(label for label, _ in {pair for each in settings for pair in each.items()})
    return [
        {label: one_line(label if meanings[label] == 1 else f"{label} ({results.folder})") for label in each}
        for results, each in zip(sources, settings, strict=True)
    ]


def gather(sources: list[Stored], part: Subset = WHOLE) -> ReportData:
    renamed = distinct_labels(sources)
    solvers = {
        names[each["label"]]: each
        for results, names in zip(sources, renamed, strict=True)
        for each in results.manifest["suite"]["solvers"]
    }
    labels = matching("solver", list(solvers), part.solvers)
    instances = merged_instances(sources)
    instances = instances[
        instances["instance"].isin(matching("instance", instances["instance"].tolist(), part.instances))
    ]

    readers = [
        RunReader(results, instances.index, {label: labels.index(new) for label, new in names.items() if new in labels})
        for results, names in zip(sources, renamed, strict=True)
    ]
    runs = read_runs(readers, instances, labels)
    runs["shortfall"], runs["gap"], failure_gaps = measure_runs(
        runs, instances, runs["instance_id"].cat.codes.to_numpy()
    )
    runs["hit"] = runs["ok"] & (runs["shortfall"] == 0)
    instances = instances.assign(failure_gap=failure_gaps)
    if part and runs.empty:
        raise InputError(f"no run is stored for {part}")
    planned = count_planned(readers)
    if (is_infeasible := runs["status"] == INFEASIBLE).any():  # there is nothing to compare; `alarms` names them
        runs = runs[~is_infeasible].reset_index(drop=True)
        planned -= int(is_infeasible.sum())
    pa.default_memory_pool().release_unused()
    return ReportData(sources, part, runs, instances, solvers, planned, renamed)
