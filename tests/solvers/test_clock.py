import sys

import pytest

# Prints each module that is imported while a run's clock is going.
SCRIPT = """
import sys
from solvers import Knapsack, solve, solver
from solvers._common import clock

@solver("plain", problem=Knapsack)
def plain(problem, search):
    search.evaluate(search.repair(search.rng.random(problem.size) < 0.5))

def report(event, arguments):
    frame = event == "import" and not clock._depth and sys._getframe()
    while frame and (frame := frame.f_back):
        if frame.f_globals["__name__"] == "solvers._runs.run":
            print(arguments[0])

sys.addaudithook(report)
print(solve(Knapsack([3, 4, 5], [1, 2, 3], 4), sys.argv[1], evaluations=50).solver)
"""


@pytest.mark.parametrize("name", ["exact", "bpsog", "plain"])
def test_the_first_run_of_a_process_is_not_timed_importing(folder, name):
    assert folder.run(folder.write("first.py", SCRIPT), name, program=sys.executable).stdout.split() == [name]
