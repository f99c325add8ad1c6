"""The dynamic programs beside one vectorised pass over the full table that keeps no selection."""

import numpy as np

import solvers
from benchmarks.measure import Options, fastest, generated, least_seconds
from solvers._kernels.dp_table import DpTable
from solvers._runs.budget import Budget


def dynamic_programs(_: Options) -> None:
    problem = generated("dkp", groups=1000)
    profits, weights = problem.profits.reshape(-1, 3), problem.weights.reshape(-1, 3)
    shapes = {"oe-dkp": (weights, profits, problem.capacity), "ne-dkp": (profits, -weights, int(profits[:, 2].sum()))}
    for solver, (sizes, values, limit) in shapes.items():
        table = DpTable(sizes, values.astype(np.int32), False, solvers.Search(problem, Budget(), 0))
        plain = least_seconds(lambda table=table, limit=limit: table.last_row(0, problem.groups, limit))
        ours = fastest(problem, solver).seconds
        cell = plain / (problem.groups * limit) * 1e9
        print(f"{solver}: {ours:.2f} s, {ours / plain:.2f}x a value-only pass of {plain:.2f} s ({cell:.2f} ns a cell)")
