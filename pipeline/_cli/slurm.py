"""`pipeline slurm` submits a suite as a Slurm job, and is also what that job runs."""

import click
from click.core import ParameterSource

from pipeline._cli.run import out_option
from solvers import InputError

_FOR_SUBMITTING = ("nodes", "memory", "time", "partition", "account", "dry_run", "sbatch_options")


def _limit(text: str) -> float:
    from pipeline._slurm.commands import read_time

    seconds = read_time(text)
    if not 60 <= seconds < float("inf"):
        raise InputError(f"{text!r} must be a minute or more, and finite; the job goes on after it by itself")
    return seconds


def _run_here(suite: str, out: str | None, cores: int | None, retry_failed: bool) -> int:
    from pipeline._slurm.job import SuiteRequest, run_here

    context = click.get_current_context()
    if any(context.get_parameter_source(name) is ParameterSource.COMMANDLINE for name in _FOR_SUBMITTING):
        raise InputError("--here uses what its job was given, so it goes only with --out, --cores and --retry-failed")
    if out is None:
        raise InputError("--here needs --out")
    return run_here(SuiteRequest(suite, out, retry_failed), cores)


@click.command()
@click.argument("suite")
@click.argument("sbatch_options", nargs=-1, metavar="[-- SBATCH_OPTIONS]")
@out_option
@click.option("--nodes", type=click.IntRange(1), metavar="N", help="How many nodes.")
@click.option("--cores", type=click.IntRange(1), metavar="N", help="Cores on each node; with --here, the most to use.")
@click.option("--memory", metavar="SIZE", help="Memory on each node, such as 64G.")
@click.option("--time", metavar="T", help="The time limit of each round, such as 4h or 04:00:00.")
@click.option("--partition", metavar="NAME", help="The partition [default: the cluster's].")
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

    What you leave out is sized from the runs still to do, and kept within the limits of the partition and the QOS.
    """
    if here:
        return _run_here(suite, out, cores, retry_failed)
    from pipeline._slurm.commands import read_memory
    from pipeline._slurm.options import JobOptions, parsed, resolve_options
    from pipeline._slurm.submit import submit

    if sbatch_options and not sbatch_options[0].startswith("-"):
        raise InputError(f"{sbatch_options[0]!r} is not an option of sbatch; give one suite, and the folder as --out")
    flags = JobOptions(
        nodes=nodes,
        cores=cores,
        memory=parsed("--memory", memory, read_memory),
        seconds=parsed("--time", time, _limit),
        partition=partition,
        account=account,
        for_sbatch=sbatch_options,
    )
    click.echo(submit(suite, out, resolve_options(flags), retry_failed, dry_run), nl=False)
    return 0
