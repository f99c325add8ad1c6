"""Results folders at fsspec addresses. S3 is in test_s3.py."""

import getpass
import json
import shutil
import socket
import subprocess
import sys

import pytest

from pipeline._common.errors import StoreError
from pipeline._store.folder import Folder
from tests.pipeline.slow_solver import with_slow_suite
from tests.support import needs_namespaces, solutions, wait_until

pytestmark = pytest.mark.usefixtures("without_plots")

SSHD = shutil.which("sshd", path="/usr/sbin:/usr/bin")


@pytest.fixture
def suite(folder):
    return with_slow_suite(folder)


@pytest.fixture
def over_ssh(suite):
    """Options for commands that share a network with an OpenSSH server, and with nothing else."""
    pytest.importorskip("paramiko")
    for name in ("host", "user"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", suite / name], check=True)
    config = suite.write(
        "sshd_config",
        f"""
        ListenAddress 127.0.0.1:2222
        HostKey {suite / "host"}
        AuthorizedKeysFile {suite / "user.pub"}
        PidFile {suite / "sshd.pid"}
        StrictModes no
        Subsystem sftp internal-sftp
        """,
    )
    script = 'ip link set lo up && mount -t tmpfs none /run && mkdir /run/sshd && exec "$0" -D -f "$1"'
    server = subprocess.Popen(["unshare", "--net", "--mount", "sh", "-c", script, SSHD, config])
    try:
        wait_until((suite / "sshd.pid").exists)
        login = {"key_filename": str(suite / "user"), "allow_agent": False, "look_for_keys": False}
        suite.environment["FSSPEC_SFTP"] = json.dumps(login)
        yield {"wrapper": ["nsenter", f"--target={server.pid}", "--net"], "isolated": False}
    finally:
        server.kill()
        server.wait()


@needs_namespaces
@pytest.mark.skipif(not SSHD, reason="sshd is not installed")
@pytest.mark.slow
def test_results_go_over_sftp_and_resume_there(suite, over_ssh, calm):
    out = suite / "server/new/out"
    address = f"sftp://{getpass.getuser()}@127.0.0.1:2222{out}"
    command = "run", "s", "--in-process", "--out", address
    driver = suite.start(*command, env={"PAUSE": "2"}, **over_ssh)
    try:
        wait_until(lambda: driver.poll() is not None or list(out.glob("journal/*.parquet")))
        assert driver.poll() is None, driver.communicate()[1]
        assert "in use by another" in suite.run(*command, status=2, **over_ssh).stderr
    finally:
        driver.kill()
        driver.communicate()
    assert ", 0 stored" not in suite.run(*command, **over_ssh).stderr
    assert "0 fault(s)" in suite.run("verify", address, **over_ssh).stdout
    assert solutions(out) == calm and (out / "report/index.html").exists()
    assert not list(out.rglob(".*"))


# Another driver creates the file at the last moment, just before this one's request reaches the server.
LOSING_A_RACE = """
import pathlib, sys, paramiko
from pipeline._store.folder import Folder

def open_too_late(client, path, *arguments, open_file=paramiko.SFTPClient.open, **options):
    pathlib.Path(path).write_text("theirs")
    return open_file(client, path, *arguments, **options)

folder = Folder(sys.argv[1])
print(folder.create("first", b"ours"))
paramiko.SFTPClient.open = open_too_late
print(folder.create("second", b"ours"))
"""


@needs_namespaces
@pytest.mark.skipif(not SSHD, reason="sshd is not installed")
@pytest.mark.slow
def test_a_host_from_the_ssh_config_lets_only_one_driver_create_a_file(suite, over_ssh):
    del suite.environment["FSSPEC_SFTP"]
    (suite / ".home/.ssh").mkdir()
    settings = "HostName 127.0.0.1", "Port 2222", "IdentityFile ~/missing", f"IdentityFile {suite / 'user'}"
    suite.write(".home/.ssh/config", "\n".join(["Host store", f"User {getpass.getuser()}", *settings]))
    done = suite.run("-c", LOSING_A_RACE, f"sftp://store{suite / 'out'}", program=sys.executable, **over_ssh)
    assert done.stdout.split() == ["True", "False"]
    assert [(suite / "out" / name).read_text() for name in ("first", "second")] == ["ours", "theirs"]


def test_a_server_that_is_down_is_named_without_the_password():
    pytest.importorskip("paramiko")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        port = closed.getsockname()[1]
        with pytest.raises(StoreError, match=f"^sftp://me@127.0.0.1:{port}/out: Unable to connect"):
            Folder(f"sftp://me:secret@127.0.0.1:{port}/out")


def test_a_missing_package_is_named_with_its_extra(folder):
    script = "import sys; sys.modules['paramiko'] = None; from _knapsack_launcher import main; main()"
    failed = folder.run("-c", script, "status", "sftp://127.0.0.1/out", program=sys.executable, status=2)
    assert "the `sftp` extra" in failed.stderr


def test_a_local_address_is_a_folder_on_disk(suite, calm):
    suite.call("run", "s", "--in-process", "--out", f"local://{suite / 'out'}")
    assert solutions(suite / "out") == calm and (suite / "out/report/index.html").exists()
