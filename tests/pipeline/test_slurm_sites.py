"""`pipeline slurm` on one real Slurm that has what real sites have: accounts, QOSs, and limits on partitions.

Submitting from inside another job is tested in test_slurm.py, where the jobs run to their end.
"""

import re
import shlex

import pytest

from tests.manual import blocks, commands, is_shown_as
from tests.pipeline.slurm_cluster import CONFIG, needs_daemon, two_nodes
from tests.support import ROOT, needs_namespaces, wait_until

pytestmark = [pytest.mark.slow, needs_namespaces, *map(needs_daemon, ("slurmd", "slurmdbd", "mariadbd"))]

SITE = (
    CONFIG.replace("CPUs=2 RealMemory=16000", "CPUs=8 RealMemory=16000 MemSpecLimit=4000")
    + """
MaxMemPerCPU=2000
PartitionName=capped Nodes=ALL MaxNodes=1 MaxCPUsPerNode=3 QOS=brief
PartitionName=lean Nodes=ALL MinNodes=2 MaxMemPerCPU=1000
"""
)
ACCOUNTING = [
    "add qos brief MaxWall=20",
    "add qos small MaxTRESPerJob=cpu=6,mem=7G MaxTRESPerNode=cpu=4",
    "add account lab-a MaxWall=25",
    "add account lab-b",
    "add user root account=lab-a",
    "add user root account=lab-b",
    "modify user root set qos=normal,small",
]
# This is more work than the cluster has cores for, so that only the limits decide a job's size.
SUITE = """
exact = false
repeats = 2000
budget = { time = "10s" }
instances = [{ generator = "bpsog" }]
solvers = [{ name = "ga" }]
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with two_nodes(tmp_path_factory.mktemp("site"), SITE, ACCOUNTING) as slurm:
        yield slurm


@pytest.fixture
def submit(cluster, folder):
    """A job that starts only sleeps, because the tests here are about what Slurm grants."""
    folder.write("s.toml", SUITE)
    folder.write("sitecustomize.py", "import os, time\nif 'SLURM_JOB_ID' in os.environ: time.sleep(600)")

    def run(*options, status=0, **env):
        env["PYTHONPATH"] = str(folder.path)
        return cluster.run("pipeline", "slurm", "s", *options, cwd=folder.path, env=env, status=status)

    yield run
    cluster.run("scancel", "--user=root")
    wait_until(lambda: not cluster.run("squeue", "--noheader").stdout)


def recorded(cluster, done, *fields):
    job = cluster.job(done.stdout.strip())
    return tuple(job[field] for field in fields)


VARIABLES = {"SBATCH_ACCOUNT": "lab-a", "SBATCH_PARTITION": "gentle", "SBATCH_TIMELIMIT": "7"}


def test_what_the_user_asks_for_wins_over_the_environment(cluster, submit, folder):
    flags = "--account", "lab-b", "--partition", "urgent", "--time", "9m", "--memory", "3G"
    done = submit(*flags, **VARIABLES, SBATCH_MEM_PER_CPU="100", SBATCH_OUTPUT="/dev/null", SBATCH_NO_REQUEUE="1")
    fields = "Account", "Partition", "TimeLimit", "MinMemoryNode", "Requeue", "StdOut"
    log = f"{folder / 'results/s/slurm'}/{done.stdout.strip()}.log"
    assert recorded(cluster, done, *fields) == ("lab-b", "urgent", "00:09:00", "3G", "1", log)
    assert "partition urgent, account lab-b" in done.stderr


def test_the_environment_decides_what_the_user_leaves_out_and_is_shown(cluster, submit):
    done = submit(**VARIABLES)
    assert recorded(cluster, done, "Account", "Partition", "TimeLimit") == ("lab-a", "gentle", "00:07:00")
    assert "Asking gentle" in done.stderr and "for 00:07:00" in done.stderr and "account lab-a" in done.stderr


@pytest.mark.parametrize(
    ("options", "granted"),
    [
        pytest.param(["--partition=capped"], ("1", "3", "6000M", "00:20:00"), id="MaxNodes MaxCPUsPerNode MaxWall"),
        pytest.param(["--account=lab-a", "--", "-qsmall"], ("2", "6", "3.50G", "00:25:00"), id="QOS and account"),
        pytest.param(["--time=1h"], ("2", "16", "12000M", "01:00:00"), id="MemSpecLimit"),
        pytest.param(["--partition=lean", "--time=1h"], ("2", "16", "8000M", "01:00:00"), id="MaxMemPerCPU"),
    ],
)
def test_the_default_size_is_the_largest_that_slurm_starts(cluster, submit, options, granted):
    done = submit(*options)
    assert "warning" not in done.stderr
    wait_until(lambda: recorded(cluster, done, "JobState") == ("RUNNING",), 20)
    assert recorded(cluster, done, "NumNodes", "NumCPUs", "MinMemoryNode", "TimeLimit") == granted


@pytest.mark.parametrize(
    ("options", "limit", "reason"),
    [
        (["--nodes=2"], "number of nodes is 2, but capped offers it 1", "Partition"),
        (["--", "--time=30"], "time is 00:30:00, but capped offers it 00:20:00", "QOSMaxWallDurationPerJobLimit"),
    ],
)
def test_a_job_that_is_held_for_a_limit_is_reported_at_once(submit, options, limit, reason):
    done = submit("--partition=capped", *options)
    assert limit in done.stderr
    assert f"warning: Slurm holds job {done.stdout.strip()} for a limit: {reason}" in done.stderr


def test_a_trial_submission_is_shown_and_makes_no_job(cluster, submit):
    done = submit("--", "--test-only")
    assert done.stdout == "" and " to start at " in done.stderr and "submitted no job" in done.stderr
    assert not cluster.run("squeue", "--noheader").stdout


def test_a_job_is_found_when_sbatch_prints_no_id(cluster, submit):
    done = submit("--", "--quiet", "--hold")
    assert recorded(cluster, done, "Reason") == ("JobHeldUser",) and "warning" not in done.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--partition", "bach"], "did you mean 'batch'?"), (["--account", "lab-c"], "`sbatch` failed: sbatch: error:")],
)
def test_what_slurm_refuses_is_passed_on(submit, options, message):
    assert message in submit(*options, status=2).stderr


def test_the_tutorials_submission_gives_the_output_shown(cluster, submit, folder):
    tutorial = blocks(ROOT / "docs/tutorial-paper.md")
    for block in tutorial:
        if block.file:
            folder.write(block.file, block.text)
    ((command, shown),) = commands(next(block.text for block in tutorial if "$ pipeline slurm" in block.text))
    done = cluster.run(*shlex.split(command), cwd=folder.path, env={"PYTHONPATH": str(folder.path)})
    # The job's id and its memory depend on the site.
    shown = re.sub(r"(?m)(?<=job )1|(?<=scancel )1|^1$", done.stdout.strip(), shown)
    output, shown = (re.sub(r"[\d.]+ GiB", "GiB", text) for text in (done.stderr + done.stdout, shown))
    assert is_shown_as(output, shown), output
