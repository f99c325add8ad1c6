"""`pipeline report`, and how it and `pipeline run` show their answer."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipeline._common.text import say
from solvers import InputError

if TYPE_CHECKING:
    from pipeline._store.folder import Folder


def show_report(folder: "Folder", closing: str) -> None:
    """A terminal gets the rankings and verdicts; a pipe the whole summary, with `closing` on standard error."""
    if sys.stdout.isatty():
        from rich.console import Console

        from pipeline._report.output.terminal import BRIEF, show

        if folder.exists(BRIEF):
            show(json.loads(folder.read(BRIEF)), Console())
            say(f"Report: {folder}/report/index.html")
            return
    click.echo(folder.read("report/summary.txt").decode(), nl=False)
    say(closing)


def _real_path(folder: "Folder") -> Path:
    return Path(folder.root).resolve() if folder.is_local else Path(str(folder))


def _check_apart(target: "Folder", sources: "list[Folder]") -> None:
    """A report on a part must not pass for a folder's own."""
    for source in sources:
        if _real_path(target).is_relative_to(_real_path(source)) or _real_path(source) == _real_path(target) / "report":
            raise InputError(f"a report on a part leaves {source} as it is, so give an --out that is outside it")
    if target.exists("plan.parquet"):
        raise InputError(f"{target} has results and a report of its own; give another --out for a report on a part")


@click.command()
@click.argument("folders", nargs=-1, required=True, metavar="DIR...")
@click.option("--baseline", metavar="LABEL", help="The solver that wins and losses count against [default: the best].")
@click.option("--instance", "instances", multiple=True, metavar="GLOB", help="Only these instances; repeatable.")
@click.option("--solver", "solvers", multiple=True, metavar="GLOB", help="Only these solvers, by label; repeatable.")
@click.option("--iohanalyzer", is_flag=True, help="Also write the traces for IOHanalyzer, as report/iohanalyzer.csv.")
@click.option(
    "--out",
    metavar="DIR",
    help="Write DIR/report [default: the one DIR; results/combined for several; results/part for a part].",
)
def report(
    folders: tuple[str, ...],
    baseline: str | None,
    instances: tuple[str, ...],
    solvers: tuple[str, ...],
    iohanalyzer: bool,
    out: str | None,
) -> None:
    """Write tables, plots and the HTML report from stored results."""
    from pipeline._store.folder import Folder
    from pipeline._store.stored import Stored

    sources = list(map(Stored, folders))
    if instances or solvers:
        target = Folder(out or "results/part")
        _check_apart(target, [source.files for source in sources])
    elif len(folders) > 1:
        target = Folder(out or "results/combined")
    else:
        target = Folder(out or folders[0])

    from pipeline._report.data.gather import Subset
    from pipeline._report.write import IOHANALYZER, write_report

    write_report(sources, target, baseline, Subset(instances, solvers), iohanalyzer)
    show_report(target, f"The report is {target}/report/index.html")
    if iohanalyzer:
        say(f"For IOHanalyzer: {target}/report/{IOHANALYZER}")
