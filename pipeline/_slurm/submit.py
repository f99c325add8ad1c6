"""Sizing, writing and submitting the job, and reporting what Slurm made of it."""

import hashlib
import math
import os
import re
import shlex
import time
from itertools import chain
from pathlib import Path

from pipeline._api.run import SUMMARY, results_folder, show_notes
from pipeline._common.errors import ClusterError
from pipeline._common.text import one_line, say, warn
from pipeline._execute.ray.connect import usable_ray
from pipeline._execute.ray.overrides import FIRST_WITH_TOKENS, release, require_tested
from pipeline._slurm.commands import MIB, ask, run_command, write_time
from pipeline._slurm.job import SuiteRequest
from pipeline._slurm.limits import find_limits
from pipeline._slurm.options import JobOptions
from pipeline._slurm.sizing import JobSize, choose_size, demand_of, warnings_about
from pipeline._store.folder import Folder
from pipeline._store.lock import has_driver, in_use
from pipeline._suite.load import load_suite
from solvers import InputError
from solvers._runs.budget import format_bytes

_SCRIPT = "job.sh"
_SCHEDULING_SECONDS = 5  # By default, Slurm looks at a new job within 3 s.
# A job that waits for one of these reasons waits for a limit or a rule of the site, and not just for its turn.
_HELD = re.compile(r"Limit|^QOS|^Assoc|^Partition|^Invalid|NotAllowed|^BadConstraints")


def sbatch_options(name: str, size: JobSize, logs: Path, options: JobOptions) -> list[list[str]]:
    """Return the job's options, grouped in lines. Of two values `sbatch` takes the later, so the user's come last."""
    values = {
        "job-name": name,
        "partition": options.partition,
        "account": options.account,
        "qos": options.qos,
        "nodes": size.nodes,
        "ntasks-per-node": 1,
        "cpus-per-task": size.cores,
        "time": write_time(size.seconds),
        "output": f"{str(logs).replace('%', '%%')}/%j.log",
        "open-mode": "append",
    }
    # Memory can be asked for in only one way.
    if options.memory_per_core:
        values["mem-per-cpu"] = f"{math.ceil(options.memory_per_core / MIB)}M"
    elif size.memory and not any(word.startswith("--mem-per-") for word in options.for_sbatch):
        values["mem"] = f"{math.ceil(size.memory / MIB)}M"
    lines = [[f"--{option}={value}"] for option, value in values.items() if value]
    return list(filter(None, [*lines, ["--requeue"], list(options.for_sbatch)]))


def job_script(lines: list[list[str]], command: list[str]) -> str:
    for word in chain(*lines):
        if one_line(word) != word or "\\" in word:
            raise InputError(f"Slurm cannot take {word!r}: it has a backslash or a control character")
    header = [f"#SBATCH {shlex.join(words)}" for words in lines]
    return "\n".join(["#!/bin/sh", *header, f"cd {shlex.quote(str(Path.cwd()))} && exec {shlex.join(command)}", ""])


def _check_ray() -> None:
    version = usable_ray()
    require_tested(version)
    if release(version) < FIRST_WITH_TOKENS:
        warn(f"Ray {version} has no tokens, so whoever can reach the job's nodes can run code as you; 2.52 has them")


def _job_folder(folder: Folder, name: str) -> Path:
    """Return the folder for the script and its logs."""
    if folder.is_local:
        return Path(folder.path("slurm")).resolve()
    return Path(f"slurm-{name}-{hashlib.sha256(str(folder).encode()).hexdigest()[:6]}").resolve()


def _queued_job(script: Path) -> str | None:
    """Return the id of this user's job that runs the script or waits to, if there is one."""
    for line in ask("squeue", "--all", "--noheader", f"--user={os.getuid()}", "--format=%i %T %o").splitlines():
        job, state, command = line.split(" ", 2)
        if command == str(script) and state != "COMPLETING":
            return job
    return None


def _refuse_a_second_job(folder: Folder, script: Path) -> None:
    if job := _queued_job(script):
        raise ClusterError(f"job {job} is already queued or at work on {folder}; wait for it, or `scancel {job}`")
    if has_driver(folder):
        raise in_use(folder)


