import json
import shutil
import sys

import pandas as pd
import pytest

import pipeline
from tests.support import SHARED, needs_shared, published, solutions

pytestmark = pytest.mark.usefixtures("without_plots")

SUITE = """
repeats = 3
budget = { evaluations = 500 }

[[instances]]
generator = "pisinger"
n = 30
count = 2
series = 2

[[instances]]
generator = "dkp"
groups = 10

[[solvers]]
name = "bpsog"
params = { swarm = [10, 20] }

[[solvers]]
name = "pso-grdkp"

[[solvers]]
name = "gdee"
budget = { evaluations = false }
"""
WIDE = '\n[[instances]]\ngenerator = "pisinger"\nkind = "strongly"\nn = 60\nr = 10_000_000\nfill = 0.5\n'


@pytest.fixture(scope="module")
def done(new_folder):
    """The suite, run on two workers and in this process. What each printed is beside its results."""
    folder = new_folder("done")
    folder.write("s.toml", SUITE + WIDE)
    folder.write("two.log", folder.run("run", "s", "--out", "two", "--workers", 2).stderr)
    folder.write("here.log", folder.call("run", "s", "--out", "here", "--in-process").stderr)
    return folder


@pytest.mark.parametrize(("out", "line"), [("two", "Ray: embedded"), ("here", "Running in this process")])
def test_the_first_line_says_where_it_runs(done, out, line):
    assert (done / f"{out}.log").read_text().startswith(line)


def test_workers_change_no_solution(done):
    assert len(solutions(done / "here")) == 3 * (6 + 1) + 3
    assert solutions(done / "two") == solutions(done / "here")


def test_workers_change_no_trace(done):
    steps = [pd.read_parquet(done / f"{out}/traces.parquet").drop(columns="seconds") for out in ("two", "here")]
    assert sorted(steps[0].to_numpy().tolist()) == sorted(steps[1].to_numpy().tolist())


def test_a_long_split_run_uses_every_worker(done):
    details = pd.read_parquet(done / "two/runs.parquet").query("solver == 'gdee'")["details"].map(json.loads)
    assert max(details, key=lambda each: each["N"])["workers"] == 2


def test_with_nothing_to_run_ray_is_not_even_imported(done):
    again = done.run("run", "s", "--out", "two", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "Nothing to run" in again.stderr and " ray\n" not in again.stderr and "ranking" in again.stdout


@pytest.fixture(scope="module")
def own_connection(new_folder):
    """A program that has itself connected to a Ray of one worker runs the suite, and checks that it still is."""
    folder = new_folder("own")
    script = f"""
    from pipeline._execute.ray.connect import connected
    from pipeline._api.run import rounds, load_suite, Folder

    with connected("local", 1):
        with rounds(Folder("out")) as run_round:
            run_round(load_suite({str(folder.write("s.toml", SUITE + WIDE))!r}))
        import ray
        assert ray.is_initialized()
    """
    folder.write("log", folder.run(folder.write("mine.py", script), program=sys.executable).stderr)
    return folder


def test_a_programs_own_connection_is_used_and_left_open(own_connection):
    assert "using the connection that this program has already made" in (own_connection / "log").read_text()


def test_one_worker_gives_the_solutions_of_two(own_connection, done):
    assert solutions(own_connection / "out") == solutions(done / "two")


@pytest.fixture
def changed(done, folder):
    """The finished results, and a suite with one more repeat and one more solver."""
    shutil.copytree(done / "two", folder / "two")
    folder.write("s.toml", (SUITE + WIDE).replace("repeats = 3", "repeats = 4") + '[[solvers]]\nname = "greedy"')
    return folder


def test_a_dry_run_counts_the_new_runs_of_a_changed_suite(changed):
    assert "35 runs, 24 stored, 11 to do" in changed.call("run", "s", "--out", "two", "--dry-run").stdout


def test_only_the_new_runs_of_a_changed_suite_are_done(changed):
    before = pd.read_parquet(changed / "two/runs.parquet")
    changed.call("run", "s", "--out", "two", "--in-process")
    after = pd.read_parquet(changed / "two/runs.parquet").set_index("run_id")
    assert len(after) == 35
    assert after.loc[before["run_id"], "finished"].tolist() == before["finished"].tolist()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("repeats", "repeat", "line 1 (repeat): unknown key 'repeat'; did you mean 'repeats'?"),
        ('"gdee"', '"gde"', "line 22 (solvers[3].name): unknown solver 'gde'; did you mean 'gdee'?"),
        ("swarm", "swarms", "did you mean 'swarm'?"),
        ("evaluations = 500", 'time = "soon"', "'soon' is not a positive time"),
        ("groups = 10", 'kind = "xdkp"', "kind = 'xdkp'"),
        ('generator = "dkp"\ngroups = 10', 'path = "gone.txt"', "no such file or folder: gone.txt"),
        ('generator = "dkp"\ngroups = 10', 'path = "cut.txt"', "cut.txt: line 1 announces 3 items"),
        ('"gdee"', "“gdee”", "straight quotes"),
    ],
)
def test_bad_input_gets_one_message_and_starts_nothing(folder, old, new, message):
    folder.write("cut.txt", "3 10\n1 2\n")
    folder.write("s.toml", SUITE.replace(old, new))
    errors = folder.call("run", "s", status=2).stderr
    assert message in errors and errors.count("\n") == 1
    assert not (folder / "results").exists()


