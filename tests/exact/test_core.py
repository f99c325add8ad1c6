from decimal import Decimal
from functools import cache
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeline
from pipeline._instances.generators import PISINGER_CLASSES, dkp, pisinger
from solvers import DiscountedKnapsack, Knapsack, solve
from solvers._kernels import dp_table
from tests.exact.helpers import HUGE, eagerly
from tests.solvers.strategies import problems
from tests.support import SHARED, needs_shared, published


@given(problems(Knapsack, HUGE) | problems(DiscountedKnapsack, HUGE, groups=6))
def test_exact_equals_brute_force(problem):
    plain, eager = solve(problem), eagerly(problem)
    assert plain.profit == plain.bound == eager.profit == eager.bound == problem.brute_force()


@given(problems(Knapsack) | problems(DiscountedKnapsack, groups=6), st.booleans())
def test_dynamic_programs_equal_brute_force_while_halving(problem, trim):
    with patch.object(dp_table, "_WHOLE_TABLE_CELLS", 8):
        for name in ["dp"] if problem.group_size == 1 else ["oe-dkp", "ne-dkp"]:
            assert solve(problem, name, params={"trim": trim}).profit == problem.brute_force()


@pytest.mark.parametrize("kind", PISINGER_CLASSES)
def test_exact_equals_the_dynamic_program_on_every_class(kind):
    for serial in range(1, 41):
        problem = pisinger(serial, 0, kind, n=(40, 150, 600)[serial % 3], r=(20, 300)[serial % 2], series=40).problem
        eager = eagerly(problem)
        assert solve(problem).profit == eager.profit == eager.bound == solve(problem, "dp").profit


@pytest.mark.parametrize("kind", ["udkp", "wdkp", "sdkp", "idkp"])
@pytest.mark.parametrize("discount", [None, 1])
def test_exact_equals_the_dynamic_programs_on_discounted_kinds(kind, discount):
    for serial in range(1, 6):
        problem = dkp(serial, 0, kind, groups=60, discount=discount).problem
        assert solve(problem).profit == solve(problem, "oe-dkp").profit == solve(problem, "ne-dkp").profit


def test_a_table_that_cannot_fit_is_refused_with_its_size():
    with pytest.raises(MemoryError, match=r"columns.*GiB.*`exact`"):
        solve(pisinger(1, 0, n=100, r=10**9, fill=0.5).problem, "dp")


@needs_shared
@pytest.mark.parametrize(
    "name",
    [
        "pisinger",
        "dkp-he-set1",
        "dkp-he-set1-unwrapped",
        "dkp-columns",
        "kp01-low-dimensional",
        "kp01-large-scale",
        "zitzler-thiele",
        "kplib",
        "coursera",
        "burkardt",
        "jooken",
    ],
)
def test_public_files_are_read_and_solved_as_published(name):
    read = cache(pipeline.read)
    for row in published(name):
        found = read(SHARED / name / row["file"])
        instance = found[0] if len(found) == 1 else next(each for each in found if each.name == row["instance"])
        assert (instance.problem.size, instance.problem.stated_capacity) == (int(row["n"]), Decimal(row["capacity"]))
        if row["optimum"]:
            optimum = Decimal(row["optimum"].replace("481.0694", "481.069368"))
            solution = solve(instance.problem, time_limit=0.1 if name == "jooken" else None)
            assert solution.profit <= optimum <= solution.bound
            assert solution.optimal or name == "jooken"
            assert instance.optimum in (None, optimum)


@pytest.mark.parametrize("kind", [11, 12, 13])
def test_merged_items_may_be_solved_by_their_greedy_selection(kind):
    for serial in range(1, 60):
        problem = pisinger(serial % 5 + 1, serial, kind, n=400, r=10).problem
        solution = eagerly(problem)
        assert solution.profit == solution.bound == solve(problem, "dp").profit
