"""The swarms beside pyswarms, the evolutionary algorithms beside pymoo, and GDEE's passes."""

import re
import tempfile
from contextlib import chdir

import numba
import numpy as np

import solvers
from benchmarks.measure import Options, fastest, generated, least_seconds
from solvers._kernels import swarm


def _pyswarms_nanoseconds(problem: solvers.Knapsack) -> float:
    def cost(bits: np.ndarray) -> np.ndarray:
        return 100 * np.maximum(0, bits @ problem.weights - problem.capacity) - bits @ problem.profits

    with tempfile.TemporaryDirectory() as folder, chdir(folder):  # pyswarms writes a log file
        from pyswarms.discrete import BinaryPSO

        def work() -> None:
            settings = {"c1": 2, "c2": 2, "w": 1, "k": 30, "p": 2}
            BinaryPSO(30, problem.size, settings, velocity_clamp=(-5, 5)).optimize(cost, 200, verbose=False)

        return least_seconds(work) / (200 * 30 * problem.size) * 1e9


def _vector_instructions(problem: solvers.Knapsack) -> int:
    """Packed float multiplications in the assembly of the velocity update, on x86 or ARM."""
    particles = swarm.new_swarm(solvers.Search(problem, solvers._runs.budget.Budget(), 0), 2, 1, 2, 2, 5)
    update = numba.njit(swarm._fly.py_func, error_model="numpy")
    update(particles, 0)
    return len(re.findall(r"\bv?mulps\b|\bfmul\s+v\d+\.4s", update.inspect_asm(update.signatures[0])))


def pso(_: Options) -> None:
    items, groups = generated("pisinger", n=1000, fill=0.5), generated("dkp", groups=334)
    peer, draws = _pyswarms_nanoseconds(items), np.random.default_rng(0)
    print(
        f"pyswarms, no repair: {peer:.1f} ns a bit; NumPy: "
        f"{least_seconds(lambda: draws.random(10**5), 50) * 1e4:.2f} ns a draw"
    )
    print(f"vector multiplications in the update's assembly: {_vector_instructions(items)}")
    variant = {"conflict": "bundle", "write_back": False}
    for solver, problem, params in (
        ("bpso", items, {}),
        ("bpsog", items, {}),
        ("pso-grdkp", groups, {}),
        ("pso-grdkp", groups, variant),
    ):
        ours = fastest(problem, solver, params=params, evaluations=30_000).seconds / (30_000 * problem.size) * 1e9
        print(f"{solver} {params or ''}: {ours:.2f} ns a bit, {peer / ours:.1f}x pyswarms")


def ga(_: Options) -> None:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.operators.crossover.pntx import SinglePointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize
    from pymoo.problems.single.knapsack import Knapsack

    problem = generated("pisinger", n=1000, fill=0.5)
    theirs = Knapsack(problem.size, problem.weights, problem.profits, problem.capacity)
    operators = {"sampling": BinaryRandomSampling(), "crossover": SinglePointCrossover(), "mutation": BitflipMutation()}
    peer = 10_000 / least_seconds(
        lambda: minimize(theirs, GA(100, eliminate_duplicates=False, **operators), ("n_eval", 10_000), seed=1)
    )
    print(f"pymoo, no repair: {peer:,.0f} evaluations a second")
    for solver in ("ga", "vrea"):
        ours = 10_000 / fastest(problem, solver, evaluations=10_000).seconds
        print(f"{solver}: {ours:,.0f} evaluations a second, {ours / peer:.1f}x pymoo")


def gdee(_: Options) -> None:
    for kind in ("uncorrelated", "strongly"):
        for n in (1000, 10_000):
            found = fastest(generated("pisinger", kind=kind, n=n, r=10**6, fill=0.5), "gdee", evaluations=2000)
            each = found.seconds / found.evaluations / (n - found.details["m"]) * 1e9
            print(f"{kind}, n = {n}: {each:.1f} ns for each pass and item beyond the first m")
