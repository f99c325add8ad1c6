"""The instances of one or more folders, and the profit that each one's gaps are measured against."""

import numpy as np
import pandas as pd

from pipeline._common.records import INFEASIBLE
from pipeline._common.text import one_line
from pipeline._report.data.objective import MAXIMISE, MINIMISE, Objective, best_of, directions, merit
from pipeline._report.names import naturally
from pipeline._store.instances import BEST_KNOWN, FEATURES
from pipeline._store.stored import Stored

_UNPROVED = "best found, not proved"
_NEW_BEST = {
    MAXIMISE: "best found, above the best known; not proved",
    MINIMISE: "best found, below the best known; not proved",
}


def _features(results: Stored) -> pd.DataFrame:
    features = results.instance_frame([*FEATURES, *BEST_KNOWN, "problem_title"])
    if "problem_title" not in features:  # Older folders have no custom problems.
        features["problem_title"] = None
    if "best_known" in features:
        return features
    absent = {"best_known": "float64", "best_known_scaled": "Int64", "best_known_source": "object"}
    return features.assign(**dict.fromkeys(absent)).astype(absent)


def merged_instances(sources: list[Stored]) -> pd.DataFrame:
    """Return a row for each instance, by content hash.

    `reference` is a scaled profit, and `basis` says in words what it is.
    """
    every = pd.concat([_features(results) for results in sources], ignore_index=True)
    grouped = every.groupby("instance_id", sort=False)
    # The first that is not null, so one folder's proof serves all.
    instances = grouped.first() if len(sources) > 1 else every.set_index("instance_id")
    if len(sources) > 1:
        merits = merit(every["best_known_scaled"], directions(every)).dropna().sort_values(kind="stable")
        published = every.loc[merits.index].drop_duplicates("instance_id", keep="last").set_index("instance_id")
        instances[list(BEST_KNOWN)] = published[list(BEST_KNOWN)].reindex(instances.index)
    known = every.dropna(subset="optimum_scaled").drop_duplicates("instance_id").set_index("instance_id")
    instances["direction"] = directions(instances)
    found = every["lower_bound_scaled"].where(directions(every) == MAXIMISE, every["upper_bound_scaled"])
    best = best_of(found, directions(every), every["instance_id"])[instances.index].fillna(0)

    def is_beaten(column: str) -> pd.Series:
        return (merit(best - instances[column], instances["direction"]) > 0).fillna(False).astype(bool)

    beaten = is_beaten("optimum_scaled")
    instances.loc[beaten & instances["contradiction"].isna(), "contradiction"] = (
        "another folder's run beats its optimum"
    )
    instances["is_optimum"] = instances["optimum_scaled"].notna() & ~beaten
    instances["best_found"] = best.astype("int64")
    instances["is_new_best"] = is_beaten("best_known_scaled")
    instances["is_best_known"] = instances["best_known"].notna() & ~instances["is_new_best"] & ~instances["is_optimum"]

    unproved = instances["best_known_scaled"].where(instances["is_best_known"], best)
    instances["reference"] = instances["optimum_scaled"].where(instances["is_optimum"], unproved).astype("int64")
    basis = pd.Series(_UNPROVED, instances.index, object).mask(
        instances["is_new_best"], instances["direction"].map(_NEW_BEST)
    )
    credits = instances.loc[instances["is_best_known"], "best_known_source"]
    basis[credits.index] = [f"best known, not proved ({credit})" for credit in credits]
    instances["basis"] = known["optimum_source"].reindex(instances.index).where(instances["is_optimum"], basis)

    names = instances["instance"].map(one_line)
    instances["instance"] = names.where(~names.duplicated(keep=False), names + "~" + instances.index.str[:6])
    keys = [naturally(name) for name in instances["instance"]]
    instances["place_by_name"] = np.argsort(sorted(range(len(keys)), key=keys.__getitem__))
    return instances


def measure_runs(runs: pd.DataFrame, instances: pd.DataFrame, places: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return each run's scaled shortfall, its gap in percent, and the gap that a failure counts as on each instance.

    `places` has the position of each run's instance in `instances`.
    """
    of_instances = Objective.scaled(instances)
    of_runs = Objective.scaled(instances[["direction", "reference"]].iloc[places])
    is_ok = (runs["status"] == "ok").to_numpy()
    shortfall = of_runs.shortfall(runs["profit_scaled"].fillna(0).to_numpy("int64"))
    worst = np.zeros(len(instances), np.int64)
    np.maximum.at(worst, places[is_ok], shortfall[is_ok])
    failure = of_instances.shortfall_of_failure(worst)
    shortfall = np.where(is_ok, shortfall, failure[places])
    gap = np.where(runs["status"] == INFEASIBLE, np.nan, of_runs.percent(shortfall))
    return shortfall, gap, of_instances.percent(failure)
