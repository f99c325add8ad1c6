"""`pipeline slurm` on a real Slurm of two nodes."""

import json
import time
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import psutil
import pytest

import pipeline
from tests.pipeline.rays import OLDEST_RAY, needs_oldest_ray
from tests.pipeline.slurm_cluster import needs_daemon, two_nodes
from tests.support import ROOT, needs_namespaces, solutions

pytestmark = [pytest.mark.slow, needs_namespaces, needs_daemon("slurmd")]

# Until the file `go` exists the runs are so slow that no job can finish the suite, however long a test takes.
PLUGIN = """
import os, pathlib, socket, time
from solvers import Knapsack, solver

@solver("gated", problem=Knapsack)
def gated(problem, search):
    signs = pathlib.Path(os.environ["SIGNS"])
    if job := os.environ.get("SLURM_JOB_ID"):
        (signs / f"{job}-{os.environ.get('SLURM_RESTART_COUNT', 0)}-{socket.gethostname()}").touch()
        deadline = time.monotonic() + (600 if (signs / "stall").exists() else 1)
        while time.monotonic() < deadline and not (signs / "go").exists():
            time.sleep(0.1)
    search.record(home=os.environ["HOME"])
    search.evaluate(search.rng.random(problem.size) < 0.1)
    if "FAIL" in os.environ:
        raise ValueError("as asked")
"""
SUITE = """
plugins = ["gated.py"]
exact = false
repeats = 1500
instances = [{ generator = "bpsog" }]
solvers = [{ name = "gated" }]
"""
ENDED = ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "NODE_FAIL", "PREEMPTED")


class Job:
    def __init__(self, slurm, folder, out, *command, **env):
        self.slurm, self.folder, self.out = slurm, folder, folder / out
        env |= {"SIGNS": str(folder.path)}
        self.id = slurm.run(*command, cwd=folder.path, env=env).stdout.strip()

    def __getitem__(self, key):
        return self.slurm.job(self.id)[key]

    @property
    def log(self):
        logs = [*self.out.glob(f"slurm/{self.id}.log"), *self.folder.path.glob(f"slurm-{self.id}.out")]
        return "".join(log.read_text() for log in logs)

    def wait_until(self, condition):
        deadline = time.monotonic() + 400
        while True:
            state = self["JobState"]
            if condition():
                return
            assert state not in ENDED and time.monotonic() < deadline, f"{state}\n{self.log}"
            time.sleep(0.5)

    def wait_for_work(self, hosts=("host1", "host2")):
        """Until each host is at work in this round, and something has been stored since."""
        self.wait_until(lambda: all((self.folder / f"{self.id}-{self['Restarts']}-{host}").exists() for host in hosts))
        before = set(self.out.glob("journal/*.parquet"))
        self.wait_until(lambda: set(self.out.glob("journal/*.parquet")) - before)

    def restart(self, *changes):
        """Slurm holds a requeued job for two minutes."""
        self.wait_until(lambda: self["JobState"] == "PENDING")
        time.sleep(2)  # a node refuses a job in the second in which it ended
        self.slurm.run("scontrol", "update", f"JobId={self.id}", "StartTime=now", *changes)

    def end(self):
        self.wait_until(lambda: self["JobState"] in ENDED)
        return self["JobState"], self["ExitCode"]


@pytest.fixture
def slurm(tmp_path_factory, folder):
    folder.write("gated.py", PLUGIN)
    folder.write("s.toml", SUITE)
    with two_nodes(tmp_path_factory.mktemp("slurm")) as cluster:
        yield cluster


def submit(slurm, folder, out, *options, **env):
    return Job(slurm, folder, out, "pipeline", "slurm", "s", "--out", out, *options, **env)


def on_one_machine(folder):
    folder.run("run", "s", "--in-process", "--out", "laptop", env={"SIGNS": str(folder.path)})
    return solutions(folder / "laptop")


def preempt(slurm):
    slurm.run("sbatch", "--partition=urgent", "--nodes=2", "--exclusive", "--output=/dev/null", "--wrap=true")


def kill_the_raylet(slurm):
    space = Path(f"/proc/{slurm.hosts[0].pid}/ns/pid").readlink()
    for process in psutil.process_iter(["name"]):
        with suppress(OSError, psutil.Error):
            if process.info["name"] == "raylet" and Path(f"/proc/{process.pid}/ns/pid").readlink() == space:
                process.kill()


