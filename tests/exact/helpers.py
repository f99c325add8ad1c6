from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

from solvers import Knapsack
from solvers._exact.core import attempt
from solvers._runs.registry import find
from solvers._runs.solve import SolveRequest

HUGE = (3, 20, 1000, 10**10, 2**56)


@contextmanager
def patched(*changes):
    with ExitStack() as stack:
        for module, name, value in changes:
            stack.enter_context(patch.object(module, name, value))
        yield


def kernels_in(module):
    """Return the module's functions that Python calls and that are cached, by name."""
    members = vars(module).items()
    return {name: each for name, each in members if type(getattr(each, "_cache", None)).__name__ == "KernelFiles"}


def as_a_run(problem, solver=None, time_limit=None, memory=None):
    """As a suite solves it, without the short way of `solve`."""
    return SolveRequest(solver or find("exact"), None, 0, None, time_limit, memory).run(problem)


def eagerly(problem, **limits):
    """Pause after each step, so that even tiny instances meet every bound and reduction."""
    with patched((attempt, "SLICE_WORK", 1)):
        return as_a_run(problem, **limits)


def clustered(seed, size, capacity, clusters, spread=30):
    """Weights near a half, a quarter, ... of the capacity, and some small items, as in Jooken's set."""
    rng = np.random.default_rng(seed)
    centres = np.append(capacity // 2 ** np.arange(1, clusters) + rng.choice([0, capacity // 500]), 0)
    profits, weights = rng.choice(centres, size) + rng.integers(1, spread, (2, size))
    return Knapsack(profits, weights, capacity)


def nearly_a_subset_sum(size, seed=0):
    weights = np.random.default_rng(seed).integers(10**11, 10**12, size)
    return Knapsack(weights + weights % 7, weights, weights.sum() // 2)


def optimum_by_halves(problem):
    """Brute force for up to about 40 items."""
    halves = [np.zeros((2, 1), np.int64)] * 2
    for k, item in enumerate(zip(problem.weights, problem.profits, strict=True)):
        halves[k % 2] = np.hstack([halves[k % 2], halves[k % 2] + np.array(item)[:, None]])
    left, right = halves[0][:, halves[0][0] <= problem.capacity], halves[1][:, halves[1][0].argsort()]
    partners = np.searchsorted(right[0], problem.capacity - left[0], side="right") - 1
    return (left[1] + np.maximum.accumulate(right[1])[partners]).max()
