"""What `pipeline slurm` asks for. test_slurm.py and test_slurm_sites.py submit it to a real Slurm."""

import math
import shlex
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline import InputError
from pipeline._slurm import commands
from pipeline._slurm.allocation import cores_by_node
from pipeline._slurm.commands import read_memory, read_time, write_time
from pipeline._slurm.limits import JobLimits, find_limits
from pipeline._slurm.options import JobOptions, resolve_options
from pipeline._slurm.sizing import Demand, JobSize, choose_size, demand_of, warnings_about
from pipeline._slurm.submit import job_script, sbatch_options
from pipeline._store.folder import Folder
from pipeline._suite.load import load_suite

GIB, HOUR = 2**30, 3600
NODES = JobLimits("batch", nodes=100, cores=64, memory=256 * GIB, seconds=48 * HOUR, memory_share=4 * GIB)
LARGE = Demand(runs=10**6, seconds=10**5, longest=1, splits=False, time_budget=0, memory_budget=0)
SMALL = JobSize(nodes=1, cores=1, memory=GIB, seconds=HOUR, workers=1)


def sized(limits=NODES, options=None, **demand):
    return choose_size(replace(LARGE, **demand), limits, options or JobOptions())


def script_for(name="s", logs="/", for_sbatch=(), command=("pipeline",)):
    return job_script(sbatch_options(name, SMALL, Path(logs), JobOptions(for_sbatch=for_sbatch)), command)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("90", 5400), ("1:30", 90), ("01:02:03", 3723), ("1-2", 93600), ("1-0:05", 86700), ("2-00:00:01", 172801)],
)
def test_times_are_read_as_slurm_reads_them(text, seconds):
    assert read_time(text) == seconds


def test_times_are_also_read_as_in_a_suite():
    assert read_time("1.5h") == 5400 and read_time("UNLIMITED") == math.inf


def test_a_time_is_written_in_whole_minutes():
    assert write_time(100 * HOUR + 1) == "100:01:00"


def test_slurms_list_of_cores_is_expanded():
    assert cores_by_node("16(x2),8") == [16, 16, 8]


def test_memory_is_read_as_slurm_writes_it():
    assert [read_memory(text) for text in ("2048", "2g", "1.50T", "2GiB")] == [2 * GIB, 2 * GIB, 1536 * GIB, 2 * GIB]


def test_the_commonest_node_of_the_default_partition_is_sized_for(monkeypatch):
    """These nodes are described as before Slurm 22.05, without CPUEfctv."""
    node = "NodeName=n CPUTot={} CoreSpecCount=1 RealMemory=262144 ThreadsPerCore=2 Partitions={} Reason=a CPUTot=1\n"
    partition = "PartitionName={} Default={} MinNodes=0 MaxNodes=UNLIMITED MaxTime=2-00:00:00\n"
    answers = {
        "config": "ClusterName = site\n",
        "partition": partition.format("gpu", "NO") + partition.format("batch", "YES"),
        "node": 2 * node.format(34, "gpu,batch") + 100 * node.format(66, "batch"),
    }
    monkeypatch.setattr(commands, "run_command", lambda *words, **_: SimpleNamespace(stdout=answers[words[-1]]))
    assert find_limits(JobOptions()) == NODES
    assert find_limits(JobOptions(partition="gpu,batch")).cores == 32


def test_an_option_for_sbatch_wins_over_our_flag_and_that_over_a_variable(monkeypatch):
    for name, value in {"ACCOUNT": "a", "PARTITION": "a", "QOS": "a", "MEM_PER_NODE": "1G"}.items():
        monkeypatch.setenv(f"SBATCH_{name}", value)
    words = "-pc", "--time-min=5", "--mem-per-cpu", "2G", "-N", "2-4"
    found = resolve_options(JobOptions(memory=GIB, seconds=60, partition="b", account="b", for_sbatch=words))
    assert found == JobOptions(2, None, None, 60, 2 * GIB, partition="c", account="b", qos="a", for_sbatch=words)


