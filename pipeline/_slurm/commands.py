"""Slurm's commands, and its ways of writing a time and an amount of memory."""

import math
import os
import re
import subprocess

from pipeline._common.errors import ClusterError
from solvers import InputError
from solvers._runs.budget import parse_bytes, parse_seconds

MIB = 2**20
_ANSWER_SECONDS = 120
# These tell Slurm's commands how to reach the cluster. In a job, the other SLURM_* variables describe that job.
_CLIENT_SETTINGS = ("SLURM_CONF", "SLURM_CLUSTERS", "SLURM_JWT", "SLURM_SACK_")
_WITH_DAYS = re.compile(r"(\d+)-(\d+)(?::(\d+))?(?::(\d+))?")
_WITHOUT_DAYS = re.compile(r"(?:(\d+):(?=\d+:))?(\d+)(?::(\d+))?")


def _outside_any_job() -> dict[str, str]:
    """Return our environment without the description of the job that we may be in, such as one from `salloc`.

    A new job would inherit that description, and its steps would then ask for the resources of the old one.
    """
    environment = dict(os.environ)
    if "SLURM_JOB_ID" in environment:
        for name in os.environ:
            if name.startswith(("SLURM_", "SLURMD_")) and not name.startswith(_CLIENT_SETTINGS):
                del environment[name]
    return environment


def run_command(*command: str, timeout: float = _ANSWER_SECONDS) -> subprocess.CompletedProcess[str]:
    """Run one of Slurm's commands, and raise ClusterError if it fails."""
    if command[0] == "sbatch":
        environment = _outside_any_job()
    else:
        # Users set these variables to filter and lay out what `squeue` prints.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
        environment["SLURM_TIME_FORMAT"] = "%s"
    try:
        done = subprocess.run(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=timeout,
        )
    except FileNotFoundError:
        raise ClusterError(f"there is no `{command[0]}` here; use this command on a Slurm login node") from None
    except subprocess.TimeoutExpired:
        raise ClusterError(f"Slurm did not answer `{command[0]}` in {timeout:g} s") from None
    if done.returncode:
        raise ClusterError(f"`{command[0]}` failed: {' '.join((done.stderr or done.stdout).split())}")
    return done


def ask(*command: str, timeout: float = _ANSWER_SECONDS) -> str:
    """Return what one of Slurm's commands prints."""
    return run_command(*command, timeout=timeout).stdout


def show(*what: str) -> list[dict[str, str]]:
    """Return the records of `scontrol show`. A value ends at its first space."""
    lines = ask("scontrol", "--all", "--oneliner", "show", *what).splitlines()
    # Free text, such as a node's Reason, comes late in a line. Reversing keeps it from replacing an earlier field.
    return [dict(reversed(re.findall(r"(?:^| )(\w+)=(\S*)", line))) for line in lines if "=" in line]


def read_memory(text: str) -> int:
    """Return the bytes in Slurm's 64G, in a plain number of MiB, or in a suite's '64GiB'."""
    if text.isdigit():
        return parse_bytes(f"{text}MiB")
    if match := re.fullmatch(r"([\d.]+)([KMGTP])", text.upper()):
        return parse_bytes(f"{float(match[1]) * 1024 ** 'KMGTP'.index(match[2]):f}KiB")
    return parse_bytes(text)


def read_time(text: str) -> float:
    """Return the seconds in Slurm's MINUTES, MM:SS, HH:MM:SS or D-HH[:MM[:SS]], or in a suite's '90m' or '8h'."""
    if text.lower() in ("unlimited", "infinite", "not_set"):
        return math.inf
    if match := _WITH_DAYS.fullmatch(text):
        days, hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if match := _WITHOUT_DAYS.fullmatch(text):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return (hours * 60 + minutes) * 60 + seconds
    try:
        return parse_seconds(text)
    except InputError:
        raise InputError(f"{text!r} is not a time such as '90m', '8h', '08:00:00' or '2-00'") from None


def write_time(seconds: float) -> str:
    """Write a time as HH:MM:SS. It is rounded up to whole minutes, as Slurm would round it."""
    hours, minutes = divmod(math.ceil(seconds / 60), 60)
    return f"{hours:02}:{minutes:02}:00"


def saving_seconds(limit: float) -> float:
    """Return how long before its time limit a job stops working, in order to save and requeue itself."""
    return min(120.0, limit / 4)
