"""The commands that look into a results folder."""

from collections import Counter
from typing import TYPE_CHECKING

import click

from pipeline._common.text import one_line

if TYPE_CHECKING:
    import pyarrow as pa

_MAX_LISTED = 50


def _by_label(runs: "pa.Table") -> Counter[str]:
    counts = runs["label"].drop_null().value_counts().to_pylist()
    return Counter({each["values"]: each["counts"] for each in counts})


@click.command()
@click.argument("folder", metavar="DIR")
def status(folder: str) -> int:
    """Show progress and failures."""
    from pipeline._common.claims import have_failed
    from pipeline._store.audit import conflicts, contradictions
    from pipeline._store.lock import has_driver
    from pipeline._store.stored import Stored

    results = Stored(folder)
    runs = results.run_table(["run_id", "label", "instance", "status", "error"])
    failed = runs.filter(have_failed(runs["status"]))
    planned, done, failures = map(_by_label, (results.plan, runs, failed))
    if has_driver(results.files):
        state = "running"
    elif len(runs) == planned.total():
        state = "finished"
    else:
        state = "stopped; the same `pipeline run` resumes it"
    click.echo(
        f"{results.manifest['suite']['name']}: {len(runs):,}/{planned.total():,} "
        f"runs done, {len(failed):,} failed ({state})"
    )
    for label, total in planned.items():
        click.echo(f"  {one_line(label)}: {done[label]:,}/{total:,} done, {failures[label]:,} failed")
    for run in failed.slice(0, _MAX_LISTED).to_pylist():
        click.echo(one_line(f"{run['run_id']}  {run['label']} on {run['instance']}: {run['status']}: {run['error']}"))
    if len(failed) > _MAX_LISTED:
        click.echo(f"and {len(failed) - _MAX_LISTED:,} more failed runs")
    infeasible = conflicts(results)
    for conflict in infeasible[:_MAX_LISTED]:
        click.echo(one_line(conflict))
    if len(infeasible) > _MAX_LISTED:
        click.echo(f"and {len(infeasible) - _MAX_LISTED:,} more infeasible instances")
    found = contradictions(results)
    for contradiction in found:
        click.echo(f"CONTRADICTION: {one_line(contradiction)}")
    return int(bool(len(failed) or found))


@click.command()
@click.argument("folder", metavar="DIR")
def verify(folder: str) -> int:
    """Recheck every stored solution, bound and stated optimum."""
    from pipeline._store.audit import Audit
    from pipeline._store.stored import Stored

    audit = Audit(Stored(folder))
    faults = list(audit.faults())
    for fault in faults:
        click.echo(f"FAULT: {one_line(fault)}")
    if audit.conflicts:
        click.echo(f"{audit.conflicts:,} infeasible instance(s) searched again for a selection")
    click.echo(f"{audit.checked:,} solutions rechecked, those that prove the optima included: {len(faults):,} fault(s)")
    return int(bool(faults))


@click.command()
@click.argument("folder", metavar="DIR")
@click.argument("run_id")
def replay(folder: str, run_id: str) -> int:
    """Do one run again and compare. A plug-in's stored code is executed, so replay only folders that you trust."""
    from pipeline._api import replay as replaying
    from pipeline._store.stored import Stored

    results = Stored(folder)
    stored, again = replaying.replay(results, run_id)
    click.echo(one_line(f"{stored['label']} on {stored['instance']}, seed {stored['seed']}"))
    for title, row in (("stored", stored), ("replay", again)):
        outcome = row.get("error") or f"profit {row['profit']}, {row['evaluations']:,} evaluations"
        click.echo(one_line(f"  {title}: {row['status']}, {outcome}"))
    differing = [name for name in replaying.COMPARED if stored[name] != again.get(name)]
    if not differing:
        click.echo("identical")
        return 0
    if replaying.is_another_optimum(stored, again):
        click.echo(f"the same proved optimum, by another selection{replaying.other_builds(results)}")
        return 0
    message = f"DIFFERENT in {', '.join(differing)}{replaying.other_builds(results)}"
    if stored["stop_reason"] == "time":
        message += " (it stopped at a time limit, which cannot be repeated exactly)"
    click.echo(message)
    return 1