def test_a_suite_gets_through_a_time_limit_a_requeue_and_preemptions(slurm, folder):
    job = submit(slurm, folder, "out", "--nodes", 2, "--cores", 1, "--time", "2m")
    expected = on_one_machine(folder)
    job.wait_until(lambda: "time is nearly up, so the job requeues itself" in job.log)

    job.restart("TimeLimit=30")
    job.wait_for_work()
    slurm.run("scontrol", "requeue", job.id)

    job.restart()
    job.wait_for_work()
    preempt(slurm)

    job.restart("Partition=gentle")  # with a grace time, Slurm ends the steps and leaves the job running
    job.wait_for_work()
    preempt(slurm)
    job.wait_until(lambda: "being pre-empted, so the job requeues itself" in job.log)

    folder.write("go", "")
    job.restart()
    assert job.end() == ("COMPLETED", "0:0"), job.log
    assert job["Restarts"] == "4"
    assert solutions(folder / "out") == expected
    assert {node.split("-")[0] for node in pipeline.load(folder / "out").runs["node"]} == {"host1", "host2"}
    assert "Nothing to run" in slurm.run("pipeline", "slurm", "s", "--out", "out", cwd=folder.path).stderr


@needs_oldest_ray
def test_two_jobs_submitted_inside_salloc_share_both_nodes_and_keep_to_themselves(slurm, folder):
    """One is the script in cluster/, and the other has the oldest Ray.

    Each asks for memory in another way than the `salloc` around it, whose variables must not break its steps.
    """
    script = "sbatch", "--parsable", "--cpus-per-task=1", ROOT / "cluster/slurm.sh", "s", "script"
    ours = "pipeline", "slurm", "s", "--out", "100% it's old", "--nodes", 2, "--cores", 1
    jobs = [
        Job(slurm, folder, "script", "salloc", "--mem=100", *script),
        Job(slurm, folder, "100% it's old", "salloc", "--mem-per-cpu=100", *ours, PYTHONPATH=str(OLDEST_RAY)),
    ]
    expected = on_one_machine(folder)
    for job in jobs:
        job.wait_for_work()
    assert [job["JobState"] for job in jobs] == ["RUNNING", "RUNNING"]
    folder.write("go", "")

    for job, version in zip(jobs, (metadata.version("ray"), "2.49.0"), strict=True):
        assert job.end() == ("COMPLETED", "0:0") and "Traceback" not in job.log, job.log
        results = pipeline.load(job.out)
        assert solutions(job.out) == expected
        assert [machine["ray"] for machine in results.manifest["machines"].values()] == [version, version]
        # `pip install --user` needs the user's own home.
        assert {json.loads(details)["home"] for details in results.runs["details"]} == {str(slurm.hosts[0].home)}
    for host in slurm.hosts:
        assert slurm.unroutable(host) == 0
        assert not list(Path(f"/proc/{host.pid}/root/mnt").iterdir())
    assert not (slurm.hosts[0].home / ".ray").exists()


def test_a_job_whose_ray_dies_is_requeued_only_while_it_advances(slurm, folder):
    job = submit(slurm, folder, "out", "--cores", 1)
    job.wait_for_work(["host1"])
    kill_the_raylet(slurm)
    job.wait_until(lambda: "has died, so the job requeues itself" in job.log)

    folder.write("stall", "")
    job.restart()
    job.wait_until((folder / f"{job.id}-1-host1").exists)
    kill_the_raylet(slurm)
    assert job.end() == ("FAILED", "2:0") and "finished no run, so it is not requeued" in job.log, job.log
    assert set(pipeline.load(folder / "out").runs["status"]) == {"ok"}


def test_a_cancelled_job_stays_cancelled(slurm, folder):
    job = submit(slurm, folder, "out", "--cores", 1)
    second = slurm.run("pipeline", "slurm", "s", "--out", "out", cwd=folder.path, status=2)
    assert f"job {job.id} is already queued" in second.stderr
    job.wait_for_work(["host1"])
    slurm.run("scancel", job.id)
    assert job.end()[0] == "CANCELLED" and job["Restarts"] == "0"
    assert len(solutions(folder / "out")) > 0


def test_failed_runs_end_the_job_with_status_1(slurm, folder):
    folder.write("s.toml", SUITE.replace("1500", "2"))
    job = submit(slurm, folder, "out", FAIL="yes")
    assert job.end() == ("FAILED", "1:0") and job["Restarts"] == "0", job.log
