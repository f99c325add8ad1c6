from collections.abc import Callable
from typing import Any

import click
from click.core import ParameterSource

from pipeline._cli.run import out_option
from solvers import InputError

_FOR_SUBMITTING = ("nodes", "cores", "memory", "time", "partition", "account", "dry_run", "sbatch_options")


def _parsed(flag: str, text: str | None, parse: Callable[[str], Any]) -> Any:
    try:
        return None if text is None else parse(text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _limit(text: str) -> float:
    from pipeline._slurm.commands import read_time

    seconds = read_time(text)
    if not 60 <= seconds < float("inf"):
        raise InputError(f"{text!r} must be a minute or more, and finite; the job goes on after it by itself")
    return seconds


def _memory(text: str) -> int:
    """Also as `sbatch` takes it: 64G, or a number of MiB."""
    from solvers._runs.budget import parse_bytes

    if text.isdigit():
        return parse_bytes(f"{text}MiB")
    if text[:-1].isdigit() and text[-1].upper() in "KMGT":
        return parse_bytes(f"{text}iB")
    return parse_bytes(text)


def _run_here(suite: str, out: str | None, retry_failed: bool) -> int:
    from pipeline._slurm.job import run_here
    from pipeline._slurm.request import Request

    context = click.get_current_context()
    if any(context.get_parameter_source(name) is ParameterSource.COMMANDLINE for name in _FOR_SUBMITTING):
        raise InputError("--here uses what its job was given, so it goes only with --out and --retry-failed")
    if out is None:
        raise InputError("--here needs --out")
    return run_here(Request(suite, out, retry_failed))


@click.command()
@click.argument("suite")
@click.argument("sbatch_options", nargs=-1, metavar="[-- SBATCH_OPTIONS]")
@out_option
@click.option("--nodes", type=click.IntRange(1), metavar="N", help="How many nodes.")
@click.option("--cores", type=click.IntRange(1), metavar="N", help="Cores on each node.")
@click.option("--memory", metavar="SIZE", help="Memory on each node, such as 64G.")
@click.option("--time", metavar="T", help="The time limit of each round, such as 4h or 04:00:00.")
@click.option("--partition", metavar="NAME", help="[default: the cluster's]")
@click.option("--account", metavar="NAME", help="The account to charge.")
@click.option("--retry-failed", is_flag=True, help="Also do the failed runs again, in the first round.")
@click.option("--dry-run", is_flag=True, help="Print the job's script; write and submit nothing.")
@click.option("--here", is_flag=True, help="In a job script of your own: run on that job's nodes.")
def slurm(
    suite: str,
    sbatch_options: tuple[str, ...],
    out: str | None,
    nodes: int | None,
    cores: int | None,
    memory: str | None,
    time: str | None,
    partition: str | None,
    account: str | None,
    retry_failed: bool,
    dry_run: bool,
    here: bool,
) -> int:
    """Submit a suite as a Slurm job that requeues itself until it is done, and print the job's id.

    What you leave out is sized from the runs still to do and the partition's nodes.
    """
    if here:
        return _run_here(suite, out, retry_failed)
    from pipeline._slurm.sizing import Wishes
    from pipeline._slurm.submit import submit

    if sbatch_options and not sbatch_options[0].startswith("-"):
        raise InputError(f"{sbatch_options[0]!r} is not an option of sbatch; give one suite, and the folder as --out")
    wishes = Wishes(nodes, cores, _parsed("--memory", memory, _memory), _parsed("--time", time, _limit))
    options = [f"--{name}={value}" for name, value in (("partition", partition), ("account", account)) if value]
    click.echo(submit(suite, out, wishes, partition, [*options, *sbatch_options], retry_failed, dry_run), nl=False)
    return 0