@needs_shared
@pytest.mark.slow
def test_the_dynamic_programs_match_the_public_optima_on_ray(folder):
    sets = ["kp01-low-dimensional", "kp01-large-scale", "dkp-he-set1"]
    sections = [f"[[instances]]\npath = '{SHARED / name}'" for name in sets]
    folder.write(
        "s.toml", "\n".join(sections + [f"[[solvers]]\nname = '{name}'" for name in ("dp", "oe-dkp", "ne-dkp")])
    )
    folder.run("run", "s")
    optima = {row["instance"]: float(row["optimum"]) for name in sets for row in published(name)}
    optima["f5_l-d_kp_15_375"] = 481.069368
    runs = pd.read_parquet(folder / "results/s/runs.parquet")
    assert len(runs) == 31 + 2 * 40 and runs["optimal"].all()
    assert runs["profit"].tolist() == runs["instance"].map(optima).tolist()


def test_a_wrong_stated_optimum_is_flagged(folder):
    folder.write("k.txt", "knap\nn 2\nc 5\nz 3\ntime 0\n1,3,4,1\n2,7,5,0\n")
    folder.write("s.toml", "instances = [{ path = 'k.txt' }]\nsolvers = [{ name = 'greedy' }]")
    errors = folder.call("run", "s", "--in-process", status=1).stderr
    assert "CONTRADICTION: knap: the file states an optimum of 3, but exact found 7" in errors


def test_an_unproved_optimum_is_said_to_be(folder):
    folder.write("s.toml", "exact = false\ninstances = [{ generator = 'bpsog' }]\nsolvers = [{ name = 'greedy' }]")
    assert "best found, not proved" in folder.call("run", "s", "--in-process").stdout


@pytest.fixture(scope="module")
def started(new_folder):
    """What `init` writes, after a run with one repeat and then an edit of the plug-in."""
    folder = new_folder("init")
    folder.call("init")
    folder.write("suite.toml", (folder / "suite.toml").read_text().replace("repeats = 10", "repeats = 1"))
    folder.call("run", "suite", "--in-process")
    folder.write("my_solver.py", (folder / "my_solver.py").read_text().replace("^", "|"))
    return folder


def test_the_solver_from_init_conforms(folder):
    folder.call("init")
    assert "passes" in folder.run("my_solver.py", program=sys.executable).stdout


def test_editing_a_plugin_makes_only_its_runs_due(started):
    assert "32 runs, 16 stored, 16 to do" in started.call("run", "suite", "--dry-run").stdout


def test_a_run_replays_with_the_plugin_as_it_was_before_the_edit(started):
    run_id = pipeline.load(started / "results/suite").runs.query("solver == 'hill-climber'")["run_id"].iloc[0]
    assert "identical" in started.call("replay", "results/suite", run_id[:10]).stdout


def test_init_overwrites_nothing(started):
    assert "exists already" in started.call("init", status=2).stderr


@pytest.mark.parametrize(
    ("what", "expected"),
    [("solvers", "Bellman"), ("suites", "vrea-paper"), ("generators", "circle"), ("datasets", "Jooken")],
)
def test_each_listing_names_what_is_built_in(folder, what, expected):
    assert expected in folder.call("list", what).stdout
