"""`pipeline tune` chooses the solvers' parameters."""

import shlex

import click

from pipeline._cli.run import INTERRUPTED, address_option, in_process_option, workers_option
from pipeline._common.text import say


@click.command()
@click.argument("suite")
@click.option("--out", metavar="DIR", help="Results folder or fsspec address [default: results/SUITE-tuning].")
@workers_option
@address_option
@in_process_option
def tune(suite: str, out: str | None, workers: int | None, address: str | None, in_process: bool) -> int:
    """Choose the solvers' parameters on a part of the instances.

    SUITE gives the ranges, in each solver's `tune` key. DIR/tuned.toml is then a suite that compares the chosen and
    the untuned settings on the instances that tuning never saw.
    """
    from pipeline._tune import tune as tuning
    from pipeline._tune.findings import PAGE
    from pipeline._tune.tuned_suite import TUNED

    try:
        done = tuning.tune(suite, out, workers=workers, address=address, in_process=in_process)
    except KeyboardInterrupt:
        say(INTERRUPTED)
        return 130
    click.echo(done.summary, nl=False)
    say(f"How the gap depends on each parameter: {done.folder}/{PAGE}")
    if "://" in done.folder:
        say(f"To compare on the unseen instances, copy {done.folder}/{TUNED} here and give it to `pipeline run`")
    else:
        say(f"To compare on the unseen instances: pipeline run {shlex.quote(f'{done.folder}/{TUNED}')}")
    return int(bool(done.failed or done.contradictions))
