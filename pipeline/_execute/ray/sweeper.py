"""A folder for a Ray of ours. Run as a script, this waits for the folder's owner to end and removes what is left.

After `kill -9` most of Ray dies with its owner, but its agents spend a minute trying to report that, and its folder
stays. The folder is one Ray's alone, so the Ray processes that log to it are that one's.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_LONGEST_TEMP = 25  # Ray's socket paths must fit in 107 bytes


def new_folder() -> str:
    base = os.environ.get("RAY_TMPDIR") or tempfile.gettempdir()
    if len(base) > _LONGEST_TEMP or not os.access(base, os.W_OK):
        base = "/tmp"
    return tempfile.mkdtemp(prefix="kp", dir=base)


@contextmanager
def swept(folder: str) -> Iterator[str]:
    """The folder is removed, with Ray's last processes, however this process ends."""
    script = [sys.executable, "-P", __file__]
    with subprocess.Popen(script, stdin=subprocess.PIPE, bufsize=0, start_new_session=True) as sweeper:
        assert sweeper.stdin is not None
        sweeper.stdin.write(os.fsencode(folder))
        yield folder


def sweep(folder: Path) -> None:
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            is_ray = any(word.startswith("ray::") or f"--temp-dir={folder}" == word for word in process.cmdline())
            if is_ray and any(Path(file.path).is_relative_to(folder.resolve()) for file in process.open_files()):
                process.kill()
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a scheduler sends it to every process of a job
    if name := sys.stdin.buffer.read():  # reading ends when the owner closes the pipe or dies
        sweep(Path(os.fsdecode(name)))
