"""The Slurm job that this process is in, and its nodes."""

import math
import os
import re
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

from pipeline._common.errors import ClusterError
from pipeline._slurm.commands import MIB, ask, read_time, saving_seconds, show

_ASK_EVERY = 30  # seconds
_ANSWER_SECONDS = 10


@dataclass(frozen=True)
class Node:
    name: str
    cores: int
    memory: int

    def address(self) -> str:
        """Return the node's address. Slurm's name for a node need not be one that resolves."""
        return show("node", self.name)[0].get("NodeAddr", self.name)


def cores_by_node(text: str) -> list[int]:
    """Expand a list such as Slurm's `16(x2),8`."""
    runs = re.findall(r"(\d+)(?:\(x(\d+)\))?", text)
    return [int(cores) for cores, times in runs for _ in range(int(times or 1))]


def _memory(cores: int) -> int:
    megabytes = int(os.environ.get("SLURM_MEM_PER_NODE", 0)) or cores * int(os.environ.get("SLURM_MEM_PER_CPU", 0))
    return megabytes * MIB or psutil.virtual_memory().total


def allocated_nodes(max_cores: int | None) -> list[Node]:
    """Return the job's nodes, with this one first, and with at most `max_cores` of each."""
    names = ask("scontrol", "show", "hostnames", os.environ["SLURM_JOB_NODELIST"]).split()
    cores = cores_by_node(os.environ["SLURM_JOB_CPUS_PER_NODE"])
    # A job may be given more than it asked for: whole nodes, or both threads of a core.
    if "SLURM_CPUS_PER_TASK" in os.environ and int(os.environ.get("SLURM_NTASKS", len(names))) == len(names):
        cores = [min(count, int(os.environ["SLURM_CPUS_PER_TASK"])) for count in cores]
    nodes = [
        Node(name, min(count, max_cores or count), _memory(count)) for name, count in zip(names, cores, strict=True)
    ]
    return sorted(nodes, key=lambda node: node.name != os.environ["SLURMD_NODENAME"])


class SlurmJob:
    """This keeps track of the job's time. Slurm's warning signal may come a minute early, or not be asked for."""

    def __init__(self) -> None:
        if not {"SLURM_JOB_ID", "SLURMD_NODENAME"} <= os.environ.keys():
            raise ClusterError("--here is for the script of a Slurm job; without it, this command submits one")
        self.id = os.environ["SLURM_JOB_ID"]
        if "SLURM_ARRAY_TASK_ID" in os.environ:  # one task's plain id stands for the whole array
            self.id = f"{os.environ['SLURM_ARRAY_JOB_ID']}_{os.environ['SLURM_ARRAY_TASK_ID']}"
        self.round = 1 + int(os.environ.get("SLURM_RESTART_COUNT", 0))
        self.is_running = True
        self.is_preempted = False
        self.saving_seconds = 0.0
        self._end = math.inf
        self._asked = -math.inf
        self.refresh()

    def refresh(self) -> None:
        """Ask Slurm for the job's state. If it does not answer, its last answer stands."""
        fields = "--Format=State:30,TimeLeft:30,TimeLimit:30,StartTime:30,PreemptTime:30"
        with suppress(ClusterError, ValueError):
            answer = ask("squeue", "--noheader", "--states=all", f"--jobs={self.id}", fields, timeout=_ANSWER_SECONDS)
            state, left, limit, started, preempted = answer.split()
            self.is_running = state in ("RUNNING", "CONFIGURING", "RESIZING")
            self.is_preempted = preempted.isdigit() and started.isdigit() and int(preempted) >= int(started)
            self.saving_seconds = saving_seconds(read_time(limit))
            self._end = time.monotonic() + (0 if left == "INVALID" else read_time(left))
        self._asked = time.monotonic()

    def _is_late(self) -> bool:
        return time.monotonic() >= self._end - self.saving_seconds

    def must_stop(self) -> bool:
        if self._is_late() or time.monotonic() - self._asked > _ASK_EVERY:
            self.refresh()  # the limit may have been changed
        return self._is_late() or self.is_preempted

    def requeue(self) -> None:
        ask("scontrol", "requeue", self.id)
