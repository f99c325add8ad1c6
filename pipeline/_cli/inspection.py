"""The commands that look into a results folder."""

from collections import Counter
from typing import TYPE_CHECKING

import click

from pipeline._common.text import one_line

if TYPE_CHECKING:
    import pyarrow as pa

    from pipeline._store.stored import Stored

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


def _replay_one(results: "Stored", run_id: str) -> int:
    from pipeline._api import replay as replaying

    done = replaying.replay(results, run_id)
    stored = done.stored
    click.echo(one_line(f"{stored['label']} on {stored['instance']}, seed {stored['seed']}"))
    for title, row in (("stored", stored), ("replay", done.again)):
        outcome = row.get("error") or f"profit {row['profit']}, {row['evaluations']:,} evaluations"
        click.echo(one_line(f"  {title}: {row['status']}, {outcome}"))
    if not done.differing:
        click.echo("identical")
        return 0
    if done.is_another_optimum:
        click.echo(f"the same proved optimum, by another selection{replaying.other_builds(results)}")
        return 0
    message = f"DIFFERENT in {', '.join(done.differing)}{replaying.other_builds(results)}"
    if stored["stop_reason"] == "time":
        message += " (it stopped at a time limit, which cannot be repeated exactly)"
    click.echo(message)
    return 1


def _replay_sample(results: "Stored", count: int) -> int:
    from pipeline._api import replay as replaying

    outcomes = Counter({"identical": 0})
    labels = set()
    for done in replaying.replay_sample(results, count):
        stored = done.stored
        labels.add(stored["label"])
        if not done.differing:
            outcomes["identical"] += 1
        elif done.is_another_optimum:
            outcomes["with the same proved optimum by another selection"] += 1
        elif done.again["status"] == "ok" and not replaying.is_repeatable(results, stored):
            outcomes["stopped by a time limit that cannot be repeated exactly"] += 1
        else:
            outcomes["DIFFERENT"] += 1
            how = done.again["error"] or f"it differs in {', '.join(done.differing)}"
            click.echo(one_line(f"{stored['run_id']}  {stored['label']} on {stored['instance']}: {how}"))
    counts = ", ".join(f"{number:,} {outcome}" for outcome, number in outcomes.items())
    builds = replaying.other_builds(results) if outcomes["DIFFERENT"] else ""
    click.echo(f"{outcomes.total():,} run(s) of {len(labels):,} solver(s) replayed: {counts}{builds}")
    return int(bool(outcomes["DIFFERENT"]))


@click.command()
@click.argument("folder", metavar="DIR")
@click.argument("run_id", required=False)
@click.option("--sample", type=click.IntRange(min=1), metavar="N", help="Replay N runs, spread over the solvers.")
def replay(folder: str, run_id: str | None, sample: int | None) -> int:
    """Do one run, or a sample of runs, again and compare.

    A plug-in's stored code is executed, so replay only folders that you trust.
    """
    from pipeline._store.stored import Stored

    if (run_id is None) == (sample is None):
        raise click.UsageError("give either a RUN_ID or --sample N")
    results = Stored(folder)
    return _replay_sample(results, sample) if sample else _replay_one(results, run_id or "")
