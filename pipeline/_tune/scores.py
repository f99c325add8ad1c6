"""A trial's mean gap. Sums are exact, so the order in which runs were stored plays no part."""

from collections import defaultdict
from fractions import Fraction

from pipeline._report.data.objective import Objective, directions, merit
from pipeline._store.instances import FEATURES
from pipeline._store.stored import Stored
from pipeline._tune.study import Study

Profits = dict[str, dict[str, list[int | None]]]  # scaled, by label and instance; None for a failed run


def known_optima(stored: Stored) -> dict[str, int]:
    """Return the optima that are proved or stated.

    What `exact` found before its time ran out would depend on the machine.
    """
    rows = stored.instance_table(FEATURES).select(["instance_id", "optimum_scaled"]).to_pylist()
    return {row["instance_id"]: row["optimum_scaled"] for row in rows if row["optimum_scaled"] is not None}


def stored_profits(stored: Stored) -> Profits:
    profits: Profits = defaultdict(lambda: defaultdict(list))
    columns = ["run_id", "label", "instance_id", "status", "profit_scaled"]
    table = stored.run_table(columns)
    for label, key, status, profit in zip(*(table[name].to_pylist() for name in columns[1:]), strict=True):
        profits[label][key].append(profit if status == "ok" else None)
    return profits


def stored_directions(stored: Stored) -> dict[str, int]:
    """Return the direction of each instance, by content hash."""
    instances = stored.instance_frame(FEATURES)
    return dict(zip(instances["instance_id"], directions(instances).tolist(), strict=True))


def _gaps(samples: list[list[int | None]], optimum: int | None, direction: int) -> list[Fraction]:
    """Return the mean gap of each trial's runs on one instance, in percent. A failed run counts as in the report."""
    found = [profit for sample in samples for profit in sample if profit is not None]
    known = found if optimum is None else [*found, optimum]
    objective = Objective(direction, max(known, key=lambda profit: merit(profit, direction), default=0))
    failure = int(objective.shortfall_of_failure(max(map(objective.shortfall, found), default=0)))
    totals = [sum(failure if each is None else objective.shortfall(each) for each in sample) for sample in samples]
    whole = int(objective.hundred_percent)
    return [Fraction(100 * total, whole * len(sample)) for total, sample in zip(totals, samples, strict=True)]


def score(study: Study, profits: Profits, optima: dict[str, int], direction: dict[str, int]) -> None:
    """Score every trial again, since a later one may have improved the best profit found."""
    results = [profits[trial.contender.label] for trial in study.trials]
    gaps = [_gaps([result[key] for result in results], optima.get(key), direction[key]) for key in results[0]]
    for place, (trial, result) in enumerate(zip(study.trials, results, strict=True)):
        trial.gap = float(sum(each[place] for each in gaps) / len(gaps))
        trial.failed = sum(result[key].count(None) for key in results[0])
