"""The largest job that a site will start: the limits of the partition, its nodes, the QOS and the account."""

import math
import os
import pwd
import re
from collections import Counter
from dataclasses import dataclass, replace

from pipeline._common.errors import ClusterError
from pipeline._common.text import warn
from pipeline._slurm.commands import MIB, ask, read_memory, read_time, show
from pipeline._slurm.options import JobOptions
from solvers._common.errors import unknown

_ACCOUNTING_SECONDS = 20
_LIMIT_FIELDS = ["MaxWall", "MaxTRES", "MaxTRESPerNode", "GrpTRES"]

Record = dict[str, str]


@dataclass(frozen=True)
class JobLimits:
    """Memory is in bytes. `cores` and `memory` are for each node, and go by the partition's commonest kind of node."""

    partition: str
    nodes: float
    cores: float
    memory: float
    seconds: float
    memory_share: int | None  # A node's memory divided by its cores. It is None where Slurm is not told of memory.
    min_nodes: int = 1
    memory_per_core: float = math.inf
    job_cores: float = math.inf  # on all nodes together
    job_memory: float = math.inf


def _number(record: Record, name: str) -> float:
    """Slurm writes UNLIMITED, 0 or nothing where there is no limit."""
    text = record.get(name, "")
    return (int(text) if text.isdigit() else 0) or math.inf


def _find_partition(names: str | None) -> Record:
    """Return the partition of that name, the first of a list of names, or else the default partition."""
    partitions = {record["PartitionName"]: record for record in show("partition")}
    names = names or next((name for name, record in partitions.items() if record["Default"] == "YES"), None)
    if not names:
        raise ClusterError(f"this cluster has no default partition; give --partition, one of: {', '.join(partitions)}")
    first = names.split(",")[0]
    if first not in partitions:
        raise ClusterError(unknown("partition", first, partitions))
    return partitions[first]


def _usable(node: Record) -> tuple[int, int]:
    """Return a node's cores and its MiB of memory, without those that are kept for the system."""
    kept_cores = int(node.get("CoreSpecCount", 0)) * int(node["ThreadsPerCore"])
    cores = int(node.get("CPUEfctv") or int(node["CPUTot"]) - kept_cores)  # Before 22.05 there is no CPUEfctv.
    return cores, int(node["RealMemory"]) - int(node.get("MemSpecLimit", 0))


def _partition_limits(partition: Record, config: Record, qos_flags: str) -> JobLimits:
    name = partition["PartitionName"]
    kinds = Counter(_usable(node) for node in show("node") if name in node.get("Partitions", "").split(","))
    if not kinds:
        raise ClusterError(f"the partition {name} has no nodes; give another --partition")
    (cores, megabytes), count = kinds.most_common(1)[0]
    memory = megabytes * MIB if megabytes > 1 else None
    # A partition's own limit on memory, of either kind, replaces the cluster's.
    has_own = min(_number(partition, "MaxMemPerNode"), _number(partition, "MaxMemPerCPU")) < math.inf
    memory_limits = partition if has_own else config
    return JobLimits(
        partition=name,
        nodes=count if "PartitionMaxNodes" in qos_flags else min(count, _number(partition, "MaxNodes")),
        cores=min(cores, _number(partition, "MaxCPUsPerNode")),
        memory=min(memory or math.inf, _number(memory_limits, "MaxMemPerNode") * MIB),
        seconds=math.inf if "PartitionTimeLimit" in qos_flags else read_time(partition["MaxTime"]),
        memory_share=memory // cores if memory else None,
        min_nodes=1 if "PartitionMinNodes" in qos_flags else max(1, int(partition["MinNodes"])),
        memory_per_core=_number(memory_limits, "MaxMemPerCPU") * MIB,
    )


def _accounting(*query: str, fields: list[str]) -> list[Record]:
    command = "sacctmgr", "--noheader", "--parsable2", "show", *query, f"format={','.join(fields)}"
    lines = ask(*command, timeout=_ACCOUNTING_SECONDS).splitlines()
    return [dict(zip(fields, line.split("|"), strict=True)) for line in lines if line.count("|") == len(fields) - 1]


def _association(cluster: str, partition: str, account: str | None) -> Record:
    """Return the record that ties this user to the account. It is empty if there is none."""
    user = pwd.getpwuid(os.getuid()).pw_name
    if not account:
        users = _accounting("user", user, f"cluster={cluster}", fields=["DefaultAccount"])
        account = users[0]["DefaultAccount"] if users else ""
    fields = ["Account", "Partition", "QOS", "DefaultQOS", *_LIMIT_FIELDS]
    records = _accounting("association", f"user={user}", f"cluster={cluster}", fields=fields)
    by_partition = {record["Partition"]: record for record in records if record["Account"] == account.lower()}
    return by_partition.get(partition) or by_partition.get("", {})


def _policies(config: Record, partition: Record, options: JobOptions) -> tuple[list[Record], str]:
    """Return the records whose limits apply to the job, the strongest first, and the flags of the job's QOS."""
    if "limits" not in config.get("AccountingStorageEnforce", ""):
        return [], ""
    try:
        association = _association(config["ClusterName"], partition["PartitionName"], options.account)
        every_qos = _accounting("qos", fields=["Name", "Flags", "MaxTRESPerUser", *_LIMIT_FIELDS])
    except ClusterError as error:
        warn(f"the job is sized without the limits of its QOS and account, because {error}")
        return [], ""
    by_name = {record["Name"]: record for record in every_qos}
    allowed = association.get("QOS", "")
    name = options.qos or association.get("DefaultQOS") or (allowed if allowed in by_name else "normal")
    of_job = by_name.get(name.lower(), {})
    of_partition = by_name.get(partition["QoS"], {})
    flags = of_job.get("Flags", "")
    in_order = [of_job, of_partition] if "OverPartQOS" in flags else [of_partition, of_job]
    return [*in_order, association], flags


def _within(limits: JobLimits, policies: list[Record]) -> JobLimits:
    """Add the limits of QOSs and of the account. For each limit, Slurm takes the first record that sets it."""
    stated: dict[tuple[str, str], float] = {}
    for record in reversed(policies):
        if record.get("MaxWall"):
            stated["MaxWall", "time"] = read_time(record["MaxWall"])
        for field, text in record.items():
            for resource, amount in re.findall(r"(?:^|,)(cpu|mem|node)=([1-9][^,]*)", text):
                stated[field, resource] = read_memory(amount) if resource == "mem" else int(amount)

    def least(resource: str, *fields: str) -> float:
        # A limit of 0 allows no job of any size, and Slurm says so when it holds the job.
        return min(stated.get((field, resource)) or math.inf for field in fields)

    in_all = "MaxTRES", "MaxTRESPerUser", "GrpTRES"
    return replace(
        limits,
        nodes=min(limits.nodes, least("node", *in_all)),
        cores=min(limits.cores, least("cpu", "MaxTRESPerNode")),
        memory=min(limits.memory, least("mem", "MaxTRESPerNode")),
        seconds=min(limits.seconds, least("time", "MaxWall")),
        job_cores=least("cpu", *in_all),
        job_memory=least("mem", *in_all),
    )


def find_limits(options: JobOptions) -> JobLimits:
    """Ask Slurm for the limits on a job with these options."""
    config = dict(re.findall(r"^(\w+) *= (.*)$", ask("scontrol", "show", "config"), re.MULTILINE))
    partition = _find_partition(options.partition)
    policies, qos_flags = _policies(config, partition, options)
    return _within(_partition_limits(partition, config, qos_flags), policies)
