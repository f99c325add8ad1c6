"""`exact`, by the whole call, beside OR-Tools, HiGHS and any program. These run in the sandbox, which ends them."""

import math
import pickle
import random
import shutil
from collections.abc import Iterable
from itertools import product, starmap
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

import pipeline
from benchmarks.measure import Options, fastest, generated, least_seconds
from pipeline._execute.jobs import Job
from pipeline._execute.sandbox.sandbox import Sandbox
from pipeline._instances.files import files_in
from pipeline._instances.generators import PISINGER_CLASSES, generate
from pipeline._plan.runs import Recipe, Run
from pipeline._plugins.origin import Origin
from solvers import Knapsack, Solution, solve, solve_many
from solvers._checks.recheck import find_fault
from solvers._common import clock
from solvers._problems import Problem
from solvers._runs.budget import Budget
from solvers._runs.ledger import Outcome

Times = list[dict[str, float]]  # for each instance, by solver; infinite where it proved nothing in time
_MEMORY = 2**33
_WORTH_REPEATING = 0.2  # seconds


def _origins(options: Options, *peers: str) -> dict[str, Origin]:
    origins = {name: Origin(name) for name in peers}
    if options.program:
        path = Path(shutil.which(options.program) or options.program).absolute()
        origins["program"] = Origin("program", command=(str(path),), folder=str(path.parent))
    return origins


class Result(NamedTuple):
    profit: int
    bound: int | None
    seconds: float


def _whole_call(problem: Problem, limit: float) -> Result:
    """From NumPy arrays to the rechecked Solution. The least of up to five calls, as a program is asked to give."""

    def call(**limits: object) -> Solution:
        return solve(type(problem)(problem.profits, problem.weights, problem.capacity), **limits)

    began = clock.now()
    solution = call(time_limit=limit, memory=_MEMORY)
    seconds = clock.now() - began
    if solution.optimal and seconds < _WORTH_REPEATING:
        seconds = least_seconds(call, repeats=5)
    return Result(solution.profit, solution.bound, seconds)


def _in_sandbox(sandbox: Sandbox, problem: Problem, origin: Origin, limit: float) -> Result | None:
    """By the solver's own clock. A program repeats itself, if it wants its caches warm too."""
    job = Job(Run("", "", origin.name, Recipe(origin, {}, Budget(None, limit, _MEMORY)), 0, 0, 0))
    sent = {"": pickle.dumps(problem)}
    (found,) = sandbox.run([job], sent)
    if not isinstance(found, Outcome) or find_fault(problem, found.answer, found.profit, found.bound):
        return None
    again = sandbox.run([job] * 4, sent) if found.seconds < _WORTH_REPEATING and not origin.command else []
    bound = found.profit if found.details.get("claims_optimal") else found.bound  # HiGHS claims, but does not prove.
    return Result(found.profit, bound, min(each.seconds for each in [found, *again]))


def _race(problems: list[Problem], peers: dict[str, Origin], limit: float) -> Times:
    sandbox, times = Sandbox(), []
    for problem in problems:
        results = {"exact": _whole_call(problem, limit)}
        for name, origin in peers.items():
            if result := _in_sandbox(sandbox, problem, origin, limit):
                results[name] = result
        best = max(result.profit for result in results.values())
        seconds = dict.fromkeys(["exact", *peers], math.inf)
        for name, result in results.items():
            if result.bound is not None and result.bound < best:
                print(f"  WRONG: {name} claims at most {result.bound} on {problem}, but {best} is feasible")
            elif result.bound == result.profit and result.seconds <= limit:
                seconds[name] = result.seconds
        times.append(seconds)
    sandbox.close()
    return times


def _show(title: str, times: Times) -> None:
    parts = []
    for name in times[0]:
        solved = [each for each in times if each[name] < math.inf]
        ratios = [each[name] / each["exact"] for each in solved if each["exact"] < math.inf]
        mean = f" in {1e3 * geometric_mean(each[name] for each in solved):.3g} ms" if solved else ""
        ratio = f", {geometric_mean(ratios):.3g}x our time" if ratios and name != "exact" else ""
        parts.append(f"{name} {len(solved)}/{len(times)}{mean}{ratio}")
    print(f"{title}: {' | '.join(parts)}", flush=True)


def pisinger_classes(options: Options) -> None:
    origins = _origins(options, *(("ortools", "highs") if options.peers else ()))
    totals: dict[str, Times] = {"classes 1-6 and 9": [], "classes 11-16": []}
    for number, kind in PISINGER_CLASSES.items():
        grid = [
            {"kind": kind, "n": n, "r": r, "series": options.seeds} for n, r in product((1000, 10_000), (10**3, 10**6))
        ]
        problems = [each.problem for point in grid for each in generate("pisinger", point, options.seeds)]
        _show(kind, times := _race(problems, origins, options.limit))
        totals["classes 1-6 and 9" if number < 10 else "classes 11-16"] += times
    for title, times in totals.items():
        _show(title, times)


def hard_files(options: Options) -> None:
    if options.hard is None:
        print("skipped: it needs --hard FOLDER")
        return
    paths = sorted(files_in(options.hard))
    by_capacity: dict[str, list[Problem]] = {}
    for path in random.Random(options.draw).sample(paths, min(len(paths), options.sample)):
        for instance in pipeline.read(path):
            title = "capacity up to 1e8" if instance.problem.capacity <= 10**8 else "larger capacities"
            by_capacity.setdefault(title, []).append(instance.problem)
    every: Times = []
    for title, problems in sorted(by_capacity.items()):
        _show(title, times := _race(problems, _origins(options), options.limit))
        every += times
    _show("all", every)


def small_calls(_: Options, count: int = 2000) -> None:
    """Different problems, so that the processor cannot learn one's branches."""
    columns = np.random.default_rng(0).integers(1, 1000, (count, 2, 50)).tolist()
    given = [(profits, weights, sum(weights) // 2) for profits, weights in columns]
    built = [Knapsack(*each) for each in given]

    def in_a_loop(problems: Iterable[Problem]) -> None:
        for problem in problems:
            solve(problem)

    for title, work in {
        "solve(Knapsack(lists))": lambda: in_a_loop(starmap(Knapsack, given)),
        "solve(problem)": lambda: in_a_loop(built),
        "solve_many(problems)": lambda: solve_many(built),
    }.items():
        print(f"50 uncorrelated items, {title}: {1e6 * least_seconds(work, repeats=5) / count:.1f} µs each")


def discounted(options: Options) -> None:
    origins = {"highs": Origin("highs")}
    for point in [{"kind": kind} for kind in ("udkp", "wdkp", "sdkp", "idkp")] + [{"kind": "sdkp", "discount": 1}]:
        problems = [each.problem for each in generate("dkp", point | {"groups": 1000}, options.seeds)]
        _show(str(point), _race(problems, origins, options.limit))


def million(_: Options) -> None:
    for r in (10**3, 10**6):
        found = fastest(generated("pisinger", n=10**6, r=r, fill=0.5), "exact")
        print(f"a million uncorrelated items, R = {r}: {found.seconds:.3f} s, proved: {found.optimal}")
