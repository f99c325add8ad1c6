"""The cache of compiled kernels is a convenience: nothing that happens to it changes an answer."""

import shutil
import sys

import numpy as np
import pytest

from solvers import Knapsack, kit
from tests.support import ROOT, needs_namespaces

SCRIPT = """
from solvers import Knapsack, solve
from solvers._common import clock

events = []
clock.observers.append(events.append)
print(solve(Knapsack([3, 4, 5], [1, 2, 3], 4), "greedy").profit, "compiled" if "compile" in events else "loaded")
"""


@pytest.fixture
def answer(folder):
    script = folder.write("solve.py", SCRIPT)

    def run(cache, **options):
        return folder.run(script, program=sys.executable, env={"NUMBA_CACHE_DIR": str(cache)}, **options).stdout.split()

    return run


def test_a_kernel_is_compiled_once_and_again_only_if_its_file_is_damaged(folder, answer):
    assert [answer(folder / "cache") for _ in range(2)] == [["7", "compiled"], ["7", "loaded"]]
    for file in (folder / "cache").rglob("*.kernel"):
        file.write_bytes(file.read_bytes()[:-100])
    assert answer(folder / "cache") == ["7", "compiled"]


@pytest.mark.parametrize(
    "statement",
    [
        "from solvers.a.b.c.middle import doubled",
        "from solvers.a.b.c.middle import (\n    doubled as doubled,\n)",
        "from .b.c import middle\ndoubled = middle.doubled",
    ],
)
def test_editing_a_kernel_at_any_depth_invalidates_the_code_that_depends_on_it(folder, statement):
    shutil.copytree(ROOT / "solvers", folder / "solvers")
    (folder / "solvers/a/b/c/d").mkdir(parents=True)
    head = "from solvers._kernels.compile import kernel, step\n"
    folder.write("solvers/a/outer.py", f"{head}{statement}\n@kernel\ndef answer(x):\n    return doubled(x)")
    middle = "from solvers.a.b.c.d.inner import plus\n@step\ndef doubled(x):\n    return 2 * plus(x)"
    folder.write("solvers/a/b/c/middle.py", head + middle)
    script = folder.write("ask.py", "from solvers.a.outer import answer\nprint(answer(1))")
    for addend, expected in ((1, "4"), (20, "42")):
        folder.write("solvers/a/b/c/d/inner.py", f"{head}@step\ndef plus(x):\n    return x + {addend}")
        printed = folder.run(script, program=sys.executable, env={"NUMBA_CACHE_DIR": str(folder / "cache")}).stdout
        assert printed.strip() == expected
        assert list((folder / "cache").rglob("*.kernel"))


def test_a_cache_that_cannot_be_made_means_compiling_in_memory(folder, answer):
    assert answer(folder.write("a-file", "") / "cache") == ["7", "compiled"]


@needs_namespaces
def test_a_full_cache_disk_means_compiling_in_memory(folder, answer):
    (folder / "disk").mkdir()
    tiny_disk = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs -o size=4k none disk && exec "$@"', "sh"]
    assert answer(folder / "disk", wrapper=tiny_disk) == ["7", "compiled"]


def test_the_cache_takes_no_lock(folder, answer):
    folder.write("sitecustomize.py", "import fcntl\ndel fcntl.flock, fcntl.lockf")
    without_locks = ["env", f"PYTHONPATH={folder.path}"]
    assert [answer(folder / "cache", wrapper=without_locks)[1] for _ in range(2)] == ["compiled", "loaded"]


def test_the_kits_steps_can_be_tried_from_python():
    layout, bits = kit.lay_out(Knapsack([3, 4, 5], [1, 2, 3], 4)), np.ones(3, np.uint8)
    assert (kit.profit_of(layout, bits), kit.repair(layout, bits)) == (-1, 7)
    assert kit.in_problem_order(layout, bits).tolist() == [True, True, False]
