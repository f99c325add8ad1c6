"""Burkardt's sets: four files with one number a line."""

import re
from pathlib import Path

from pipeline._instances.formats.lines import columns_of, split_lines, stated_optimum
from pipeline._instances.instance import Instance
from pipeline._instances.options import ReadOptions
from pipeline._instances.reading import CapacitySource, Reading
from pipeline._instances.text import decode, read_bytes
from solvers import InputError, Knapsack
from solvers._common.numbers import Number

BURKARDT = re.compile(r"(.+)_([cwps])\.txt")


def read_burkardt(path: Path, stem: str, options: ReadOptions) -> Instance:
    """Return the capacity, weights, profits and, optionally, an optimal selection."""

    def column(letter: str) -> list[Number]:
        part = path.with_name(f"{stem}_{letter}.txt")
        try:
            return columns_of(split_lines(decode(read_bytes(part))[0]), 1, "one number", options)[0]
        except InputError as error:
            raise InputError(f"its part {part.name}: {error}") from None

    capacity = column("c")
    weights = column("w")
    profits = column("p")
    if len(capacity) != 1:
        raise InputError(f"its part {stem}_c.txt has {len(capacity)} numbers; expected the capacity alone")
    problem = Knapsack(profits, weights, capacity[0])
    taken = [str(bit) for bit in column("s")] if path.with_name(f"{stem}_s.txt").is_file() else []
    optimum = stated_optimum(profits, weights, capacity[0], taken) if len(taken) == len(profits) else None
    roles = {"profit": f"{stem}_p.txt", "weight": f"{stem}_w.txt"}
    reading = Reading("Burkardt", roles, CapacitySource("file", f"{stem}_c.txt"))
    return Instance(stem, problem, optimum=optimum, reading=reading)
