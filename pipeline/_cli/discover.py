"""The commands that show what there is and get a user started."""

import inspect
import json
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from pipeline._cli.settings import parse_settings
from solvers import InputError


def _parameters(function: Callable[..., Any]) -> str:
    from solvers._runs.parameters import defaults

    return ", ".join(f"{k}={'unset' if v is None else json.dumps(v)}" for k, v in defaults(function).items()) or "none"


def _solvers() -> Iterator[tuple[str, str, dict[str, str]]]:
    from solvers._runs.registry import BUILT_IN, find

    for solver in map(find, BUILT_IN):
        kind = "stochastic" if solver.stochastic else "deterministic"
        problem = f"{', '.join(problem.kind for problem in solver.problems)}; {kind}"
        if solver.requires:
            problem += "; needs the `peers` extra"
        yield (
            solver.name,
            solver.summary,
            {
                "problem": problem,
                "guarantee": solver.guarantee,
                "parameters": _parameters(solver.function),
                "citation": solver.citation,
            },
        )


def _suites() -> Iterator[tuple[str, str, dict[str, str]]]:
    from pipeline._suite.load import built_in_suites

    for name, path in built_in_suites().items():
        yield name, tomllib.loads(path.read_text("utf-8"))["description"], {"file": str(path)}


def _generators() -> Iterator[tuple[str, str, dict[str, str]]]:
    from pipeline._instances.generators import GENERATORS, PISINGER_CLASSES

    kinds = {
        "pisinger": ", ".join(f"{name} ({k})" for k, name in PISINGER_CLASSES.items()),
        "dkp": "udkp, wdkp, sdkp, idkp",
    }
    for name, generator in GENERATORS.items():
        facts = {"parameters": _parameters(generator)}
        if name in kinds:
            facts["kinds"] = kinds[name]
        yield name, inspect.getdoc(generator) or "", facts


def _datasets() -> Iterator[tuple[str, str, dict[str, str]]]:
    from pipeline._instances.downloads.catalogue import datasets

    for name, dataset in datasets().items():
        where = f"not downloaded; `pipeline fetch {name}`" if dataset.missing() else str(dataset.folder)
        yield (
            name,
            dataset.description,
            {"credit": dataset.credit, "licence": dataset.licence, "folder": where},
        )


_LISTINGS = {"solvers": _solvers, "suites": _suites, "generators": _generators, "datasets": _datasets}


@click.command("list")
@click.argument("what", type=click.Choice(list(_LISTINGS)))
def list_command(what: str) -> None:
    """Show the solvers, suites, generators or datasets."""
    for name, summary, facts in _LISTINGS[what]():
        click.echo(f"{click.style(name, bold=True)}: {summary}")
        for key, value in facts.items():
            click.echo(f"    {key + ':':<12}{value}")


def _create(files: dict[Path, str]) -> None:
    """Write the files. Nothing is written if any of them already holds something else."""
    try:
        for path, text in files.items():
            if path.exists() and path.read_bytes() != text.encode():
                raise InputError(f"{path} exists already; move it, or choose another folder")
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text.encode())
            click.echo(path)
    except OSError as error:
        raise InputError(f"{error.filename} cannot be written: {error.strerror}") from None


@click.command()
@click.argument("generator")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="A parameter; a list such as n=[50,100] spans a grid.",
)
@click.option("--count", type=click.IntRange(1), default=1, metavar="N", help="Instances for each setting.")
@click.option("--seed", type=click.IntRange(0, 2**16 - 1), default=0, metavar="N", help="The seed of the series.")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default=".",
    metavar="DIR",
    help="The folder [default: this one].",
)
def generate(generator: str, settings: tuple[str, ...], count: int, seed: int, out: Path) -> None:
    """Write instance files. See `pipeline list generators`."""
    from pipeline._instances import generators
    from pipeline._instances.formats.writing import as_benchmark_text
    from pipeline._suite.budgets import span

    instances = (
        each for point in span(parse_settings(settings)) for each in generators.generate(generator, point, count, seed)
    )
    _create({out / f"{each.name}.txt": as_benchmark_text(each.problem) for each in instances})


@click.command()
@click.argument("name", metavar="SET")
@click.option(
    "--mirror",
    metavar="URL",
    envvar="KNAPSACK_MIRROR",
    help="Download from URL/SET/FILE instead of the source.",
)
def fetch(name: str, mirror: str | None) -> None:
    """Download a public set of instances, check its hashes and keep it. See `pipeline list datasets`."""
    from pipeline._instances.downloads.catalogue import find_dataset

    dataset = find_dataset(name)
    dataset.fetch(mirror)
    click.echo(f"{name} is in {dataset.folder}\nCredit: {dataset.credit}\nLicence: {dataset.licence}")
    click.echo(f'In a suite: [[instances]] with dataset = "{name}"')


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), default=".", metavar="[DIR]")
def init(folder: Path) -> None:
    """Write a suite and a plug-in solver to start from."""
    templates = sorted(Path(__file__).parent.glob("*.template"))
    _create({folder / template.stem: template.read_text("utf-8") for template in templates})
    click.echo("There, `pipeline run suite` runs them and `python my_solver.py` checks the solver.")
