"""Sizing, writing and submitting the job."""

import hashlib
import os
from pathlib import Path

from pipeline._api.run import SUMMARY, results_folder, show_notes
from pipeline._common.errors import ClusterError
from pipeline._common.text import one_line, say, warn
from pipeline._execute.ray.connect import usable_ray
from pipeline._execute.ray.overrides import FIRST_WITH_TOKENS, release, require_tested
from pipeline._slurm.commands import ask, write_time
from pipeline._slurm.demand import demand_of
from pipeline._slurm.partition import find_partition
from pipeline._slurm.request import Request
from pipeline._slurm.script import job_script
from pipeline._slurm.sizing import Size, Wishes, choose_size, doubt_about
from pipeline._store.folder import Folder
from pipeline._store.lock import has_driver, in_use
from pipeline._suite.load import load_suite
from solvers._runs.budget import format_bytes

_SCRIPT = "job.sh"


def _check_ray() -> None:
    version = usable_ray()
    require_tested(version)
    if release(version) < FIRST_WITH_TOKENS:
        warn(f"Ray {version} has no tokens, so whoever can reach the job's nodes can run code as you; 2.52 has them")


def _job_folder(folder: Folder, name: str) -> Path:
    """For the script and its logs."""
    if folder.is_local:
        return Path(folder.path("slurm")).resolve()
    return Path(f"slurm-{name}-{hashlib.sha256(str(folder).encode()).hexdigest()[:6]}").resolve()


def _refuse_a_second_job(folder: Folder, script: Path) -> None:
    for line in ask("squeue", "--all", "--noheader", f"--user={os.getuid()}", "--format=%i %T %o").splitlines():
        job, state, command = line.split(" ", 2)
        if command == str(script) and state != "COMPLETING":
            raise ClusterError(f"job {job} is already queued or at work on {folder}; wait for it, or `scancel {job}`")
    if has_driver(folder):
        raise in_use(folder)


def _describe(size: Size) -> str:
    memory = f" and {format_bytes(size.memory)}" if size.memory else ""
    return f"{size.nodes} node(s) with {size.cores} core(s){memory} each, for {write_time(size.seconds)} at a time"


def submit(
    name: str,
    out: str | None,
    wishes: Wishes,
    partition: str | None,
    options: list[str],
    retry_failed: bool,
    dry_run: bool,
) -> str:
    """The job's id, or in a dry run its script; empty if there is nothing to do."""
    _check_ray()
    suite = load_suite(name)
    folder = results_folder(suite, out)
    show_notes(suite.notes)
    demand = demand_of(suite, folder, retry_failed)
    if not demand.runs and folder.exists(SUMMARY):
        say(f"Nothing to run: every run is stored in {folder}, so no job is submitted")
        return ""

    nodes = find_partition(partition)
    size = choose_size(demand, nodes, wishes)
    say(
        f"{one_line(suite.name)}: {demand.runs:,} runs to do, at a rough guess {write_time(demand.seconds)} on one core"
    )
    say(f"Asking {nodes.name} for {_describe(size)}")
    if doubt := doubt_about(size, demand):
        warn(doubt)
    home = _job_folder(folder, suite.name)
    command = Request(name, folder.location, retry_failed).command("slurm", "--here")
    script = job_script(suite.name, size, home, options, command)
    if dry_run:
        return script

    _refuse_a_second_job(folder, home / _SCRIPT)
    Folder(home).write(_SCRIPT, os.fsencode(script))
    job = ask("sbatch", "--parsable", str(home / _SCRIPT)).split()[-1].partition(";")[0]
    say(f"Submitted job {job}, which requeues itself until the suite is done; `scancel {job}` stops it")
    say(f"Its script and log are in {home}; `pipeline status {folder}` shows how far it is")
    return f"{job}\n"
