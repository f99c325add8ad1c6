"""The instances of one or more folders, and the profit that each one's gaps are measured against."""

import numpy as np
import pandas as pd

from pipeline._common.records import INFEASIBLE
from pipeline._common.text import one_line
from pipeline._report.names import naturally
from pipeline._store.instances import BEST_KNOWN, FEATURES
from pipeline._store.stored import Stored

_UNPROVED = "best found, not proved"
_ABOVE_BEST_KNOWN = "best found, above the best known; not proved"


def _features(results: Stored) -> pd.DataFrame:
    features = results.instance_frame([*FEATURES, *BEST_KNOWN])
    if "best_known" in features:
        return features
    absent = {"best_known": "float64", "best_known_scaled": "Int64", "best_known_source": "object"}
    return features.assign(**dict.fromkeys(absent)).astype(absent)


def merged_instances(sources: list[Stored]) -> pd.DataFrame:
    """Indexed by content hash. `reference` is a scaled profit, and `basis` says in words what it is."""
    every = pd.concat([_features(results) for results in sources], ignore_index=True)
    grouped = every.groupby("instance_id", sort=False)
    # The first that is not null, so one folder's proof serves all.
    instances = grouped.first() if len(sources) > 1 else every.set_index("instance_id")
    known = every.dropna(subset="optimum_scaled").drop_duplicates("instance_id").set_index("instance_id")
    best = grouped["lower_bound_scaled"].max().fillna(0)
    beaten = (best > instances["optimum_scaled"]).fillna(False).astype(bool)
    instances.loc[beaten & instances["contradiction"].isna(), "contradiction"] = (
        "another folder's run beats its optimum"
    )
    instances["is_optimum"] = instances["optimum_scaled"].notna() & ~beaten
    instances["best_found"] = best.astype("int64")
    instances["is_new_best"] = (best > instances["best_known_scaled"]).fillna(False).astype(bool)
    instances["is_best_known"] = instances["best_known"].notna() & ~instances["is_new_best"] & ~instances["is_optimum"]

    unproved = instances["best_known_scaled"].where(instances["is_best_known"], best)
    instances["reference"] = instances["optimum_scaled"].where(instances["is_optimum"], unproved).astype("int64")
    basis = pd.Series(_UNPROVED, instances.index, object).mask(instances["is_new_best"], _ABOVE_BEST_KNOWN)
    credits = instances.loc[instances["is_best_known"], "best_known_source"]
    basis[credits.index] = [f"best known, not proved ({credit})" for credit in credits]
    instances["basis"] = known["optimum_source"].reindex(instances.index).where(instances["is_optimum"], basis)

    names = instances["instance"].map(one_line)
    instances["instance"] = names.where(~names.duplicated(keep=False), names + "~" + instances.index.str[:6])
    keys = [naturally(name) for name in instances["instance"]]
    instances["place_by_name"] = np.argsort(sorted(range(len(keys)), key=keys.__getitem__))
    return instances


def gaps(runs: pd.DataFrame, reference: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each run's shortfall in scaled profit and its gap in percent. A failed run has a profit of 0."""
    shortfall = reference - runs["profit_scaled"].fillna(0).to_numpy("int64")
    gap = np.where(runs["status"] == "ok", 100.0 * shortfall / np.maximum(reference, 1), 100.0)
    return shortfall, np.where(runs["status"] == INFEASIBLE, np.nan, gap)
