"""The instances on which a stored run is above the best-known value."""

from pipeline._instances.numerals import plain_text
from pipeline._store.instances import BEST_KNOWN, FEATURES
from pipeline._store.stored import Stored
from solvers._common.numbers import unscale


def new_bests(results: Stored) -> list[str]:
    table = results.instance_table([*FEATURES, *BEST_KNOWN])
    if "best_known" not in table.column_names:
        return []
    found = []
    for row in table.filter(table["best_known"].is_valid()).to_pylist():
        profits = row["lower_bound_scaled"] or 0, row["best_known_scaled"]
        if profits[0] > profits[1]:
            ours, theirs = (plain_text(unscale(profit, row["profit_decimals"])) for profit in profits)
            found.append(
                f"New best on {row['instance']}: {ours}, above the best-known {theirs} ({row['best_known_source']})."
            )
    return found