@given(
    limits=st.builds(
        JobLimits,
        partition=st.just("batch"),
        nodes=st.integers(1, 6),
        cores=st.integers(1, 64),
        memory=st.integers(1, 256).map(GIB.__mul__),
        seconds=st.sampled_from([600, math.inf]),
        memory_share=st.just(2 * GIB),
        memory_per_core=st.sampled_from([GIB // 4, GIB, 4 * GIB, math.inf]),
        job_cores=st.sampled_from([1, 7, 100, math.inf]),
        job_memory=st.sampled_from([GIB, 7 * GIB, 100 * GIB, math.inf]),
    ),
    seconds=st.sampled_from([1, 2000, 10**6]),
    budget=st.sampled_from([0, GIB // 4]),
)
def test_the_default_size_is_within_every_limit(limits, seconds, budget):
    size = sized(limits, seconds=seconds, memory_budget=budget)
    assert 1 <= size.nodes <= limits.nodes and size.seconds <= limits.seconds
    assert 1 <= size.workers <= size.cores <= min(limits.cores, limits.job_cores / size.nodes)
    assert 0 < size.memory <= min(limits.memory, limits.job_memory / size.nodes, size.cores * limits.memory_per_core)


def test_where_memory_comes_with_cores_a_job_takes_more_cores_than_workers():
    size = sized(replace(NODES, memory_per_core=2 * GIB), runs=2, memory_budget=8 * GIB)
    assert (size.workers, size.cores, size.memory) == (2, 10, 19 * GIB)


def test_a_job_has_the_nodes_that_its_partition_demands():
    assert sized(replace(NODES, min_nodes=6), seconds=5).nodes == 6


def test_a_small_suite_gets_one_core():
    assert (sized(seconds=5).nodes, sized(seconds=5).cores) == (1, 1)


def test_a_large_suite_gets_whole_nodes_and_time_to_finish():
    size = sized()
    assert (size.nodes, size.cores) == (4, 64) and size.seconds > LARGE.seconds / 256


def test_there_are_no_more_cores_than_runs_unless_a_run_splits():
    assert sized(runs=3).cores == 3 and sized(runs=3, splits=True).cores == 64


def test_memory_budgets_thin_out_the_cores():
    size = sized(memory_budget=30 * GIB)
    assert size.cores == 8 and 8 * 30 * GIB < size.memory <= NODES.memory


def test_a_memory_budget_beyond_any_node_is_refused():
    with pytest.raises(InputError, match=r"300.0 GiB, but a node of batch would have 256.0 GiB"):
        sized(memory_budget=300 * GIB)


def test_a_round_is_long_enough_for_the_longest_run():
    assert sized(time_budget=20 * HOUR).seconds > 20 * HOUR


def test_a_round_that_is_too_short_for_a_run_is_warned_of():
    assert "longer --time" in warnings_about(SMALL, replace(LARGE, time_budget=HOUR), NODES)[0]
    assert not warnings_about(SMALL, replace(LARGE, time_budget=HOUR / 2), NODES)


def test_what_the_user_asks_for_is_kept():
    assert sized(options=JobOptions(9, 3, GIB, 60)) == JobSize(9, 3, GIB, 60, workers=3)


def test_the_demand_follows_the_suites_budgets(folder):
    text = "exact = false\nrepeats = 6\nbudget = { time = '10s', memory = '1GiB' }\n"
    suite = folder.write("s.toml", text + "instances = [{ generator = 'bpsog' }]\nsolvers = [{ name = 'ga' }]")
    assert demand_of(load_suite(suite), Folder(folder / "out"), False) == Demand(6, 60, 10, False, 10, GIB)


def test_a_solver_that_splits_is_known_to(folder):
    suite = folder.write("s.toml", "instances = [{ generator = 'bpsog' }]\nsolvers = [{ name = 'gdee' }]")
    assert demand_of(load_suite(suite), Folder(folder / "out"), False).splits


def test_the_script_keeps_names_as_text():
    command = ["pipeline", "$(reboot) 'a'; b"]
    script = script_for("my suite", "/100% it's", command=command)
    assert shlex.split(script.splitlines()[-1])[-2:] == command
    assert "--output=/100%% it's/%j.log" in shlex.split(script)


def test_a_line_break_cannot_get_into_the_scripts_header():
    with pytest.raises(InputError, match="control character"):
        script_for("a\nreboot")


def test_memory_for_each_gpu_replaces_ours():
    assert "--mem=" not in script_for(for_sbatch=["--mem-per-gpu=1G"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "there is no `scontrol` here"),
        (["--here", "--out", "out"], "--here is for the script of a Slurm job"),
        (["--here", "--nodes", "2"], "goes only with --out"),
        (["--time", "soon"], "--time: 'soon' is not a time"),
        (["--time", "0"], "a minute or more"),
        (["--memory", "much"], "--memory: 'much' is not"),
        (["--", "-t", "soon"], "--time: 'soon' is not a time"),
        (["--", "--qos"], "in the options for sbatch, argument --qos"),
        (["out"], "'out' is not an option of sbatch"),
    ],
)
def test_bad_input_is_named(folder, arguments, message):
    folder.write("s.toml", "instances = [{ generator = 'bpsog' }]\nsolvers = [{ name = 'greedy' }]")
    (folder / "bin").mkdir()
    environment = {"PATH": str(folder / "bin")}
    folder.environment = {name: value for name, value in folder.environment.items() if not name.startswith("SLURM")}
    assert message in folder.call("slurm", "s", *arguments, env=environment, status=2).stderr