def _describe(size: JobSize) -> str:
    memory = f" and {format_bytes(size.memory)}" if size.memory else ""
    return f"{size.nodes} node(s) with {size.cores} core(s){memory} each, for {write_time(size.seconds)} at a time"


def _sbatch(script: Path, lines: list[list[str]]) -> str | None:
    """Submit the script. Return the job's id, or None if `sbatch` made no job, as with --test-only."""
    # SBATCH_* variables override the options in a script, but not those on the command line.
    done = run_command("sbatch", "--parsable", *chain(*lines), str(script))
    printed = re.search(r"^(\d+)(?:;\S+)?$", done.stdout, re.MULTILINE)
    if remarks := (done.stderr if printed else done.stderr + done.stdout).strip():
        say(remarks)
    return printed[1] if printed else _queued_job(script)  # With --quiet, it makes a job and prints no id.


def _report_state(job: str) -> None:
    """Say how Slurm has recorded the job, and warn if it holds the job for a limit."""
    deadline = time.monotonic() + _SCHEDULING_SECONDS
    while True:
        answer = ask("squeue", "--all", "--noheader", "--states=all", f"--jobs={job}", "--format=%T|%P|%a|%q|%r")
        state, partition, account, qos, reason = answer.partition("\n")[0].split("|", 4)
        if state != "PENDING" or reason != "None" or time.monotonic() > deadline:
            break
        time.sleep(0.25)
    recorded = {"partition": partition, "account": account, "QOS": qos}
    say("Slurm has it under " + ", ".join(f"{name} {value}" for name, value in recorded.items() if value != "(null)"))
    if state == "PENDING" and _HELD.search(reason):
        warn(
            f"Slurm holds job {job} for a limit: {reason}. Unless that limit is on the other jobs that run now, the "
            f"job will not start; then `scancel {job}`, and ask for less or for another partition, QOS or account"
        )


def submit(name: str, out: str | None, options: JobOptions, retry_failed: bool, dry_run: bool) -> str:
    """Return the text for standard output: the job's id, its script in a dry run, or nothing if there is no job."""
    _check_ray()
    suite = load_suite(name)
    folder = results_folder(suite, out)
    show_notes(suite.notes)
    demand = demand_of(suite, folder, retry_failed)
    if not demand.runs and folder.exists(SUMMARY):
        say(f"Nothing to run: every run is stored in {folder}, so no job is submitted")
        return ""

    limits = find_limits(options)
    size = choose_size(demand, limits, options)
    say(
        f"{one_line(suite.name)}: {demand.runs:,} runs to do, at a rough guess {write_time(demand.seconds)} on one core"
    )
    say(f"Asking {limits.partition} for {_describe(size)}")
    fewer_workers = []
    if size.workers < size.cores:
        say(f"Memory comes with cores there, so only {size.workers} of each node's cores will do runs")
        fewer_workers = [f"--cores={size.workers}"]
    for warning in warnings_about(size, demand, limits):
        warn(warning)
    home = _job_folder(folder, suite.name)
    lines = sbatch_options(suite.name, size, home, options)
    command = SuiteRequest(name, folder.location, retry_failed).command("slurm", "--here", *fewer_workers)
    script = job_script(lines, command)
    if dry_run:
        return script

    _refuse_a_second_job(folder, home / _SCRIPT)
    Folder(home).write(_SCRIPT, os.fsencode(script))
    job = _sbatch(home / _SCRIPT, lines)
    if job is None:
        say("sbatch has submitted no job")
        return ""
    say(f"Submitted job {job}, which requeues itself until the suite is done; `scancel {job}` stops it")
    say(f"Its script and log are in {home}; `pipeline status {folder}` shows how far it is")
    try:
        _report_state(job)
    except (ClusterError, ValueError):  # The job exists, so the user must still get its id.
        warn(f"Slurm did not say whether job {job} can start; see `squeue --jobs={job}`")
    return f"{job}\n"
