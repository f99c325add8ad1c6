"""Reading the instances.parquet of a results folder or a bundle. It holds every type of problem exactly."""

from collections.abc import Container, Iterator
from pathlib import Path
from typing import IO, Any

from pipeline._instances.instance import Instance
from pipeline._plugins.origin import OwnCode
from pipeline._plugins.problems import PluginProblem, code_of
from solvers import InputError
from solvers._common.numbers import unscale
from solvers._problems import PROBLEMS, Problem

_NUMBERS = ("profits_scaled", "weights_scaled")
_OF_ITEMS = ("item_names", "item_positions")


def problem_rows(
    file: IO[bytes], keys: Container[str] | None = None, with_items: bool = False
) -> Iterator[tuple[dict[str, Any], Problem]]:
    """Yield each row with its problem, or only those with these content hashes.

    A row has the items' names and positions only if `with_items`, since they are slow to convert.
    """
    from pipeline._common.parquet import open_parquet

    left_out = _NUMBERS if with_items else _NUMBERS + _OF_ITEMS
    for batch in open_parquet(file).iter_batches(16, use_threads=False):
        described = [name for name in batch.schema.names if name not in left_out]
        for k, row in enumerate(batch.select(described).to_pylist()):
            if keys is None or row["instance_id"] in keys:
                numbers = {name: batch[name][k].values.to_numpy() for name in _NUMBERS}
                yield row, PROBLEMS.get(row["problem"], PluginProblem).from_columns(row | numbers)


def holds_stored_instances(path: Path) -> bool:
    """Return whether this is such a file, and not a user's table of items."""
    if path.suffix != ".parquet":
        return False
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        return {"instance_id", *_NUMBERS} <= set(pq.read_schema(path).names)
    except (OSError, pa.ArrowException):
        return False  # The reader of tables says what is wrong with it.


def _instance(row: dict[str, Any], problem: Problem) -> Instance:
    if problem.identity() != row["instance_id"]:
        raise InputError(f"the numbers of {row['instance']} are not those that its instance_id stands for")
    if row["rounding"]:
        problem.rounding = row["rounding"]
    stated = row["stated_optimum_scaled"]
    optimum = None if stated is None else unscale(stated, problem.profit_decimals)
    names, positions = (None if row[name] is None else tuple(row[name]) for name in _OF_ITEMS)
    return Instance(row["instance"], problem, row["family"], row["source"], optimum, names, positions)


def read_stored(path: Path) -> list[Instance]:
    import pyarrow as pa

    try:
        with path.open("rb") as file:
            return [_instance(row, problem) for row, problem in problem_rows(file, with_items=True)]
    except (InputError, OSError, pa.ArrowException) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def stored_codes(path: Path) -> list[OwnCode]:
    """Return the code of each custom problem in the file."""
    import pyarrow.parquet as pq

    if "problem_code" not in pq.read_schema(path).names:
        return []
    texts = pq.read_table(path, columns=["problem_code"], use_threads=False)["problem_code"].drop_null().unique()
    return [code_of(text) for text in texts.to_pylist()]
