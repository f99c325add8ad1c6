"""plan.parquet lists the runs of a suite.

In memory, the texts that repeat are dictionary-encoded, because `params` alone can take 200 bytes for each run.
"""

from typing import TYPE_CHECKING, Any

import pyarrow as pa

from pipeline._common.parquet import open_parquet
from pipeline._plan.identity import canonical
from pipeline._store.folder import Folder
from pipeline._store.schema import PLAN, conformed, parquet_writer

if TYPE_CHECKING:
    from pipeline._plan.columns import Plan
    from pipeline._suite.load import Suite

PLANNED = "plan.parquet"
ROWS_AT_ONCE = 50_000
_ENCODED = ["instance", "problem", "solver", "params"]


def _encoded(values: list[Any], codes: Any) -> pa.Array:
    return pa.array(values, pa.string()).dictionary_encode().take(codes)


def plan_table(plan: "Plan", suite: "Suite") -> pa.Table:
    instances = suite.instances.values()
    columns = [
        plan.run_ids,
        _encoded([instance.name for instance in instances], plan.instance),
        _encoded(plan.keys, plan.instance),
        _encoded([instance.problem.kind for instance in instances], plan.instance),
        _encoded([recipe.origin.name for recipe in plan.recipes], plan.recipe),
        _encoded(plan.labels, plan.label),
        _encoded([canonical(recipe.params) for recipe in plan.recipes], plan.recipe),
        plan.repeat,
        plan.seed,
    ]
    return pa.table(columns, names=PLAN.names)


def write_plan(folder: Folder, table: pa.Table) -> None:
    with folder.writing(PLANNED) as file, parquet_writer(file, PLAN) as writer:
        for start in range(0, len(table), ROWS_AT_ONCE):
            writer.write_table(conformed(table.slice(start, ROWS_AT_ONCE), PLAN))


def read_plan(folder: Folder) -> pa.Table:
    with folder.open(PLANNED) as file:
        return open_parquet(file, _ENCODED).read(use_threads=False)
