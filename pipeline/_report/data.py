"""The runs of one or more results folders, ready to compare."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import pandas as pd
import pyarrow as pa

from pipeline._common.records import INFEASIBLE
from pipeline._common.text import one_line
from pipeline._report.names import matching
from pipeline._report.references import merged_instances
from pipeline._report.runs import RunReader, count_planned, read_runs
from pipeline._store.stored import Stored
from solvers import InputError
from solvers._problems import PROBLEMS


@dataclass(frozen=True)
class Part:
    """Globs for the instances and solvers to report on; none means all."""

    instances: tuple[str, ...] = ()
    solvers: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.instances or self.solvers)

    def __str__(self) -> str:
        globs = {"instances": self.instances, "solvers": self.solvers}
        return " and ".join(f"the {what} {', '.join(each)}" for what, each in globs.items() if each)


WHOLE = Part()


@dataclass(frozen=True)
class Data:
    """`runs` has a `gap` in percent and a `shortfall` in scaled profit, for which a failed run counts as profit 0.

    Its text columns are categorical, so that a million runs take about 100 MB.
    """

    sources: list[Stored]
    part: Part
    runs: pd.DataFrame
    instances: pd.DataFrame  # indexed by content hash
    solvers: dict[str, dict[str, Any]]  # by label, as in the manifest; those outside the part too
    planned: int

    @property
    def kinds(self) -> list[str]:
        present = set(self.runs["problem"].unique())
        return [kind for kind in PROBLEMS if kind in present]

    @property
    def settings(self) -> dict[str, Any]:
        return self.sources[0].manifest["suite"]["report"]


def _renamed(sources: list[Stored]) -> list[dict[str, str]]:
    """A label that means different things in different folders gets its folder's name."""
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


def gather(sources: list[Stored], part: Part = WHOLE) -> Data:
    renamed = _renamed(sources)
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
    if part and runs.empty:
        raise InputError(f"no run is stored for {part}")
    planned = count_planned(readers)
    if (is_infeasible := runs["status"] == INFEASIBLE).any():  # there is nothing to compare; `alarms` names them
        runs = runs[~is_infeasible].reset_index(drop=True)
        planned -= int(is_infeasible.sum())
    pa.default_memory_pool().release_unused()
    return Data(sources, part, runs, instances, solvers, planned)
