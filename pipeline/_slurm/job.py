"""One round of a job: start Ray, run the suite until it is done or must stop, and requeue if there is more to do."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path

from pipeline._common.errors import ClusterError, StoreError
from pipeline._common.text import say, warn
from pipeline._slurm.allocation import SlurmJob, allocated_nodes
from pipeline._slurm.nodes import Cluster
from pipeline._store.checkpoint import CHECKPOINT
from pipeline._store.folder import Folder

_POLL_SECONDS = 0.5
_NOTICE_SECONDS = 3  # the driver can see Ray fail before any of its processes has ended
_MIN_SAVING_SECONDS = 10
_INTERRUPTED = 130
_RESUME_HINT = "The finished runs are saved, and the same command resumes"


@dataclass(frozen=True)
class SuiteRequest:
    """The suite and the results folder, as the user named them."""

    suite: str
    out: str
    retry_failed: bool

    def command(self, *words: str) -> list[str]:
        """Return a command of this very installation, whatever the job's PATH is."""
        program = os.fspath(Path(shutil.which(sys.argv[0]) or sys.argv[0]).absolute())
        flags = ["--retry-failed"] if self.retry_failed else []
        return [program, *words, *flags, f"--out={self.out}", "--", self.suite]


class Stop(Enum):
    TIME = "The job's time is nearly up"
    PREEMPTED = "The job is being pre-empted"
    FAULT = "Ray or the driver has died"
    SIGNAL = "The job was told to stop"


def _stored(folder: Folder) -> object:
    """Return a value that changes when work is saved."""
    with suppress(StoreError, FileNotFoundError):
        checkpoint = folder.read(CHECKPOINT) if folder.exists(CHECKPOINT) else b""
        return folder.sizes("journal"), checkpoint
    return None


def _watch(driver: subprocess.Popen[bytes], cluster: Cluster, job: SlurmJob) -> Stop | int:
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


def _let_save(driver: subprocess.Popen[bytes], job: SlurmJob) -> None:
    """Stop the driver. Its finished runs are in the journal within seconds, so it may be killed after that."""
    driver.terminate()
    try:
        driver.wait(max(_MIN_SAVING_SECONDS, job.saving_seconds / 2))
    except subprocess.TimeoutExpired:
        driver.kill()
        driver.wait()


def _work(request: SuiteRequest, job: SlurmJob, max_cores: int | None) -> Stop | int:
    """Run the suite. Return its exit status, or why it was stopped."""
    nodes = allocated_nodes(max_cores)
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


def _requeue_or_end(stop: Stop, job: SlurmJob, has_advanced: bool) -> int:
    job.refresh()
    if not job.is_running:  # requeueing a job that was cancelled would bring it back
        say(f"Slurm has ended this round. {_RESUME_HINT}, unless Slurm requeues the job itself")
        return _INTERRUPTED
    if job.is_preempted:
        stop = Stop.PREEMPTED
    if stop is Stop.SIGNAL:
        say(f"{stop.value}. {_RESUME_HINT}")
        return _INTERRUPTED
    if stop is not Stop.PREEMPTED and not has_advanced:
        advice = " with a longer --time" if stop is Stop.TIME else ""
        raise ClusterError(
            f"{stop.value}, and this round finished no run, so it is not requeued. {_RESUME_HINT}{advice}"
        )
    say(f"{stop.value}, so the job requeues itself")
    try:
        job.requeue()
    except ClusterError as error:
        warn(f"{error}. {_RESUME_HINT}")
    return _INTERRUPTED


def run_here(request: SuiteRequest, max_cores: int | None) -> int:
    """Do one round of the job that this process is in, on at most `max_cores` of each node. Return the exit status."""
    job = SlurmJob()
    if job.round > 1:  # or runs that always fail could keep the job going for ever
        request = replace(request, retry_failed=False)
    folder = Folder(request.out)
    before = _stored(folder)
    outcome = _work(request, job, max_cores)
    if isinstance(outcome, int):
        return outcome
    return _requeue_or_end(outcome, job, _stored(folder) != before)
