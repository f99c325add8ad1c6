"""What a command costs its driver, which is the `pipeline` process and the relay that holds its connection to Ray."""

import os
import re
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

PIPELINE = Path(sys.executable).with_name("pipeline")


class Cost(NamedTuple):
    seconds: float
    running: float  # from the first task to the last
    megabytes: float  # the driver's peak
    driver_cpu: float  # while running
    waited: float  # until the first task


def _relays(process: psutil.Process) -> list[psutil.Process]:
    return [child for child in process.children() if "pipeline._execute.ray.relay:serve" in child.cmdline()]


def command(folder: str, *arguments: str, program: tuple[str | Path, ...] = (PIPELINE,), **environment: str) -> Cost:
    began, peak, log = time.perf_counter(), 0, Path(folder, "log")
    cpu: dict[str, float] = {}
    waited = 0.0
    with log.open("w") as output:
        process = psutil.Popen(
            [*program, *arguments], cwd=folder, stdout=output, stderr=output, env=os.environ | environment
        )
        relays: list[psutil.Process] = []
        while process.poll() is None:
            with suppress(psutil.Error):
                text = log.read_text()
                if "Ray: " in text and not relays:
                    relays = _relays(process)
                driver = [process, *filter(psutil.Process.is_running, relays)]
                peak = max(peak, sum(each.memory_info().rss for each in driver))
                if not waited and " to do" in text:
                    waited = time.perf_counter() - began
                for mark in (" to do", "failed, in "):
                    if mark not in cpu and mark in text:
                        cpu[mark] = sum(sum(each.cpu_times()[:2]) for each in driver)
            time.sleep(0.02)
    assert process.returncode == 0, log.read_text()
    running = re.search(r"failed, in ([\d.]+) s", log.read_text())
    spent = cpu.get("failed, in ", 0) - cpu.get(" to do", 0)
    return Cost(time.perf_counter() - began, float(running[1]) if running else 0, peak / 1e6, spent, waited)
