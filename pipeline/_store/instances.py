"""instances.parquet: the instances, their features, and what is known of their optima."""

from collections.abc import Container, Iterator
from decimal import ROUND_HALF_EVEN, Decimal
from itertools import islice
from typing import Any

import pyarrow as pa

from pipeline._instances.instance import Instance
from pipeline._instances.references import Reference, find_reference
from pipeline._plugins.problems import PluginProblem
from pipeline._store.folder import Folder
from pipeline._store.optima import OPTIMUM, Optimum, scaled_value
from pipeline._store.schema import parquet_writer
from pipeline._suite.stored import problem_rows
from solvers._common.numbers import SUM_LIMIT, scale_one
from solvers._problems import PROBLEMS, Problem

INSTANCES = "instances.parquet"
_ITEMS_PER_ROW_GROUP = 2**20
_OWN = {
    **dict.fromkeys(("instance", "instance_id", "problem", "family", "source"), pa.string()),
    **dict.fromkeys(("items", "groups"), pa.int64()),
    **dict.fromkeys(("capacity", "total_profit", "total_weight", "wdc", "pdc", "rdc"), pa.float64()),
    **dict.fromkeys(("profit_decimals", "weight_decimals", "capacity_scaled", "stated_optimum_scaled"), pa.int64()),
    **dict.fromkeys(("stated_capacity", "rounding"), pa.string()),
}
# These are null unless the instance has a best-known value. Older folders do not have them.
BEST_KNOWN = {"best_known": pa.float64(), "best_known_scaled": pa.int64(), "best_known_source": pa.string()}
_LISTS = {
    "profits_scaled": pa.list_(pa.int64()),
    "weights_scaled": pa.list_(pa.int64()),
    "item_names": pa.list_(pa.string()),
    "item_positions": pa.list_(pa.int32()),
}
_TYPES: dict[Any, pa.DataType] = {
    bool: pa.bool_(),
    int: pa.int64(),
    str: pa.string(),
    list[int]: pa.list_(pa.int64()),
    list[str]: pa.list_(pa.string()),
}
# These are null for other problems. A folder that was written before a problem existed does not have its columns.
_PROBLEM_TYPES: list[type[Problem]] = [*PROBLEMS.values(), PluginProblem]
_BY_PROBLEM = {name: _TYPES[kind] for problem in _PROBLEM_TYPES for name, kind in problem.own_columns.items()}
SCHEMA = pa.schema(_OWN | OPTIMUM | _LISTS | _BY_PROBLEM | BEST_KNOWN)
FEATURES = [*_OWN, *OPTIMUM, "minimize"]


def stated_optimum(instance: Instance) -> int | None:
    if instance.optimum is None:
        return None
    return min(SUM_LIMIT, scale_one(instance.optimum, instance.problem.profit_decimals, ROUND_HALF_EVEN))


def _best_known(key: str, decimals: int, supplied: Reference | None) -> dict[str, Any]:
    """Return the columns for the suite's value or for ours. Ours are all of instances whose profit is maximised."""
    references = [each for each in (supplied, find_reference(key)) if each and not each.is_proved]
    if not references:
        return {}
    reference = max(references, key=lambda each: each.value)
    return {
        "best_known": float(reference.value),
        "best_known_scaled": scaled_value(reference, decimals),
        "best_known_source": reference.credit,
    }


def _row(key: str, instance: Instance, optimum: Optimum, supplied: Reference | None) -> dict[str, Any]:
    problem = instance.problem
    return {
        "instance": instance.name,
        "instance_id": key,
        "problem": problem.kind,
        "family": instance.family,
        "source": instance.source,
        "items": problem.size,
        "groups": problem.groups,
        "stated_optimum_scaled": stated_optimum(instance),
        "rounding": problem.rounding or None,
        **problem.columns(),
        **optimum.columns(problem.profit_decimals),
        **_best_known(key, problem.profit_decimals, supplied),
        "item_names": instance.item_names,
        "item_positions": instance.positions,
    }


def write_instances(
    folder: Folder, instances: dict[str, Instance], optima: dict[str, Optimum], best_known: list[dict[str, Any]]
) -> None:
    """`best_known` has the rows of the suite's file of best-known values."""
    supplied = {row["instance_id"]: Reference(Decimal(row["value"]), False, row["source"]) for row in best_known}
    rows = (_row(key, instance, optima[key], supplied.get(key)) for key, instance in instances.items())
    at_once = max(1, _ITEMS_PER_ROW_GROUP // (100 + max(instance.problem.data_size for instance in instances.values())))
    with folder.writing(INSTANCES) as file, parquet_writer(file, SCHEMA) as writer:
        while group := list(islice(rows, at_once)):
            writer.write_table(pa.Table.from_pylist(group, SCHEMA))


def stored_problems(folder: Folder, keys: Container[str] | None = None) -> Iterator[tuple[str, Problem]]:
    """Yield the stored problems with their content hashes: all of them, or only those in `keys`."""
    with folder.open(INSTANCES) as file:
        yield from ((row["instance_id"], problem) for row, problem in problem_rows(file, keys))
