"""How much to ask Slurm for. A poor guess costs only time, since a job that runs out of it goes on in another."""

import math
from dataclasses import dataclass

from pipeline._common.errors import ClusterError
from pipeline._slurm.commands import saving_seconds, write_time
from pipeline._slurm.demand import Demand
from pipeline._slurm.partition import Partition
from solvers._runs.budget import format_bytes

_AIM_SECONDS = 300  # of work for each core
_SPARE_SECONDS = 1800  # to start Ray, compile and report, and for a guess that is too low
_MOST_SECONDS = 8 * 3600  # shorter jobs start sooner
_MOST_NODES = 4
_DRIVER_BYTES = 2**31
_WORKER_BYTES = 2**29  # beside its run's own
_RUN_BYTES = 2**31  # what the exact solvers allow themselves without a budget


@dataclass(frozen=True)
class Wishes:
    """None leaves the choice to us."""

    nodes: int | None = None
    cores: int | None = None
    memory: int | None = None
    seconds: float | None = None


@dataclass(frozen=True)
class Size:
    nodes: int
    cores: int  # on each node
    memory: int | None  # on each node
    seconds: float


def _cores_that_fit(demand: Demand, partition: Partition, wishes: Wishes) -> int:
    """Only a budget counts here. Without one, few runs come near what they may take."""
    memory = wishes.memory or partition.memory
    if not memory:
        return partition.cores
    cores = (memory - _DRIVER_BYTES) // (_WORKER_BYTES + demand.memory_budget)
    if cores < 1 and demand.memory_budget > memory:
        raise ClusterError(
            f"a run's memory budget is {format_bytes(demand.memory_budget)}, but a node of {partition.name} would "
            f"have {format_bytes(memory)}; lower the budget, or give another --partition or --memory"
        )
    return max(1, min(partition.cores, cores))


def _memory(demand: Demand, partition: Partition, cores: int) -> int | None:
    if partition.memory is None:
        return None
    if demand.memory_budget:
        return min(partition.memory, _DRIVER_BYTES + cores * (_WORKER_BYTES + demand.memory_budget))
    # More than the cores' share of the node would keep other jobs off the rest of it.
    share = partition.memory // partition.cores
    each = max(_WORKER_BYTES, min(share, _WORKER_BYTES + _RUN_BYTES))
    return min(partition.memory, _DRIVER_BYTES + cores * each)


def _seconds(demand: Demand, partition: Partition, cores: int) -> float:
    likely = min(_MOST_SECONDS, 2 * demand.seconds / cores + _SPARE_SECONDS)
    for_one_run = max(2 * demand.longest, 1.1 * demand.time_budget) + _SPARE_SECONDS
    return min(partition.longest, max(likely, for_one_run))


def choose_size(demand: Demand, partition: Partition, wishes: Wishes) -> Size:
    wanted = max(1, math.ceil(demand.seconds / _AIM_SECONDS))
    if not demand.splits:
        wanted = min(wanted, demand.runs)
    most_cores = wishes.cores or _cores_that_fit(demand, partition, wishes)
    nodes = wishes.nodes or min(math.ceil(wanted / most_cores), partition.nodes, _MOST_NODES)
    cores = wishes.cores or min(most_cores, math.ceil(wanted / nodes))
    memory = wishes.memory or _memory(demand, partition, cores)
    return Size(nodes, cores, memory, wishes.seconds or _seconds(demand, partition, nodes * cores))


def doubt_about(size: Size, demand: Demand) -> str | None:
    if demand.time_budget <= size.seconds - saving_seconds(size.seconds):
        return None
    return (
        f"a run's time budget is {demand.time_budget:,g} s, and one that uses it all cannot finish in a job of "
        f"{write_time(size.seconds)}; give a longer --time"
    )
