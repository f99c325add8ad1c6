"""Problems with rules. Our time is all of `solve`: the reduction, the engine and the recheck."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, geometric_mean

import numpy as np
import pandas as pd
from ortools.sat.python import cp_model
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

import pipeline
from benchmarks.measure import Options, least_seconds
from pipeline._instances.downloads.catalogue import find_dataset
from solvers import Knapsack, KnapsackWithRules, solve, solve_top
from solvers._problems import LinearProblem

_LARGEST = 1000
_HIGHS_SECONDS = 60
_POSITIONS = ["QB", "RB", "RB", "WR", "WR", "WR", "TE", "DST"]
_ROSTER = {
    "limit": ["salary<=50000", "count=9"],
    "per": ["team<=3", "position:QB=1", "position:DST=1", "position:RB>=2", "position:WR>=3", "position:TE>=1"],
}


def _classes(size: int, seed: int) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, _LARGEST + 1, size)
    yield "uncorrelated", rng.integers(1, _LARGEST + 1, size), weights
    yield "weakly correlated", np.maximum(1, weights + rng.integers(-_LARGEST // 10, _LARGEST // 10 + 1, size)), weights
    yield "strongly correlated", weights + _LARGEST // 10, weights


def _race(
    problem: KnapsackWithRules, most: np.ndarray | int, rows: list[LinearConstraint], limit: float = _HIGHS_SECONDS
) -> tuple[float, float]:
    """Our seconds and HiGHS's, which has a whole-number variable for each item and no gap allowed."""
    solution = solve(problem)
    assert solution.optimal
    ours = least_seconds(lambda: solve(problem), 5)
    began = time.perf_counter()
    settings = {"mip_rel_gap": 0, "time_limit": limit}
    result = milp(-problem.profits, integrality=1, bounds=Bounds(0, most), constraints=rows, options=settings)
    assert result.status or round(-result.fun) <= solution.profit
    return ours, time.perf_counter() - began


def _show(title: str, times: dict[str, list[tuple[float, float]]], limit: float = _HIGHS_SECONDS) -> None:
    for name, pairs in times.items():
        ours, theirs = (geometric_mean(each) for each in zip(*pairs, strict=True))
        ratios = [highs / own for own, highs in pairs]
        stopped = sum(highs >= limit for _, highs in pairs)
        print(
            f"{title}, {name}: exact {1000 * ours:.2f} ms, HiGHS {theirs:.2f} s ({stopped} stopped at the limit), "
            f"{theirs / ours:,.0f}x, at least {min(ratios):,.0f}x"
        )


def quantities(options: Options, size: int = 10_000) -> None:
    times: dict[str, list[tuple[float, float]]] = {}
    for seed in range(options.seeds):
        stock = np.random.default_rng([seed, 1]).integers(1, 11, size)
        for name, profits, weights in _classes(size, seed):
            capacity = weights.dot(stock) * (seed + 1) // (options.seeds + 1)
            items = {"profit": profits, "weight": weights, "stock": stock}
            problem = KnapsackWithRules(items, limit=f"weight<={capacity}", quantity="stock")
            times.setdefault(name, []).append(_race(problem, stock, [LinearConstraint(weights, ub=capacity)]))
    _show(f"{size:,} items with 1 to 10 copies", times)


def groups(options: Options, count: int = 1000, width: int = 10) -> None:
    times: dict[str, list[tuple[float, float]]] = {}
    sites = np.arange(count * width) // width
    one_of_each = LinearConstraint(csr_array((np.ones(len(sites)), (sites, np.arange(len(sites))))), 1, 1)
    for seed in range(options.seeds):
        for name, profits, weights in _classes(count * width, seed):
            least, most = (int(end(weights.reshape(count, width), axis=1).sum()) for end in (np.min, np.max))
            capacity = least + (most - least) * (seed + 1) // (2 * options.seeds + 2)  # nearer the top it does not bind
            items = {"profit": profits, "weight": weights, "site": sites}
            problem = KnapsackWithRules(items, limit=f"weight<={capacity}", per="site=1")
            rows = [LinearConstraint(weights, ub=capacity), one_of_each]
            times.setdefault(name, []).append(_race(problem, 1, rows))
    _show(f"one of each of {count:,} groups of {width}", times)


