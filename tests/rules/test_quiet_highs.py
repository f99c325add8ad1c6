"""HiGHS is silenced by redirecting standard output, which must always come back."""

import sys

SOLVING = """
import numpy as np
from solvers import KnapsackWithRules, solve

def best(seed):
    profits, weights = np.random.default_rng(seed).integers(1, 99, (2, 40))
    solution = solve(KnapsackWithRules({"profit": profits, "kg": weights}, limit=["kg<=500", "count=12"]))
    assert solution.details["engine"] == "HiGHS"
    return solution.profit
"""
OVERLAPPING = """
from solvers._exact.rules.silence import silenced

first, second = silenced(), silenced()
first.__enter__()
second.__enter__()
first.__exit__(None, None, None)
print("hidden", flush=True)
second.__exit__(None, None, None)
print("shown")
"""
IN_THREADS = """
from concurrent.futures import ThreadPoolExecutor

alone = list(map(best, range(16)))
with ThreadPoolExecutor(4) as threads:
    print(list(threads.map(best, range(16))) == alone)
"""
AS_ON_WINDOWS = """
import ctypes

expected = best(0)

def library(name):
    raise TypeError("LoadLibrary() argument 1 must be str, not None")

ctypes.CDLL = library
print(best(0) == expected)
"""


def printed(folder, code):
    return folder.run(folder.write("script.py", code), program=sys.executable).stdout


def test_output_comes_back_when_the_last_of_two_overlapping_calls_ends(folder):
    assert printed(folder, OVERLAPPING) == "shown\n"


def test_output_comes_back_after_solving_in_threads(folder):
    assert printed(folder, SOLVING + IN_THREADS) == "True\n"


def test_highs_runs_where_the_c_library_cannot_be_opened_without_a_name(folder):
    assert printed(folder, SOLVING + AS_ON_WINDOWS) == "True\n"
