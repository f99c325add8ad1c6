"""Slurm's commands, and its way of writing a length of time."""

import math
import os
import re
import subprocess

from pipeline._common.errors import ClusterError
from solvers import InputError
from solvers._runs.budget import parse_seconds

_ANSWER_SECONDS = 120
_WITH_DAYS = re.compile(r"(\d+)-(\d+)(?::(\d+))?(?::(\d+))?")
_WITHOUT_DAYS = re.compile(r"(?:(\d+):(?=\d+:))?(\d+)(?::(\d+))?")


def ask(*command: str, patience: float = _ANSWER_SECONDS) -> str:
    # Users set these variables to filter and lay out what the commands print.
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("SQUEUE_", "SINFO_"))}
    environment["SLURM_TIME_FORMAT"] = "%s"
    try:
        done = subprocess.run(
            command, env=environment, capture_output=True, text=True, errors="replace", timeout=patience
        )
    except FileNotFoundError:
        raise ClusterError(f"there is no `{command[0]}` here; use this command on a Slurm login node") from None
    except subprocess.TimeoutExpired:
        raise ClusterError(f"Slurm did not answer `{command[0]}` in {patience:g} s") from None
    if done.returncode:
        raise ClusterError(f"`{command[0]}` failed: {' '.join(done.stderr.split())}")
    return done.stdout


def read_time(text: str) -> float:
    """Seconds, from Slurm's MINUTES, MM:SS, HH:MM:SS or D-HH[:MM[:SS]], or from a suite's '90m' or '8h'."""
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
    """Rounded up to whole minutes, as Slurm would."""
    hours, minutes = divmod(math.ceil(seconds / 60), 60)
    return f"{hours:02}:{minutes:02}:00"


def saving_seconds(limit: float) -> float:
    """How long before its time limit a job stops working, to save and requeue itself."""
    return min(120.0, limit / 4)
