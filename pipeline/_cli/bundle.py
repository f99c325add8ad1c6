"""`pipeline bundle`."""

from pathlib import Path

import click

from pipeline._common.text import one_line, say, warn


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--out", metavar="FILE.zip", help="The archive to write [default: the suite's name, here].")
def bundle(folder: str, out: str | None) -> None:
    """Write one archive with the suite, the code, the instances, the results and the report."""
    from pipeline._bundle.bundle import write_bundle
    from pipeline._store.stored import Stored

    results = Stored(folder)
    path = Path(out or f"{Path(results.manifest['suite']['name']).name}.zip")
    for warning in write_bundle(results, path):
        warn(one_line(warning))
    say(f"The bundle is {path}; its README.md says how to check it")
