"""What `pipeline run --dry-run` shows."""

import click

from pipeline._common.text import one_line


def show_plan(name: str, out: str | None, retry_failed: bool) -> None:
    import numpy as np

    from pipeline._api.run import results_folder, show_notes
    from pipeline._plan.plan import make_plan
    from pipeline._plan.reasons import why_due
    from pipeline._plan.versions import as_stored
    from pipeline._store.journal import Journal
    from pipeline._store.writer import previous_manifest
    from pipeline._suite.load import load_suite

    suite = load_suite(name)
    folder = results_folder(suite, out)
    manifest = previous_manifest(folder)
    journal = Journal(folder)
    suite = as_stored(suite, manifest)
    plan = make_plan(suite)
    entries = journal.look_up(plan.run_ids)
    missing = entries.missing(retry_failed)
    planned, due = plan.count(), plan.count(missing)
    failed = plan.count(missing[entries.stored[missing]])
    faults = plan.count(np.flatnonzero(entries.faults))

    lines = []
    for contender in suite.contenders:
        label = contender.label
        reasons = []
        if due[label] > failed[label] + faults[label] and manifest:
            reasons = why_due(contender, suite, manifest) or ["they were not finished"]
        if failed[label]:
            reasons.append(f"{failed[label]:,} failed")
        if faults[label]:
            reasons.append(f"{faults[label]:,} stored as failed, where the machine was or may have been at fault")
        if planned[label]:
            lines.append((one_line(label), planned[label], due[label], reasons))
    lines.append(("in all", plan.listed(), plan.listed(missing), []))
    if planned[None]:
        lines.append(("optima by exact", planned[None], due[None], []))

    show_notes(suite.notes)
    click.echo(f"{suite.name}: {len(suite.instances):,} instances, results in {folder}")
    width = max(len(line[0]) for line in lines)
    for title, total, left, reasons in lines:
        click.echo(f"  {title:<{width}}  {total:,} runs, {total - left:,} stored, {left:,} to do")
        if reasons:
            click.echo(f"    why: {one_line('; '.join(reasons))}")
