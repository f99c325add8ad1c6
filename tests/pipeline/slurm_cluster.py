"""A real Slurm of two nodes, in namespaces with no route out."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from cluster.rehearsal import Network
from tests.support import wait_until

CONFIG = """
ClusterName=test
SlurmctldHost=host1(10.77.0.1)
SlurmUser=root
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool-%n
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/%n.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
MessageTimeout=60
SlurmdParameters=config_overrides
ReturnToService=2
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=1000
SchedulerParameters=sched_interval=1,batch_sched_delay=0
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName=one NodeHostname=host1 NodeAddr=10.77.0.1 CPUs=2 RealMemory=16000
NodeName=two NodeHostname=host2 NodeAddr=10.77.0.2 CPUs=2 RealMemory=16000
PartitionName=batch Nodes=ALL Default=YES MaxTime=12:00:00 PriorityTier=1
PartitionName=gentle Nodes=ALL PriorityTier=1 GraceTime=300
PartitionName=urgent Nodes=ALL PriorityTier=2 PreemptMode=OFF
"""
ACCOUNTING = """
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=host1
AccountingStoragePass={home}/munge.socket
AccountingStorageEnforce=associations,limits,qos
"""
DATABASE_DAEMON = """
DbdHost=host1
SlurmUser=root
AuthInfo=socket={home}/munge.socket
PidFile={home}/slurmdbd.pid
LogFile={home}/slurmdbd.log
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
"""


def needs_daemon(name):
    return pytest.mark.skipif(not shutil.which(name, path="/usr/sbin:/usr/bin"), reason=f"{name} is not installed")


class Slurm:
    def __init__(self, hosts, home):
        self.hosts = hosts
        self.home = home

    def run(self, *command, cwd=None, env=None, status=0):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        process = self.hosts[0].start(*command, cwd=cwd, env=env, **pipes)
        out, errors = process.communicate(timeout=300)
        assert status in (None, process.returncode) and "Traceback" not in errors, out + errors
        return subprocess.CompletedProcess(command, process.returncode, out, errors)

    def job(self, job):
        words = self.run("scontrol", "--oneliner", "show", "job", job).stdout.split()
        return dict(word.split("=", 1) for word in words if "=" in word)

    def unroutable(self, host):
        """How often anything on the host has aimed at an address outside."""
        names, counts = (line.split() for line in Path(f"/proc/{host.pid}/net/snmp").read_text().splitlines()[:2])
        return int(counts[names.index("OutNoRoutes")])

    def daemon(self, host, *command):
        host.start(*command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def start_accounting(slurm, commands):
    """Start a database and slurmdbd, and give `sacctmgr` the commands. The database is in the host's own tmpfs."""
    head = slurm.hosts[0]
    (slurm.home / "slurmdbd.conf").write_text(DATABASE_DAEMON.format(home=slurm.home))
    (slurm.home / "slurmdbd.conf").chmod(0o600)
    database = "--no-defaults", "--user=root", "--datadir=/mnt/database"
    head.run("mariadb-install-db", *database, "--auth-root-authentication-method=normal", "--skip-name-resolve")
    slurm.daemon(head, "mariadbd", *database, "--bind-address=127.0.0.1", "--socket=/mnt/database/socket")
    wait_until(Path(f"/proc/{head.pid}/root/mnt/database/socket").exists)
    slurm.daemon(head, "slurmdbd", "-D")
    wait_until(lambda: not slurm.run("sacctmgr", "show", "cluster", status=None).returncode)
    for command in ("add cluster test", *commands):
        slurm.run("sacctmgr", "--immediate", *command.split())


@contextmanager
def two_nodes(home, config=CONFIG, accounting=()):
    """With `accounting`, which lists commands for `sacctmgr`, the cluster has accounts and QOSs."""
    (home / "state").mkdir()
    (home / "slurm.conf").write_text((config + ACCOUNTING if accounting else config).format(home=home))
    (home / "hosts").write_text("127.0.0.1 localhost\n10.77.0.1 host1\n10.77.0.2 host2\n")
    (home / "munge.key").write_bytes(os.urandom(128))
    (home / "munge.key").chmod(0o600)
    with Network() as network:
        slurm = Slurm([network.new_host(), network.new_host()], home)
        for host in slurm.hosts:
            # The job must keep Ray quiet by itself.
            (host.home / "ray_bootstrap_config.yaml").unlink()
            host.environment = {name: value for name, value in host.environment.items() if not name.startswith("RAY_")}
            host.environment |= {"SLURM_CONF": str(home / "slurm.conf"), "RAY_TMPDIR": "/mnt"}
            host.environment["PATH"] += ":/usr/sbin"
            host.run("mount", "--bind", home / "hosts", "/etc/hosts")
        files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
        options = [f"--{option}={home}/munge.{suffix}" for option, suffix in files.items()]
        slurm.daemon(slurm.hosts[0], "munged", "--force", "--foreground", *options)
        wait_until((home / "munge.socket").exists)
        if accounting:
            start_accounting(slurm, accounting)
        slurm.daemon(slurm.hosts[0], "slurmctld", "-D")
        for host, name in zip(slurm.hosts, ("one", "two"), strict=True):
            slurm.daemon(host, "slurmd", "-D", "-N", name)
        wait_until(lambda: slurm.run("sinfo", "-h", "-p", "batch", "-o", "%D %t", status=None).stdout == "2 idle\n")
        yield slurm
