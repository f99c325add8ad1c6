"""One round of a job: start Ray, run the suite until it is done or must stop, and requeue if more is to be had."""

import signal
import subprocess
import time
from contextlib import suppress
from dataclasses import replace
from enum import Enum

from pipeline._common.errors import ClusterError, StoreError
from pipeline._common.text import say, warn
from pipeline._slurm.allocation import Job, allocated_nodes
from pipeline._slurm.nodes import Cluster
from pipeline._slurm.request import Request
from pipeline._store.checkpoint import CHECKPOINT
from pipeline._store.folder import Folder

_POLL_SECONDS = 0.5
_NOTICE_SECONDS = 3  # the driver can see Ray fail before any of its processes has ended
_LEAST_SAVING_SECONDS = 10
_INTERRUPTED = 130
_RESUMES = "The finished runs are saved, and the same command resumes"


class Stop(Enum):
    TIME = "The job's time is nearly up"
    PREEMPTED = "The job is being pre-empted"
    FAULT = "Ray or the driver has died"
    SIGNAL = "The job was told to stop"


def _stored(folder: Folder) -> object:
    """Something that changes when work is saved."""
    with suppress(StoreError, FileNotFoundError):
        checkpoint = folder.read(CHECKPOINT) if folder.exists(CHECKPOINT) else b""
        return folder.sizes("journal"), checkpoint
    return None


def _watch(driver: subprocess.Popen[bytes], cluster: Cluster, job: Job) -> Stop | int:
    while driver.poll() is None:
        if lost := cluster.newly_lost():
            warn(f"Ray has ended on {', '.join(lost)}")
            job.refresh()  # a pre-emption with a grace time begins by ending the steps
        if job.must_stop():
            return Stop.TIME
        if cluster.has_lost_its_head:
            return Stop.FAULT
        time.sleep(_POLL_SECONDS)
    if driver.returncode == 0:
        return 0
    if driver.returncode == _INTERRUPTED:
        return Stop.SIGNAL
    time.sleep(_NOTICE_SECONDS)
    return Stop.FAULT if driver.returncode < 0 or cluster.has_lost_its_head else driver.returncode


def _let_save(driver: subprocess.Popen[bytes], job: Job) -> None:
    """What it has finished is in the journal within seconds, so it may be killed over the rest."""
    driver.terminate()
    try:
        driver.wait(max(_LEAST_SAVING_SECONDS, job.saving_seconds / 2))
    except subprocess.TimeoutExpired:
        driver.kill()
        driver.wait()


def _work(request: Request, job: Job) -> Stop | int:
    """The suite's exit status, or why it was stopped."""
    nodes = allocated_nodes()
    cores = sum(node.cores for node in nodes)
    say(f"Slurm job {job.id}, round {job.round}: {cores} core(s) on {', '.join(node.name for node in nodes)}")
    driver = None
    with Cluster(nodes) as cluster:
        try:
            driver = subprocess.Popen(request.command("run", f"--address={cluster.start()}"), env=cluster.environment)
            outcome = _watch(driver, cluster, job)
        except KeyboardInterrupt:
            outcome = Stop.SIGNAL
        finally:
            signal.signal(signal.SIGTERM, lambda *_: None)  # we are stopping already
            if driver:
                _let_save(driver, job)
    return 0 if driver and driver.returncode == 0 else outcome


def _go_on(stop: Stop, job: Job, has_advanced: bool) -> int:
    job.refresh()
    if not job.is_running:  # requeueing a job that was cancelled would bring it back
        say(f"Slurm has ended this round. {_RESUMES}, unless Slurm requeues the job itself")
        return _INTERRUPTED
    if job.is_preempted:
        stop = Stop.PREEMPTED
    if stop is Stop.SIGNAL:
        say(f"{stop.value}. {_RESUMES}")
        return _INTERRUPTED
    if stop is not Stop.PREEMPTED and not has_advanced:
        advice = " with a longer --time" if stop is Stop.TIME else ""
        raise ClusterError(f"{stop.value}, and this round finished no run, so it is not requeued. {_RESUMES}{advice}")
    say(f"{stop.value}, so the job requeues itself")
    try:
        job.requeue()
    except ClusterError as error:
        warn(f"{error}. {_RESUMES}")
    return _INTERRUPTED


def run_here(request: Request) -> int:
    job = Job()
    if job.round > 1:  # or runs that always fail could keep the job going for ever
        request = replace(request, retry_failed=False)
    folder = Folder(request.out)
    before = _stored(folder)
    outcome = _work(request, job)
    if isinstance(outcome, int):
        return outcome
    return _go_on(outcome, job, _stored(folder) != before)
