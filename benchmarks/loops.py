"""`solve` inside a program: as the pricing step of column generation, and on its very first call."""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial

import numba
import numpy as np
from scipy.optimize import linprog

from benchmarks.measure import Options, least_seconds
from solvers import InputWarning, Knapsack, KnapsackWithRules, solve
from solvers._runs.first_calls import act_as_worker

# It takes the duals, the widths, the most copies and the roll's width, and gives a pattern's worth, items and counts.
Pricing = Callable[[np.ndarray, np.ndarray, np.ndarray, int], tuple[float, object, object]]


@numba.njit
def _plain_program(duals, widths, most, roll):
    """The textbook table over the widths. Copies come in bundles of 1, 2, 4 and so on."""
    bundles = []
    for item in range(len(duals)):
        left = min(most[item], roll // widths[item]) if duals[item] > 0 else 0
        size = 1
        while left:
            bundles.append((item, min(size, left)))
            left -= min(size, left)
            size *= 2
    best = np.zeros(roll + 1)
    is_taken = np.zeros((len(bundles), roll + 1), np.bool_)
    for k, (item, size) in enumerate(bundles):
        width = size * widths[item]
        worth = size * duals[item]
        for room in range(roll, width - 1, -1):
            if best[room - width] + worth > best[room]:
                best[room] = best[room - width] + worth
                is_taken[k, room] = True
    counts = np.zeros(len(duals), np.int64)
    room = roll
    for k in range(len(bundles) - 1, -1, -1):
        if is_taken[k, room]:
            item, size = bundles[k]
            counts[item] += size
            room -= size * widths[item]
    items = np.flatnonzero(counts)
    return best[roll], items, counts[items]


def _zero_one(duals, widths, _most, roll):
    best = solve(Knapsack(duals, widths, roll))
    return best.profit, best.selected, best.counts


def _with_quantities(duals, widths, most, roll):
    items = {"profit": duals, "width": widths, "most": most}
    best = solve(KnapsackWithRules(items, limit=f"width<={roll}", quantity="most"))
    return best.profit, best.selected, best.counts


def _cutting_stock(price: Pricing, widths: np.ndarray, demands: np.ndarray, roll: int) -> tuple[float, list, float]:
    """Solve the LP of Gilmore and Gomory. Return its value, the duals of each round, and the time of the pricing."""
    patterns = list(np.diag(np.minimum(demands, roll // widths)))
    rounds = []
    seconds = 0.0
    while True:
        master = linprog(np.ones(len(patterns)), A_ub=-np.transpose(patterns), b_ub=-demands)
        rounds.append(np.maximum(-master.ineqlin.marginals, 0))
        began = time.perf_counter()
        worth, items, counts = price(rounds[-1], widths, demands, roll)
        seconds += time.perf_counter() - began
        if 1.0 - worth > -1e-7:
            return master.fun, rounds, seconds
        patterns.append(np.zeros(len(widths), np.int64))
        patterns[-1][items] = counts


def _replay(price: Pricing, rounds: list, *rest: object) -> list[float]:
    return [price(duals, *rest)[0] for duals in rounds]


def column_generation(_: Options, size: int = 120, rolls: tuple[int, ...] = (1000, 10_000)) -> None:
    """Each pricing drives a loop of its own. Then both get the duals of our loop again, without the LP in between."""
    act_as_worker()
    warnings.simplefilter("ignore", InputWarning)
    for roll in rolls:
        rng = np.random.default_rng(0)
        widths = rng.integers(roll // 20, roll // 2, size)
        cases = ("0-1", _zero_one, np.ones(size, np.int64)), ("quantities", _with_quantities, rng.integers(1, 20, size))
        for title, ours, demands in cases:
            print(f"cutting stock, {size} widths, rolls of {roll}, {title}:")
            loops = {}
            for name, price in {"solve": ours, "plain program": _plain_program}.items():
                _cutting_stock(price, widths, demands, roll)  # This loads all the code that the loop needs.
                value, rounds, seconds = loops[name] = _cutting_stock(price, widths, demands, roll)
                print(f"  {name}: LP {value:.4f}, {len(rounds)} rounds, {1e6 * seconds / len(rounds):.1f} µs a pricing")
            rounds = loops["solve"][1]
            replays = [partial(_replay, price, rounds, widths, demands, roll) for price in (ours, _plain_program)]
            np.testing.assert_allclose(*(np.array(replay(), float) for replay in replays), rtol=1e-12)
            mine, plain = (1e6 * least_seconds(replay) / len(rounds) for replay in replays)
            print(
                f"  the same duals: solve {mine:.1f} µs, plain program {plain:.1f} µs, speed ratio {plain / mine:.2f}"
            )


def float_calls(_: Options, count: int = 2000, size: int = 120) -> None:
    """The same problems with float profits, and with whole ones."""
    act_as_worker()
    warnings.simplefilter("ignore", InputWarning)
    rng = np.random.default_rng(0)
    floats = rng.random((count, size))
    weights = rng.integers(50, 500, (count, size))

    def in_a_loop(profits: list, weights: list) -> None:
        for each in zip(profits, weights, strict=True):
            solve(Knapsack(*each, 1000))

    for title, form in {"arrays": list, "lists": np.ndarray.tolist}.items():
        loops = (partial(in_a_loop, form(each), form(weights)) for each in (floats, (10**6 * floats).astype(np.int64)))
        slow, fast = (1e6 * least_seconds(loop, repeats=5) / count for loop in loops)
        print(f"{size} items in {title}: floats {slow:.1f} µs, integers {fast:.1f} µs, ratio {slow / fast:.2f}")


def _first_call(program: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", program]
        run = partial(subprocess.run, command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
        return least_seconds(run, repeats=1)


def first_call(_: Options) -> None:
    """A new process with an empty cache, beside one that only imports Numba."""
    yardstick = min(_first_call("import numba") for _ in range(3))
    print(f"import numba: {yardstick:.2f} s")
    for problem in (
        "Knapsack([9, 11, 13], [6, 5, 9], 14)",
        "DiscountedKnapsack([9, 11, 20, 4, 5, 9], [6, 5, 9, 3, 4, 6], 14)",
        "MultidimensionalKnapsack([9, 11, 13], [[6, 5, 9], [8, 7, 2]], [14, 10])",
        "MultipleKnapsack([9, 11, 13], [6, 5, 9], [10, 7])",
        "KnapsackWithRules({'profit': [9, 11, 13], 'weight': [6, 5, 9]}, limit='weight<=24', quantity=2)",
    ):
        seconds = min(_first_call(f"from solvers import *; solve({problem})") for _ in range(3))
        print(
            f"the first solve of a {problem.partition('(')[0]}: {seconds:.2f} s, {seconds / yardstick:.1f} times that"
        )
