"""What the user asked of the job, through our flags, through options for `sbatch`, or through SBATCH_* variables."""

import argparse
import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from pipeline._slurm.commands import read_memory, read_time
from solvers import InputError


@dataclass(frozen=True)
class JobOptions:
    """None leaves the choice to us or to the cluster. `cores` and `memory`, in bytes, are for each node."""

    nodes: int | None = None
    cores: int | None = None
    memory: int | None = None
    seconds: float | None = None
    memory_per_core: int | None = None
    partition: str | None = None
    account: str | None = None
    qos: str | None = None
    for_sbatch: tuple[str, ...] = ()  # These follow our own options unchanged, so they win.


def _count(text: str) -> int | None:
    """Of a range such as 2-4, the job is sure of only the first number."""
    match = re.match(r"\d+", text)
    return int(match[0]) if match else None


def _finite_time(text: str) -> float | None:
    seconds = read_time(text)
    return seconds if 0 < seconds < math.inf else None


def _size(text: str) -> int | None:
    """For `sbatch`, 0 means all of a node's memory."""
    return None if re.fullmatch(r"0+[KMGT]?", text) else read_memory(text)


# For each field of JobOptions, these are the names of sbatch's option, its variable, and the function that reads it.
_SBATCH: dict[str, tuple[list[str], str, Callable[[str], Any]]] = {
    "nodes": (["--nodes", "-N"], "", _count),
    "cores": (["--cpus-per-task", "-c"], "", _count),
    "memory": (["--mem"], "SBATCH_MEM_PER_NODE", _size),
    "memory_per_core": (["--mem-per-cpu"], "SBATCH_MEM_PER_CPU", _size),
    "seconds": (["--time", "-t"], "SBATCH_TIMELIMIT", _finite_time),
    "partition": (["--partition", "-p"], "SBATCH_PARTITION", str),
    "account": (["--account", "-A"], "SBATCH_ACCOUNT", str),
    "qos": (["--qos", "-q"], "SBATCH_QOS", str),
}


class _SbatchParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"in the options for sbatch, {message}")


def parsed(source: str, text: str | None, parse: Callable[[str], Any]) -> Any:
    """Read the value of a flag or a variable, and name that source if the value is wrong."""
    try:
        return None if text is None else parse(text)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _from_sbatch_options(words: tuple[str, ...]) -> dict[str, Any]:
    parser = _SbatchParser(add_help=False)
    for field, (names, _, _) in _SBATCH.items():
        parser.add_argument(*names, dest=field)
    found = vars(parser.parse_known_args(words)[0])
    return {field: parsed(names[0], found[field], read) for field, (names, _, read) in _SBATCH.items() if found[field]}


def resolve_options(flags: JobOptions) -> JobOptions:
    """Merge the three sources. An option for `sbatch` wins over our flag, and either wins over a variable."""
    given = {field: getattr(flags, field) for field in _SBATCH if getattr(flags, field)}
    for_sbatch = _from_sbatch_options(flags.for_sbatch)
    if "memory_per_core" in for_sbatch:
        given["memory"] = None
    given |= for_sbatch
    if given.keys() & {"memory", "memory_per_core"}:  # They are two ways to say one thing.
        given = {"memory": None, "memory_per_core": None} | given
    for field, (_, variable, read) in _SBATCH.items():
        if field not in given and (text := os.environ.get(variable)):
            given[field] = parsed(variable, text, read)
    return replace(flags, **given)
