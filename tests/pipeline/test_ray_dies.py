from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from pipeline._common.platform import is_alive
from pipeline._store.stored import Stored
from tests.pipeline.slow_solver import has_stored_a_slow_run, with_slow_suite
from tests.support import wait_until

pytestmark = pytest.mark.slow

PARTS = {
    "raylet": lambda words: Path(words[0]).name == "raylet",
    "head": lambda words: Path(words[0]).name == "gcs_server",
    "agent": lambda words: (
        words[0] == "ray::DashboardAgent" or any(w.endswith("dashboard/agent.py") for w in words[:3])
    ),
    "relay": lambda words: "pipeline._execute.ray.relay:serve" in words,
}


def find(family, part):
    for process in family:
        with suppress(psutil.Error):
            if (words := process.cmdline()) and PARTS[part](words):
                return process
    raise LookupError(part)


@pytest.mark.parametrize("part", PARTS)
def test_when_ray_dies_the_driver_saves_and_says_so(folder, part):
    with_slow_suite(folder)
    env = {"PAUSE": "1", "RAY_gcs_rpc_server_reconnect_timeout_s": "5"}
    driver = folder.start("run", "s", "--out", "out", "--workers", 1, env=env)
    try:
        wait_until(lambda: has_stored_a_slow_run(folder / "out"))
        family = psutil.Process(driver.pid).children(recursive=True)
        find(family, part).kill()
        errors = driver.communicate(timeout=120)[1]
    finally:
        driver.kill()
    assert driver.returncode == 2 and "Traceback" not in errors
    assert errors.splitlines()[-1].startswith("error: Ray has") and "the same command resumes" in errors
    assert set(Stored(folder / "out").run_table(["status"])["status"].to_pylist()) == {"ok"}
    wait_until(lambda: not any(map(is_alive, family)), 30)
