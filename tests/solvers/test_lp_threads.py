"""Our linear programs take one thread, however many cores the machine has."""

import sys

import pytest

from tests.support import needs_namespaces

# It prints how many threads each call has started, counted at the end of the call while they are still alive.
PROGRAM = """
import os, scipy.optimize

def counted(*arguments, linprog=scipy.optimize.linprog, **options):
    before = set(os.listdir("/proc/self/task"))  # A thread of the last call may still be ending.
    solved = linprog(*arguments, **options)
    print(len(set(os.listdir("/proc/self/task")) - before), solved.success)
    return solved

scipy.optimize.linprog = counted
from solvers import MultidimensionalKnapsack
from solvers._problems.mkp.relaxation import lp_bound

problem = MultidimensionalKnapsack([5, 4, 3], [[2, 3, 1], [4, 1, 2]], [4, 5])
lp_bound(problem)
counted([-1], bounds=(0, 1))
lp_bound(problem)
"""


@needs_namespaces
@pytest.mark.slow
def test_the_relaxation_starts_no_threads_on_32_cores_before_or_after_a_users_own_call(folder):
    folder.write("online", "0-31\n")
    wrapper = "unshare", "--mount", "sh", "-c", 'mount --bind online /sys/devices/system/cpu/online && exec "$@"', "sh"
    done = folder.run("-W", "error", "-c", PROGRAM, program=sys.executable, wrapper=wrapper)
    before, users, after = done.stdout.splitlines()
    if users == "0 True":
        pytest.skip("HiGHS does not see the imitated cores here")
    assert (before, users, after) == ("0 True", "15 True", "0 True")
