import errno
import fcntl
import json
import signal
import subprocess
import sys
import threading
import time

import pytest

from pipeline._common.errors import StoreError
from pipeline._common.platform import process_space
from pipeline._store import lock
from pipeline._store.folder import Folder
from pipeline._store.lock import has_driver, locked
from tests.pipeline.slow_solver import with_slow_suite
from tests.support import solutions, wait_until

NO_FLOCK = {"NFS": errno.ENOLCK, "Cray": 524, "Lustre": errno.ENOSYS}


def refuse_flock(monkeypatch, number):
    def flock(*_):
        raise OSError(number, "no such locks here")

    monkeypatch.setattr(fcntl, "flock", flock)


@pytest.fixture(params=[None, *NO_FLOCK])
def disk(request, tmp_path, monkeypatch):
    if request.param:
        refuse_flock(monkeypatch, NO_FLOCK[request.param])
    return Folder(tmp_path)


@pytest.fixture
def short_leases(monkeypatch):
    monkeypatch.setattr(lock, "LEASE_SECONDS", 1)


def leave_lease(folder, age=0.0, **holder):
    content = {"space": "elsewhere pid:[1]", "pid": 1, "renewed": time.time() - age, "token": "theirs"} | holder
    Folder(folder.location).write(".lease" if folder.is_local else ".lock", json.dumps(content).encode())


def assert_can_write(folder):
    with locked(folder):
        folder.write("file", b"mine")
    assert folder.read("file") == b"mine"


def assert_refused(folder, where=""):
    with pytest.raises(StoreError, match=f"in use by another `pipeline run`{where}"), locked(Folder(folder.location)):
        pass


def test_a_second_driver_is_refused_until_the_first_ends(disk):
    with locked(disk):
        assert has_driver(disk)
        assert_refused(disk)
        disk.write("file", b"the refusal took nothing away")
    assert not has_driver(disk)
    assert_can_write(disk)


def test_a_driver_killed_on_this_machine_leaves_no_wait(disk, capsys):
    ended = subprocess.Popen([sys.executable, "-c", ""])
    ended.wait()
    leave_lease(disk, space=process_space(), pid=ended.pid)
    assert not has_driver(disk)
    assert_can_write(disk)
    assert "waiting" not in capsys.readouterr().err


def test_an_expired_lease_of_another_host_is_taken_over(disk):
    leave_lease(disk, age=61)
    assert_can_write(disk)


@pytest.mark.parametrize("age", [0, -86400], ids=["just killed", "its clock is a day ahead"])
def test_a_lease_that_nobody_renews_is_outwaited(tmp_path, short_leases, capsys, age):
    leave_lease(Folder(tmp_path), age)
    assert_can_write(Folder(tmp_path))
    assert "lease from elsewhere; waiting" in capsys.readouterr().err


def test_a_driver_on_another_host_is_respected_though_flock_does_not_see_it(disk, monkeypatch):
    leave_lease(disk)
    monkeypatch.setattr(lock, "say", lambda _: leave_lease(disk, age=-1))  # it renews while we wait
    assert has_driver(disk)
    assert_refused(disk, " on elsewhere")


@pytest.mark.parametrize("content", [b"", b'{"space": "els', b"[1]", b"7", b'{"renewed": "soon"}'])
def test_a_damaged_lease_is_no_obstacle(tmp_path, content):
    (tmp_path / ".lease").write_bytes(content)
    assert_can_write(Folder(tmp_path))


def test_a_driver_that_only_takes_the_kernel_lock_is_respected(tmp_path):
    with (tmp_path / ".lock").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert_refused(Folder(tmp_path))


def test_a_kernel_lock_kept_for_a_crashed_host_is_broken_for_good(tmp_path):
    with (tmp_path / ".lock").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        leave_lease(Folder(tmp_path), age=61, flocked_on="another kernel")
        assert_can_write(Folder(tmp_path))
        assert_can_write(Folder(tmp_path))


def test_a_flock_that_never_answers_is_done_without(tmp_path, monkeypatch):
    over = threading.Event()
    monkeypatch.setattr(fcntl, "flock", lambda *_: over.wait())
    monkeypatch.setattr(lock, "_FLOCK_SECONDS", 0.1)
    try:
        assert_can_write(Folder(tmp_path))
    finally:
        over.set()


def test_the_lease_is_renewed(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "RENEW_SECONDS", 0.01)
    with locked(Folder(tmp_path)):
        first = (tmp_path / ".lease").read_text()
        wait_until(lambda: (tmp_path / ".lease").read_text() != first)


CHANGES = {
    "write": lambda folder: folder.write("file", b"late"),
    "create": lambda folder: folder.create("other", b"late"),
    "remove": lambda folder: folder.remove("file"),
    "rename": lambda folder: folder.rename("file", "other"),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("protocol", ["", "memory://"])
def test_a_driver_that_lost_its_lease_changes_nothing(tmp_path, protocol, change):
    folder = Folder(f"{protocol}{tmp_path}")
    with locked(folder):
        folder.write("file", b"early")
        leave_lease(folder)
        with pytest.raises(StoreError, match=r"lost its lease.*on elsewhere has taken it over"):
            CHANGES[change](folder)
    assert folder.read("file") == b"early" and not folder.exists("other")
    assert lock.Lease(folder).holder().token == "theirs"


def test_a_file_begun_before_the_loss_does_not_appear(tmp_path):
    folder = Folder(tmp_path)
    with locked(folder), pytest.raises(StoreError, match="lost its lease"), folder.writing("file") as file:
        file.write(b"late")
        leave_lease(folder)
    assert sorted(path.name for path in tmp_path.iterdir()) == [".lease", ".lock"]


@pytest.mark.slow
def test_a_suspended_driver_stops_when_it_wakes_to_find_another(folder, calm):
    with_slow_suite(folder)
    (folder / "site").mkdir()
    folder.write("site/sitecustomize.py", "import fcntl\ndef flock(*_): raise OSError(37, 'NFS')\nfcntl.flock = flock")
    command = "run", "s", "--in-process", "--out", "out"
    on_nfs = {"PYTHONPATH": str(folder / "site")}
    sleeper = folder.start(*command, env=on_nfs | {"PAUSE": "2"})
    try:
        wait_until(lambda: list((folder / "out").glob("journal/*.parquet")))
        sleeper.send_signal(signal.SIGSTOP)
        aged = json.loads((folder / "out/.lease").read_text()) | {"renewed": time.time() - 62}
        folder.write("out/.lease", json.dumps(aged))
        folder.run(*command, env=on_nfs)
        finished = {path: path.read_bytes() for path in (folder / "out").rglob("*") if path.is_file()}
        sleeper.send_signal(signal.SIGCONT)
        errors = sleeper.communicate(timeout=120)[1]
    finally:
        sleeper.kill()
    assert sleeper.returncode == 2 and "lost its lease" in errors and "Traceback" not in errors
    assert finished == {path: path.read_bytes() for path in (folder / "out").rglob("*") if path.is_file()}
    assert solutions(folder / "out") == calm
