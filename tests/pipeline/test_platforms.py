"""Other systems, imitated by taking away what they lack from every Python process of a test."""

import signal
import sys

import psutil
import pytest

from pipeline._common.platform import is_alive
from tests.support import solutions, wait_until

NOT_LINUX = """
import ctypes, os, pathlib

del os.sched_getaffinity

class Library(ctypes.CDLL):
    def __getattr__(self, name):
        if name == "prctl":
            raise AttributeError(name)
        return super().__getattr__(name)

ctypes.CDLL = Library

def hiding(method):
    def hidden(path, *arguments, **options):
        if str(path).startswith(("/proc/", "/sys/")):
            raise FileNotFoundError(2, "No such file or directory", str(path))
        return method(path, *arguments, **options)
    return hidden

for name in ("open", "readlink", "stat"):
    setattr(pathlib.Path, name, hiding(getattr(pathlib.Path, name)))
"""
NOT_POSIX = """
import signal, subprocess, sys
import psutil, shutil, tempfile  # they choose their calls by the name of the system

for name in ("killpg", "getpgrp", "setsid", "fork", "getuid", "O_DIRECTORY"):
    delattr(os, name)
for name in ("SIGKILL", "SIGUSR1", "SIGHUP", "SIGALRM", "pthread_sigmask"):
    delattr(signal, name)
for name in ("fcntl", "resource", "ray"):
    sys.modules[name] = None

start = subprocess.Popen.__init__

def as_on_windows(self, *arguments, **options):
    if options.get("preexec_fn") or options.get("pass_fds"):
        raise ValueError("not supported on Windows platforms")
    start(self, *arguments, **options)

subprocess.Popen.__init__ = as_on_windows
"""
SUITE = f"""
instances = [{{ generator = "bpsog" }}]
solvers = [{{ name = "greedy" }}, {{ name = "first", command = ['{sys.executable}', "-c", "print('selected 0')"] }}]
"""
HANGING = """
import ctypes, os, pathlib
from solvers import Knapsack, solver

@solver("hanging", problem=Knapsack)
def hanging(problem, search):
    pathlib.Path(os.environ["PID_FILE"]).write_text(f"{os.getpid()}\\n")
    ctypes.PyDLL(None).sleep(600)  # with the GIL, as compiled code does
"""


def taking_away(folder, text):
    (folder / "site").mkdir()
    folder.write("site/sitecustomize.py", f"{text}\nos.environ['TAKEN_AWAY'] = 'all'")
    folder.environment["PYTHONPATH"] = str(folder / "site")
    folder.run("-c", "import os; os.environ['TAKEN_AWAY']", program=sys.executable)  # Python hides an error in it
    return folder


@pytest.fixture
def mac(folder):
    return taking_away(folder, NOT_LINUX)


@pytest.fixture
def windows(folder):
    return taking_away(folder, NOT_LINUX + NOT_POSIX)


def test_the_solvers_need_no_posix_call(windows):
    script = "import solvers; print(solvers.solve(solvers.Knapsack([6, 5, 4], [3, 2, 2], 4)).profit)"
    assert windows.run("-c", script, program=sys.executable).stdout == "9\n"


def test_solve_needs_no_posix_call(windows):
    windows.write("items.csv", "name,profit,weight\na,6,3\nb,5,2\nc,4,2\n")
    assert "2 of 3 items" in windows.run("solve", "items.csv", "--capacity", 4).stdout


def test_a_suite_in_process_needs_no_posix_call(windows):
    windows.write("s.toml", SUITE)
    windows.run("run", "s", "--in-process", "--out", "out")
    assert [status for status, *_ in solutions(windows / "out").values()] == ["ok", "ok"]
    assert "0 fault(s)" in windows.run("verify", "out").stdout


@pytest.mark.parametrize("command", ["run", "slurm"])
def test_ray_is_refused_in_a_line_where_a_solver_cannot_be_killed(windows, command):
    windows.write("s.toml", SUITE)
    (line,) = windows.run(command, "s", status=2).stderr.splitlines()
    assert "needs Linux or macOS" in line and "--in-process" in line


@pytest.mark.slow
def test_a_hung_solver_does_not_outlive_ctrl_c_without_linux(mac):
    mac.write("hanging.py", HANGING)
    mac.write(
        "s.toml", "plugins = ['hanging.py']\ninstances = [{ generator = 'bpsog' }]\nsolvers = [{ name = 'hanging' }]"
    )
    pid_file = mac.write("pid", "")
    driver = mac.start("run", "s", "--workers", 1, env={"PID_FILE": str(pid_file)})
    try:
        wait_until(lambda: pid_file.read_text().endswith("\n"))
        solver = psutil.Process(int(pid_file.read_text()))
        driver.send_signal(signal.SIGINT)
        driver.communicate(timeout=120)
    finally:
        driver.kill()
    assert driver.returncode == 130
    wait_until(lambda: not is_alive(solver), 60)


def test_a_hung_child_dies_with_a_killed_parent_without_linux(mac):
    child = (
        "import ctypes, os; from pipeline._common.platform import die_with_parent; die_with_parent(); "
        "print(os.getpid(), flush=True); ctypes.PyDLL(None).sleep(600)"
    )
    script = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}], process_group=0)"
    with mac.start("-c", script, program=sys.executable) as parent:
        orphan = psutil.Process(int(parent.stdout.readline()))
        assert is_alive(orphan)
        parent.kill()
    wait_until(lambda: not is_alive(orphan), 60)