def many_copies(_: Options, size: int = 1000) -> None:
    for name, profits, weights in _classes(size, 0):
        figures = []
        for copies in (10, 10**3, 10**6, 10**9):
            limit = f"weight<={int(weights.sum()) * copies // 2 + 1}"
            problem = KnapsackWithRules({"profit": profits, "weight": weights}, limit=limit, quantity=copies)
            assert solve(problem).optimal
            figures.append(f"{copies:,}: {1000 * least_seconds(lambda problem=problem: solve(problem), 5):.2f} ms")
        print(f"{size:,} items, {name}, by copies of each: {'; '.join(figures)}")


def _players(seed: int, size: int = 600) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    salaries = 100 * rng.integers(30, 100, size)
    points = (salaries / 400 + rng.normal(0, 2, size)).clip(0).round(2)
    teams, positions = [f"team {k}" for k in rng.integers(32, size=size)], rng.choice(_POSITIONS, size)
    names = [f"player {k}" for k in range(size)]
    return pd.DataFrame({"name": names, "points": points, "salary": salaries, "team": teams, "position": positions})


def roster(options: Options) -> None:
    flags = [word for option, rules in _ROSTER.items() for rule in rules for word in (f"--{option}", rule)]
    inside, whole = [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "players.csv")
        command = [Path(sys.executable).with_name("pipeline"), "solve", path, *flags]
        for seed in range(options.seeds):
            players = _players(seed)
            problem = KnapsackWithRules(players, "points", **_ROSTER)
            assert solve(problem).optimal
            inside.append(least_seconds(lambda problem=problem: solve(problem)))
            players.to_csv(path, index=False)
            whole.append(least_seconds(lambda: subprocess.run(command, check=True, capture_output=True)))
    print(
        f"9 of 600 players, the slowest of {options.seeds}: solve {max(inside):.2f} s, the command {max(whole):.2f} s"
    )


def minimum_count(options: Options) -> None:
    for size in (2000, 20_000):
        times: dict[str, list[tuple[float, float]]] = {}
        for seed in range(options.seeds):
            for name, profits, weights in _classes(size, seed):
                capacity = int(weights.sum()) // 4
                count = int(0.47 * size)  # About half of the items fit if the lightest are taken.
                limits = [f"weight<={capacity}", f"count>={count}"]
                problem = KnapsackWithRules({"profit": profits, "weight": weights}, limit=limits)
                rows = [LinearConstraint(weights, ub=capacity), LinearConstraint(np.ones(size), lb=count)]
                times.setdefault(name, []).append(_race(problem, 1, rows, options.limit))
        _show(f"a budget and a minimum count on {size:,} items", times, options.limit)


def requirements(options: Options, size: int = 5000, pairs: int = 3000) -> None:
    times: dict[str, list[tuple[float, float]]] = {}
    for seed in range(options.seeds):
        first, second = np.random.default_rng([seed, 2]).integers(size, size=(2, pairs))
        needs = [second[first == item].tolist() for item in range(size)]
        entries = np.repeat([1, -1], pairs), (np.tile(np.arange(pairs), 2), np.append(first, second))
        links = LinearConstraint(csr_array(entries, (pairs, size)), ub=0)
        for name, profits, weights in _classes(size, seed):
            capacity = int(weights.sum()) // 3
            items = {"profit": profits, "weight": weights, "needs": needs}
            problem = KnapsackWithRules(items, limit=f"weight<={capacity}", requires="needs")
            rows = [LinearConstraint(weights, ub=capacity), links]
            times.setdefault(name, []).append(_race(problem, 1, rows, options.limit))
    _show(f"{size:,} items with {pairs:,} requirements", times, options.limit)


