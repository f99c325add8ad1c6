"""What the report knows, as the DataFrames of `Results`."""

from collections.abc import Callable

import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.data.gather import ReportData, distinct_labels, without_duplicates
from pipeline._report.data.references import measure_runs, merged_instances
from pipeline._report.statistics.significance import PAIRWISE_COLUMNS, Significance
from pipeline._store.derive import suite_runs
from pipeline._store.schema import RUNS
from pipeline._store.stored import Stored

_RANKING = ["label", "mean_rank", "mean_gap", "success", "seconds", "runs", "failed", "mean_lp_gap", "evaluations"]
_INSTANCE_TESTS = ["instance", "label", "other", "outcome", "test", "p", "holm_p", "effect", "needed"]


def run_frame(sources: list[Stored]) -> pd.DataFrame:
    """Return every stored column. The runs of several folders have the report's labels, and their `folder`."""
    frames = [results.run_frame(RUNS.names) for results in sources]
    runs = frames[0]
    instances = merged_instances(sources)
    if len(sources) > 1:
        for results, frame, labels in zip(sources, frames, distinct_labels(sources), strict=True):
            frame["label"] = frame["label"].map(labels)
            frame["instance"] = frame["instance_id"].map(instances["instance"])
            frame["folder"] = results.folder
        runs = without_duplicates(pd.concat(frames, ignore_index=True)).reset_index(drop=True)
    places = instances.index.get_indexer(pd.Index(runs["instance_id"]))
    _, gap, _ = measure_runs(runs, instances, places)
    facts = instances[["family", "optimum"]].iloc[places]
    return runs.assign(family=facts["family"].array, optimum=facts["optimum"].array, gap=gap)


def trace_frame(sources: list[Stored]) -> pd.DataFrame:
    """Return the traces, each from the first folder that has it."""
    frames = []
    seen: set[str] = set()
    for results in sources:
        run_ids = [run_id for run_id in suite_runs(results.plan)["run_id"].to_pylist() if run_id not in seen]
        frames.append(results.trace_frame(run_ids))
        seen.update(frames[-1]["run_id"].unique())
    return pd.concat(frames, ignore_index=True)


def instance_frame(sources: list[Stored]) -> pd.DataFrame:
    """Return the instances, each from the first folder that knows its optimum, or else from the first that has it."""
    instances = pd.concat([results.instance_frame(None) for results in sources], ignore_index=True)
    if len(sources) == 1:
        return instances
    solved_first = instances.iloc[instances["optimum"].isna().to_numpy().argsort(kind="stable")]
    instances = solved_first.drop_duplicates("instance_id").sort_index().reset_index(drop=True)
    return instances.assign(instance=instances["instance_id"].map(merged_instances(sources)["instance"]))


def significances(data: ReportData, baseline: str | None = None) -> list[Significance]:
    """Return the tests of each problem type."""
    return [Significance(Comparison(data, kind), baseline) for kind in data.kinds]


def _stacked(
    problems: list[Significance], table: Callable[[Significance], pd.DataFrame], columns: list[str]
) -> pd.DataFrame:
    frames = [table(each).assign(problem=each.comparison.kind)[["problem", *columns]] for each in problems]
    frames = [frame for frame in frames if len(frame)]
    if not frames:
        return pd.DataFrame(columns=["problem", *columns])
    stacked = pd.concat(frames, ignore_index=True)
    return stacked.astype(dict.fromkeys(stacked.select_dtypes("category"), str))


def _ranking(significance: Significance) -> pd.DataFrame:
    ranking = significance.comparison.ranking
    return ranking.assign(mean_lp_gap=significance.comparison.mean_lp_gaps).assign(
        label=ranking.index, mean_rank=ranking["rank"], mean_gap=ranking["gap"], success=100 * ranking["hits"]
    )


def ranking_frame(problems: list[Significance]) -> pd.DataFrame:
    ranking = _stacked(problems, _ranking, _RANKING)
    return ranking if ranking["mean_lp_gap"].notna().any() else ranking.drop(columns="mean_lp_gap")


def pair_frame(problems: list[Significance]) -> pd.DataFrame:
    return _stacked(problems, lambda each: each.pairwise, PAIRWISE_COLUMNS)


def instance_test_frame(problems: list[Significance]) -> pd.DataFrame:
    return _stacked(problems, lambda each: each.against_baseline, _INSTANCE_TESTS)
