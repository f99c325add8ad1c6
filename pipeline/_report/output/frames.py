"""What the report knows, as the DataFrames of `Results`."""

from collections.abc import Callable

import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.data.gather import ReportData
from pipeline._report.data.references import measure_runs, merged_instances
from pipeline._report.statistics.significance import Significance
from pipeline._store.schema import RUNS
from pipeline._store.stored import Stored

_RANKING = ["label", "mean_rank", "mean_gap", "success", "seconds", "runs", "failed", "mean_lp_gap"]
_TESTS = ["label", "other", "test", "p", "holm_p", "effect", "significant", "instances", "differing", "needed"]
_INSTANCE_TESTS = ["instance", "label", "other", "outcome", "test", "p", "holm_p", "effect", "needed"]


def run_frame(stored: Stored) -> pd.DataFrame:
    runs = stored.run_frame(RUNS.names)
    instances = merged_instances([stored])
    places = instances.index.get_indexer(pd.Index(runs["instance_id"]))
    _, gap, _ = measure_runs(runs, instances, places)
    facts = instances[["family", "optimum"]].iloc[places]
    return runs.assign(family=facts["family"].array, optimum=facts["optimum"].array, gap=gap)


def significances(data: ReportData, baseline: str | None = None) -> list[Significance]:
    """One for each problem type."""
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
    return _stacked(problems, lambda each: each.pairwise, _TESTS)


def instance_test_frame(problems: list[Significance]) -> pd.DataFrame:
    return _stacked(problems, lambda each: each.against_baseline, _INSTANCE_TESTS)