def _cp_sat(problem: LinearProblem, earlier: list[list[int]], seconds: float) -> tuple[int | None, bool, float]:
    """Return CP-SAT's profit without the earlier selections, whether it is optimal, and the time of the solve alone."""
    model = cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in range(problem.size)]
    for items, amounts, limit in problem.rows():
        model.add(cp_model.LinearExpr.weighted_sum([taken[item] for item in items], amounts.tolist()) <= limit)
    for selected in map(set, earlier):
        model.add_bool_or([~each if item in selected else each for item, each in enumerate(taken)])
    model.maximize(cp_model.LinearExpr.weighted_sum(taken, problem.profits.tolist()))
    peer = cp_model.CpSolver()
    peer.parameters.num_workers = 1
    peer.parameters.max_time_in_seconds = seconds
    began = time.perf_counter()
    status = peer.solve(model)
    profit = round(peer.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return profit, status == cp_model.OPTIMAL, time.perf_counter() - began


def _race_for_the_top(title: str, problem: LinearProblem, k: int, samples: int) -> None:
    """A loop of CP-SAT solves once for each rank. Its time is estimated from ranks that are evenly spread."""
    solve_top(problem, k)
    began = time.perf_counter()
    solutions = solve_top(problem, k)
    ours = time.perf_counter() - began
    assert len(solutions) == k and all(each.optimal for each in solutions)
    theirs = []
    for rank in ((2 * sample + 1) * k // (2 * samples) for sample in range(samples)):
        profit, is_optimal, seconds = _cp_sat(problem, [each.selected for each in solutions[:rank]], _HIGHS_SECONDS)
        assert not is_optimal or problem.in_units(profit) == solutions[rank].profit
        theirs.append(seconds)
    loop = k * fmean(theirs)
    print(f"{title}: solve_top {ours:.2f} s, CP-SAT {loop:.1f} s (from {samples} ranks), {loop / ours:.1f}x")


def top(options: Options) -> None:
    for seed in range(options.seeds):
        problem = KnapsackWithRules(_players(seed, 800), "points", **_ROSTER)
        _race_for_the_top("the 150 best rosters of 9 from 800 players", problem, 150, 30)
    for name, profits, weights in _classes(1000, 0):
        _race_for_the_top(
            f"the 1,000 best of 1,000 items, {name}", Knapsack(profits, weights, weights.sum() // 2), 1000, 5
        )


def _highs(problem: LinearProblem, seconds: float) -> int | None:
    rows = list(problem.rows())
    places = (
        np.repeat(np.arange(len(rows)), [len(row.items) for row in rows]),
        np.concatenate([row.items for row in rows]),
    )
    matrix = csr_array((np.concatenate([row.coefficients for row in rows]), places), (len(rows), problem.size))
    limits = LinearConstraint(matrix, ub=[row.limit for row in rows])
    settings = {"mip_rel_gap": 0, "time_limit": seconds}
    result = milp(-problem.profits, integrality=1, bounds=Bounds(0, 1), constraints=limits, options=settings)
    return None if result.x is None else round(-result.fun)


def public_sets(options: Options) -> None:
    """Solve the sets that `pipeline fetch mmkp-khan conflicts-hifi` brings."""
    for name in ("mmkp-khan", "conflicts-hifi"):
        for path in sorted(find_dataset(name).folder.glob("*I*")):
            (instance,) = pipeline.read(path)
            problem = instance.problem
            began = time.perf_counter()
            ours = solve(problem, time_limit=options.limit)
            line = f"{path.name}: exact {ours.profit}, bound {ours.bound}, {time.perf_counter() - began:.1f} s"
            if options.peers and not ours.optimal:
                peers = {"HiGHS": _highs(problem, options.limit), "CP-SAT": _cp_sat(problem, [], options.limit)[0]}
                line += "".join(f"; {peer} {found and problem.in_units(found)}" for peer, found in peers.items())
            print(f"{line}; published {instance.reference and instance.reference.value}", flush=True)


def all_parts(options: Options) -> None:
    for part in (quantities, groups, many_copies, roster):
        part(options)


def mixes(options: Options) -> None:
    minimum_count(options)
    requirements(options)
