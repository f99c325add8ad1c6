"""`exact` on the multidimensional problem, beside HiGHS and CP-SAT: `python -m benchmarks.mkp [TARGET...]`.

Every solver has one core, and is timed over the whole `solve()` call. Every answer is checked against the published
values, from the folder's optima.csv if it has one.
"""

import csv
import multiprocessing
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import click

import pipeline
import solvers
from benchmarks.commands import command
from benchmarks.measure import generated

PEERS = ("highs", "ortools")


@dataclass(frozen=True)
class Settings:
    folder: Path
    sample: int = 3  # instances of each file's 30
    files: tuple[int, ...] = ()  # By default, each part has its own choice.
    cores: int = 2
    peers: bool = True
    time_scale: float = 1.0

    @property
    def solvers(self) -> tuple[str, ...]:
        return ("exact", *PEERS) if self.peers else ("exact",)


class Case(NamedTuple):
    name: str
    problem: solvers.MultidimensionalKnapsack
    value: int
    is_proved: bool


class Answer(NamedTuple):
    seconds: float
    is_optimal: bool
    gap: float  # to the published value, in %


def _cases(settings: Settings, file: int) -> list[Case]:
    """A sample that is spread evenly over the file, and so over its three tightnesses."""
    instances = pipeline.read(settings.folder / f"mknapcb{file}.txt")
    listed = {}
    if (optima := settings.folder / "optima.csv").exists():
        listed = {row["instance"]: row for row in csv.DictReader(optima.read_text().splitlines())}
    cases = []
    for number in range(settings.sample):
        instance = instances[number * len(instances) // settings.sample]
        if row := listed.get(instance.name):
            published = int(row["optimum"]), row["kind"] == "proved"
        else:
            published = int(instance.reference.value), instance.reference.is_proved
        cases.append(Case(instance.name, instance.problem, *published))
    return cases


def _warm_up(names: Iterable[str]) -> None:
    for name in names:
        for rows in (5, 30):
            solvers.solve(generated("chu-beasley", n=100, m=rows, tightness=0.5), name, time_limit=0.3)


def _answer(case: Case, solver: str, seconds: float) -> Answer:
    began = time.perf_counter()
    solution = solvers.solve(case.problem, solver, time_limit=seconds)
    taken = time.perf_counter() - began
    if solution.bound is not None and solution.bound < case.value:
        raise click.ClickException(f"{solver} bounds {case.name} by {solution.bound}, below the published {case.value}")
    if solution.profit > case.value:
        if case.is_proved:
            raise click.ClickException(f"{solver} gets {solution.profit} on {case.name}, above the proved {case.value}")
        print(f"{solver} gets {solution.profit} on {case.name}, above the best known {case.value}: {solution.selected}")
    is_finished = solution.optimal or bool(solution.details.get("claims_optimal"))
    return Answer(taken, is_finished, 100 * (1 - solution.profit / case.value))


def _answers(settings: Settings, files: Iterable[int], seconds: float) -> Iterable[tuple[int, dict[str, list[Answer]]]]:
    """For each file, each solver's answers."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(settings.cores, context, _warm_up, (settings.solvers,)) as pool:
        limit, asked = seconds * settings.time_scale, {}
        for file in files:
            cases = _cases(settings, file)
            asked[file] = {name: [pool.submit(_answer, c, name, limit) for c in cases] for name in settings.solvers}
        try:
            for file, futures in asked.items():
                yield file, {name: [future.result() for future in each] for name, each in futures.items()}
        finally:
            pool.shutdown(cancel_futures=True)


def speed(settings: Settings) -> None:
    """Target: 50 times as fast as the faster peer on mknapcb1, as the geometric mean over its instances."""
    for _, answers in _answers(settings, [1], 60):
        for name, each in answers.items():
            times = [answer.seconds for answer in each]
            print(
                f"{name}: {sum(answer.is_optimal for answer in each)} of {len(each)} proved, in {min(times):.4f} to "
                f"{max(times):.4f} s, geometric mean {statistics.geometric_mean(times):.4f} s"
            )
        if settings.peers:
            rows = zip(*answers.values(), strict=True)
            ratios = [min(peer.seconds for peer in peers) / ours.seconds for ours, *peers in rows]
            mean = statistics.geometric_mean(ratios)
            print(f"the faster peer's time over ours: {mean:.0f}x, from {min(ratios):.0f}x to {max(ratios):.0f}x")


def proofs(settings: Settings) -> None:
    """Target: within 60 s, all of mknapcb1 to 4, and 50 of the 60 in mknapcb5 and 7."""
    for file, answers in _answers(settings, settings.files or [1, 2, 3, 4], 60):
        cells = [
            f"{name} {sum(answer.is_optimal for answer in each)} of {len(each)} "
            f"(at most {max(answer.seconds for answer in each):.2f} s)"
            for name, each in answers.items()
        ]
        print(f"mknapcb{file} proved: {', '.join(cells)}", flush=True)


def gaps(settings: Settings) -> None:
    """Target: at 10 s, a mean gap to the best known of 0.005% on mknapcb6, 8 and 9, and ahead of both peers."""
    means: dict[str, list[float]] = {name: [] for name in settings.solvers}
    for file, answers in _answers(settings, settings.files or range(1, 10), 10):
        cells = []
        for name, each in answers.items():
            means[name].append(statistics.mean(answer.gap for answer in each))
            cells.append(f"{name} {means[name][-1]:.4f}% ({sum(answer.is_optimal for answer in each)} proved)")
        print(f"mknapcb{file}: {', '.join(cells)}", flush=True)
    print("mean: " + ", ".join(f"{name} {statistics.mean(each):.4f}%" for name, each in means.items()))


def spread(settings: Settings) -> None:
    """Target: one proof 1.8 times as fast on 2 workers as on 1, from the first task to the last."""
    size = 160 if settings.time_scale >= 1 else 110
    suite = (
        f"exact = false\ninstances = [{{ generator = 'chu-beasley', n = {size}, m = 10, tightness = 0.25 }}]\n"
        "solvers = [{ name = 'exact', budget = { time = '1h' } }]\n"
    )
    _warm_up(["exact"])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "proof.toml").write_text(suite)
        seconds, selections = [], set()
        for workers in "12":
            cost = command(folder, "run", "proof", "--address", "local", "--workers", workers, "--out", workers)
            (run,) = pipeline.load(Path(folder, workers)).runs.itertuples()
            print(f"{workers} worker(s): {cost.running:.1f} s, profit {run.profit}, {run.stop_reason}")
            seconds.append(cost.running)
            selections.add((run.stop_reason, *run.selected))
    if len(selections) > 1:
        raise click.ClickException("the answer depends on the number of workers")
    print(f"{size} items and 10 constraints: {seconds[0] / seconds[1]:.2f}x")


TARGETS: dict[str, Callable[[Settings], None]] = {"speed": speed, "proofs": proofs, "gaps": gaps, "spread": spread}


def measure(settings: Settings, targets: Iterable[str] = TARGETS) -> None:
    for target in targets:
        print(f"\n-- {target}. {TARGETS[target].__doc__}", flush=True)
        TARGETS[target](settings)


@click.command(help=__doc__)
@click.argument("targets", nargs=-1, type=click.Choice(list(TARGETS)))
@click.option(
    "--folder", required=True, type=click.Path(exists=True, path_type=Path), help="Where mknapcb1.txt to 9 are."
)
@click.option("--sample", default=3, type=click.IntRange(1, 30), help="Instances of each file.")
@click.option("--file", "files", multiple=True, type=click.IntRange(1, 9), help="A file for `proofs` and `gaps`.")
@click.option("--cores", default=2, type=click.IntRange(1), help="Solves at a time.")
@click.option("--peers/--no-peers", default=True, help="Run HiGHS and CP-SAT too.")
@click.option("--time-scale", default=1.0, help="Multiplies the time limits, for a trial.")
def main(targets: tuple[str, ...], **settings: object) -> None:
    measure(Settings(**settings), targets or TARGETS)


if __name__ == "__main__":
    main()
