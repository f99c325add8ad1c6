"""What a partition's nodes have to offer."""

import os
from dataclasses import dataclass

from pipeline._common.errors import ClusterError
from pipeline._slurm.commands import ask, read_time
from solvers._common.errors import unknown


@dataclass(frozen=True)
class Partition:
    """Described by its commonest kind of node."""

    name: str
    nodes: int
    cores: int
    memory: int | None  # None where Slurm is not told of it
    longest: float


def find_partition(name: str | None) -> Partition:
    """The one of that name, the first of a list of them, or else the one that `sbatch` would use."""
    name = name or os.environ.get("SBATCH_PARTITION")
    kinds: dict[str, list[Partition]] = {}
    for line in ask("sinfo", "--all", "--noheader", "--exact", "--format=%P %D %c %m %l").splitlines():
        title, nodes, cores, megabytes, longest = line.split()
        if title.endswith("*"):
            title = title.removesuffix("*")
            name = name or title
        if int(nodes):
            memory = int(megabytes) * 2**20 if int(megabytes) > 1 else None
            kinds.setdefault(title, []).append(Partition(title, int(nodes), int(cores), memory, read_time(longest)))
    if not name:
        raise ClusterError(f"this cluster has no default partition; give --partition, one of: {', '.join(kinds)}")
    first = name.split(",")[0]
    if first not in kinds:
        raise ClusterError(unknown("partition", first, kinds))
    return max(kinds[first], key=lambda kind: kind.nodes)
