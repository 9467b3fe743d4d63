"""A real Slurm of one node, which listens on loopback alone and keeps all its state in one folder."""

import contextlib
import getpass
import os
import secrets
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import pytest

from . import needs

T = TypeVar("T")

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
KillWait=2
MinJobAge=3600
NodeName={host} NodeAddr=127.0.0.1 CPUs=32 RealMemory=64000
PartitionName=all Nodes={host} Default=YES State=UP
"""


def wait_for(condition: Callable[[], T], what: str, seconds: float = 180) -> T:
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited in vain for {what}")
        time.sleep(0.1)
    return found


@dataclass(frozen=True)
class Cluster:
    environment: dict[str, str]

    def ask(self, *command: str) -> str:
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, check=False
        ).stdout

    def jobs(self, fields: str, states: str = "all") -> list[list[str]]:
        """Some of squeue's fields, parted by |, for each job."""
        return [line.split("|") for line in self.ask("squeue", "-h", "-t", states, "-o", fields).splitlines()]


def bound_commands(folder: Path) -> Path:
    """Slurm's commands, bound to our configuration. Snakemake drops SLURM_CONF from a job's environment."""
    (commands := folder / "bin").mkdir()
    for name in ("sacct", "sacctmgr", "sbatch", "scancel", "scontrol", "sinfo", "squeue", "srun"):
        (commands / name).write_text(
            f'#!/bin/sh\nSLURM_CONF={folder}/slurm.conf exec {needs.peer(name)} "$@"\n'
        )
        (commands / name).chmod(0o755)
    return commands


def free_ports(count: int) -> list[int]:
    with contextlib.ExitStack() as stack:
        return [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)
        ]


@contextlib.contextmanager
def daemon(log: Path, environment: dict[str, str], *command: str) -> Iterator[None]:
    with log.open("w") as out, subprocess.Popen(command, env=environment, stdout=out, stderr=out) as process:
        try:
            yield
        except TimeoutError as error:
            error.add_note(f"{log.name}:\n{log.read_text()[-2000:]}")
            raise
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()


@contextlib.contextmanager
def running(environment: dict[str, str]) -> Iterator[Cluster]:
    """Starts the daemons, and afterwards stops them and all their jobs."""
    munged, slurmctld, slurmd = (needs.peer(name) for name in ("munged", "slurmctld", "slurmd"))
    host = socket.gethostname().partition(".")[0]
    if not socket.gethostbyname(host).startswith("127."):
        pytest.skip(f"Slurm listens at the host's address, so it needs {host} to be on loopback")
    # The path of a socket must be short.
    with tempfile.TemporaryDirectory(prefix="slurm-") as name, contextlib.ExitStack() as stack:
        folder, user = Path(name), getpass.getuser()
        for part in ("state", "spool"):
            (folder / part).mkdir()
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(secrets.token_bytes(128))
        (folder / "slurm.conf").write_text(
            CONFIGURATION.format(host=host, ports=free_ports(2), user=user, folder=folder)
        )
        inherited = {key: value for key, value in environment.items() if not key.startswith("SLURM_")}
        path = f"{bound_commands(folder)}{os.pathsep}{environment['PATH']}"
        cluster = Cluster({**inherited, "PATH": path, "SLURM_CONF": str(folder / "slurm.conf")})

        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        munge = [munged, "--foreground", "--force", f"--socket={folder}/munge.socket", *files]
        stack.enter_context(daemon(folder / "munged.log", cluster.environment, *munge))
        wait_for((folder / "munge.socket").exists, "munged", 30)
        stack.enter_context(daemon(folder / "slurmctld.log", cluster.environment, slurmctld, "-D"))
        stack.enter_context(daemon(folder / "slurmd.log", cluster.environment, slurmd, "-D", "-N", host))
        wait_for(lambda: cluster.ask("sinfo", "-h", "-o", "%T").strip() == "idle", "an idle node", 60)
        try:
            yield cluster
        finally:
            cluster.ask("scancel", f"--user={user}")
            wait_for(lambda: not cluster.jobs("%i", "PD,R,CG"), "the jobs to end", 60)
