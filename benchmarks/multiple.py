"""`exact` on several knapsacks, beside CP-SAT on the assignment model: `python -m benchmarks.multiple --folder DIR`.

The target is three quarters of the 228 instances proved, and a mean gap of 0.05%, at 10 s each on one core. Every claim
is checked against the folder's optima.csv, or against our list of published values if it has none.
"""

import csv
import multiprocessing
import statistics
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
import psutil

import pipeline
import solvers


class _Case(NamedTuple):
    name: str
    problem: solvers.MultipleKnapsack
    value: int
    is_proved: bool


class _Run(NamedTuple):
    profit: int
    bound: int | None
    seconds: float


def _cases(folder: Path, sample: int | None) -> list[_Case]:
    files = sorted(folder.rglob("*.txt"))
    if sample:
        files = [files[k] for k in np.sort(np.random.default_rng(0).permutation(len(files))[:sample])]
    listed = {}
    if (optima := folder / "optima.csv").exists():
        listed = {row["instance"]: row for row in csv.DictReader(optima.read_text().splitlines())}
    cases = []
    for file in files:
        (instance,) = pipeline.read(file)
        if row := listed.get(instance.name):
            published = int(row["optimum"]), row["kind"] == "proved"
        else:
            published = int(instance.reference.value), instance.reference.is_proved
        cases.append(_Case(instance.name, instance.problem, *published))
    return cases


def _generated(size: int, knapsacks: int, largest: int) -> solvers.MultipleKnapsack:
    rng = np.random.default_rng(0)
    profits, weights = rng.integers(1, largest, (2, size))
    return solvers.MultipleKnapsack(
        profits, weights, rng.integers(40, 60, knapsacks) * weights.sum() // (100 * knapsacks)
    )


def _warm_up() -> None:
    for solver in ("exact", "ortools"):
        solvers.solve(_generated(45, 15, 1000), solver, time_limit=0.5)


def _run(problem: solvers.MultipleKnapsack, solver: str, limit: float) -> _Run:
    began = time.perf_counter()
    solution = solvers.solve(problem, solver, time_limit=limit)
    return _Run(int(solution.profit), solution.bound and int(solution.bound), time.perf_counter() - began)


def _contradiction(case: _Case, run: _Run) -> str | None:
    if run.bound is not None and run.bound < case.value:
        return f"its bound {run.bound} is below the published {case.value}"
    if case.is_proved and run.profit > case.value:
        return f"its profit {run.profit} is above the proved {case.value}"
    return None


def _summary(runs: list[tuple[_Case, _Run]]) -> str:
    proved = sum(run.bound == run.profit for _, run in runs)
    gaps = [100 * max(0, 1 - run.profit / case.value) for case, run in runs]
    text = f"{proved} of {len(runs)} proved, mean gap to the published value {statistics.mean(gaps):.4f}%"
    if all(run.bound for _, run in runs):
        text += f", to its own bound {statistics.mean(100 * (1 - run.profit / run.bound) for _, run in runs):.4f}%"
    seconds = [run.seconds for _, run in runs]
    return f"{text}, mean {statistics.mean(seconds):.2f} s, at most {max(seconds):.2f} s"


def _large() -> None:
    """Target: 100,000 items in 20 knapsacks take seconds."""
    _warm_up()
    for largest in (10**3, 10**6, 10**9):
        run = _run(_generated(100_000, 20, largest), "exact", 30)
        memory = psutil.Process().memory_info().rss / 2**20
        print(
            f"100,000 items below {largest:,} in 20 knapsacks: {run.bound - run.profit} below the bound in "
            f"{run.seconds:.2f} s; the process then holds {memory:.0f} MiB"
        )


@click.command(help=__doc__)
@click.option("--folder", required=True, type=click.Path(exists=True, path_type=Path), help="The set's folder.")
@click.option("--sample", type=click.IntRange(1), help="So many instances, drawn with a fixed seed [default: all].")
@click.option("--limit", default=10.0, help="Seconds for an instance.")
@click.option("--workers", default=2, type=click.IntRange(1), help="Processes, each with one solve at a time.")
@click.option("--peer-every", default=1, type=click.IntRange(0), help="CP-SAT gets every Nth instance; 0 is none.")
@click.option("--large/--no-large", default=True, help="Time 100,000 generated items in 20 knapsacks too.")
def main(folder: Path, sample: int | None, limit: float, workers: int, peer_every: int, large: bool) -> None:
    cases = _cases(folder, sample)
    shared = cases[::peer_every] if peer_every else []
    jobs = [(case, "exact") for case in cases] + [(case, "ortools") for case in shared]
    groups: dict[str, list[tuple[_Case, _Run]]] = defaultdict(list)
    contradictions = 0
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _warm_up) as pool:
        futures = [pool.submit(_run, case.problem, solver, limit) for case, solver in jobs]
        for (case, solver), future in zip(jobs, futures, strict=True):
            run = future.result()
            if fault := _contradiction(case, run):
                contradictions += 1
                print(f"CONTRADICTION: {solver} on {case.name}: {fault}", flush=True)
            elif run.profit > case.value:
                print(f"{solver} gets {run.profit} (bound {run.bound}) on {case.name}, above the listed {case.value}")
            groups[solver].append((case, run))
            if solver == "exact":
                groups[f"exact, n/m = {case.problem.size // case.problem.knapsacks:2}"].append((case, run))
                if peer_every > 1 and any(case is each for each in shared):
                    groups["exact, on those of ortools"].append((case, run))
    for title, runs in sorted(groups.items()):
        print(f"{title}: {_summary(runs)}")
    if large:
        _large()
    if contradictions:
        raise click.ClickException(f"{contradictions} claim(s) contradict a published value")


if __name__ == "__main__":
    main()
