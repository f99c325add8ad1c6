"""Every speed figure in docs/performance.md, each beside its yardstick: `python -m benchmarks [PART...]`."""

from pathlib import Path

import click

from benchmarks import driver, evolution, exact, loops, overhead, own_solvers, reading, rules, tables
from benchmarks.measure import Options
from pipeline._common.versions import machine

PARTS = {
    "pso": evolution.pso,
    "ga": evolution.ga,
    "own": own_solvers.own_solvers,
    "custom": own_solvers.own_problem,
    "gdee": evolution.gdee,
    "dp": tables.dynamic_programs,
    "exact": exact.pisinger_classes,
    "call": exact.small_calls,
    "floats": loops.float_calls,
    "columns": loops.column_generation,
    "first-call": loops.first_call,
    "hard": exact.hard_files,
    "exact-dkp": exact.discounted,
    "million": exact.million,
    "rules": rules.all_parts,
    "mixes": rules.mixes,
    "top": rules.top,
    "rules-public": rules.public_sets,
    "read": reading.large_table,
    "ray": overhead.speed_up,
    "scale": overhead.scale,
    "million-runs": driver.million_runs,
    "thousand-cores": driver.thousand_cores,
    "waits": overhead.waits,
    "study": overhead.study,
}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--program", help="A solver that follows the program protocol, to time beside `exact`.")
@click.option("--peers/--no-peers", default=True, help="Time OR-Tools and HiGHS beside `exact` on Pisinger's classes.")
@click.option(
    "--hard", type=click.Path(exists=True, path_type=Path), help="A folder of hard instances, such as Jooken's."
)
@click.option("--sample", default=60, help="How many of the hard instances to draw.")
@click.option("--draw", default=0, help="The seed of that draw.")
@click.option("--seeds", default=5, help="Instances of each kind, each with its own seed and capacity.")
@click.option("--limit", default=5.0, help="Seconds for an instance.")
def main(parts: tuple[str, ...], **options: object) -> None:
    click.echo(machine())
    for part in parts or PARTS:
        click.echo(f"\n== {part}")
        PARTS[part](Options(**options))


main()
