from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipeline._cli.reading_flags import with_reading_flags
from pipeline._cli.settings import parse_settings
from pipeline._cli.solver_option import find_solver, read_as_custom, running
from pipeline._common.text import say, warn
from solvers import InfeasibleError, InputError, Solution
from solvers._common.errors import UndecidedError
from solvers._runs.registry import find
from solvers._runs.solve import SolveRequest
from solvers._runs.top import Ranking, rank

if TYPE_CHECKING:
    from pipeline._cli.watcher import Watcher
    from pipeline._instances.instance import Instance


def _check_output(output: Path, file: Path) -> None:
    from pipeline._instances.write import SUFFIXES

    if output.suffix.lower() not in SUFFIXES:
        raise InputError(f"--output {output}: the name must end in one of {', '.join(SUFFIXES)}")
    if output.exists() and file.exists() and output.samefile(file):
        raise InputError(f"--output {output} is the input file; choose another name")
    if not output.parent.is_dir():
        raise InputError(f"--output {output}: there is no folder {output.parent}")


def _request(solver: Any, *arguments: Any) -> SolveRequest:
    from solvers._exact.choose import avoiding_compilation

    return SolveRequest(avoiding_compilation(find(solver)), *arguments)


def _solved(
    instance: "Instance", request: SolveRequest, top: int | None, differ: int, watcher: "Watcher"
) -> Ranking | InfeasibleError | UndecidedError:
    try:
        if top:
            return rank(request, instance.problem, top, differ, watcher.on_start)
        return Ranking([request.run(instance.problem, watcher.on_start)], False)
    except (InfeasibleError, UndecidedError) as error:
        return error


def _contradicts(instance: "Instance", solution: Solution) -> bool:
    """Say so if the result rules out a value that the file states, or that is published."""
    claims = (
        []
        if instance.optimum is None
        else [(instance.optimum, True, f"the file states an optimum of {instance.optimum}")]
    )
    if reference := instance.reference:
        claims.append((reference.value, reference.is_proved, f"there is a {reference}"))
    for value, is_optimum, claim in claims:
        if (is_optimum and solution.profit > value) or (solution.bound is not None and solution.bound < value):
            say(f"CONTRADICTION: {instance.name}: {claim}, which this result rules out")
            return True
    return False


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--solver",
    default="exact",
    show_default=True,
    metavar="NAME",
    help="A name from `pipeline list solvers`, or a plug-in's FILE.py[:NAME].",
)
@click.option("--problem", metavar="FILE.py[:KIND]", help="A problem of your own, which reads FILE itself.")
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="A parameter of the solver.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="The seed of a stochastic solver.")
@click.option("--time-limit", metavar="T", help="The time limit for each instance, such as 10s or 5m.")
@click.option("--evaluations", type=click.IntRange(1), metavar="N", help="The evaluation budget.")
@click.option("--memory", metavar="SIZE", help="The memory limit for the solver's tables and states [default: 2GiB].")
@click.option("--top", type=click.IntRange(1), metavar="K", help="List the K best selections, best first.")
@click.option(
    "--differ", type=click.IntRange(1), metavar="D", help="With --top, selections differ in at least D items."
)
@click.option("--json", "in_json", is_flag=True, help="Print each answer as one line of JSON.")
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write the table with the number taken of each item in a `selected` column.",
)
@with_reading_flags
def solve(
    file: Path,
    solver: str,
    problem: str | None,
    settings: tuple[str, ...],
    seed: int,
    time_limit: str | None,
    evaluations: int | None,
    memory: str | None,
    top: int | None,
    differ: int | None,
    in_json: bool,
    output: Path | None,
    **options: Any,
) -> int:
    """Solve a benchmark file or a table of items, in this process."""
    from pipeline._cli import answer, answer_json
    from pipeline._cli.watcher import Watcher
    from pipeline._instances.read import read
    from pipeline._instances.write import write_answers

    if output:
        _check_output(output, file)
    if differ and not top:
        raise InputError("--differ applies to a list of selections; add --top K")
    if top and solver != "exact":
        raise InputError(f"--top needs the solver 'exact', which proves each selection, and not {solver!r}")
    params = parse_settings(settings)
    chosen = find_solver(solver)
    form = answer_json if in_json else answer
    answers = []
    status = 0
    instances = read_as_custom(file, problem, options) if problem else read(file, **options)
    for instance in instances:
        for note in instance.notes:
            warn(f"{file}: {note}")
        with running(chosen, file), Watcher(instance) as watcher:
            request = _request(chosen, params, seed, evaluations, time_limit, memory)
            result = _solved(instance, request, top, differ or 1, watcher)
        if isinstance(result, Exception):
            click.echo(form.without_selection(instance, find(chosen).name, result))
            status = 1
        else:
            click.echo(form.with_selections(instance, result, top, differ or 1))
            answers.append((instance, result.solutions))
            if _contradicts(instance, result.solutions[0]):
                status = 1
        if watcher.is_interrupted:
            status = 130
            break
    if output and answers:
        write_answers(output, answers)
    if output and len(answers) < len(instances):
        warn(f"{output} lacks the instances that have no selection" if answers else f"{output} is not written")
    return status
