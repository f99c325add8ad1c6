"""`pipeline run`, and the options that every command which runs a suite shares."""

import click

from pipeline._cli.reporting import show_report
from pipeline._common.text import one_line, say

INTERRUPTED = "Interrupted. The finished runs are saved; run the same command to resume."

out_option = click.option("--out", metavar="DIR", help="Results folder or fsspec address [default: results/SUITE].")
workers_option = click.option(
    "--workers", type=click.IntRange(1), metavar="N", help="Runs at a time [default: every core]."
)
address_option = click.option("--address", metavar="A", help="A Ray head's HOST:PORT, or `local` for the embedded Ray.")
in_process_option = click.option(
    "--in-process", is_flag=True, help="Run here without Ray, for debugging; nothing is killed at a limit."
)


def _show_plan(name: str, out: str | None, retry_failed: bool) -> None:
    """Print what `pipeline run --dry-run` shows."""
    import numpy as np

    from pipeline._api.run import results_folder, show_notes
    from pipeline._plan.plan import make_plan
    from pipeline._plan.reasons import why_due
    from pipeline._plan.versions import as_stored
    from pipeline._store.corrections import WHY_WITHDRAWN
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
    planned = plan.count()
    to_do = plan.count(missing)
    failed = plan.count(missing[(entries.stored & ~entries.withdrawn)[missing]])
    withdrawn = plan.count(np.flatnonzero(entries.withdrawn))
    faults = plan.count(np.flatnonzero(entries.faults))

    def corrected(label: str | None) -> list[str]:
        return [f"{withdrawn[label]:,} {WHY_WITHDRAWN}"] if withdrawn[label] else []

    lines = []
    for contender in suite.contenders:
        label = contender.label
        reasons = []
        if to_do[label] > failed[label] + faults[label] + withdrawn[label] and manifest:
            reasons = why_due(contender, suite, manifest) or ["they were not finished"]
        if failed[label]:
            reasons.append(f"{failed[label]:,} failed")
        if faults[label]:
            reasons.append(f"{faults[label]:,} stored as failed, where the machine was or may have been at fault")
        if planned[label]:
            reasons += corrected(label)
            lines.append((one_line(label), planned[label], to_do[label], reasons))
    lines.append(("in all", plan.listed(), plan.listed(missing), []))
    if planned[None]:
        lines.append(("optima by exact", planned[None], to_do[None], corrected(None)))

    show_notes(suite.notes)
    click.echo(f"{suite.name}: {len(suite.instances):,} instances, results in {folder}")
    width = max(len(line[0]) for line in lines)
    for title, total, left, reasons in lines:
        click.echo(f"  {title:<{width}}  {total:,} runs, {total - left:,} stored, {left:,} to do")
        if reasons:
            click.echo(f"    why: {one_line('; '.join(reasons))}")


@click.command()
@click.argument("suite")
@out_option
@workers_option
@address_option
@click.option("--dry-run", is_flag=True, help="Show the plan and how much of it is stored.")
@click.option("--retry-failed", is_flag=True, help="Also do the failed runs again.")
@in_process_option
def run(
    suite: str,
    out: str | None,
    workers: int | None,
    address: str | None,
    dry_run: bool,
    retry_failed: bool,
    in_process: bool,
) -> int:
    """Run what is missing of a suite, then compare the solvers.

    SUITE is a TOML file, or a name: NAME.toml in this folder or else a built-in suite.
    """
    if dry_run:
        _show_plan(suite, out, retry_failed)
        return 0
    from pipeline._api.run import run as run_suite
    from pipeline._common.claims import have_failed
    from pipeline._store.audit import contradictions
    from pipeline._store.stored import Stored

    try:
        finished = run_suite(
            suite, out, workers=workers, address=address, retry_failed=retry_failed, in_process=in_process
        )
    except KeyboardInterrupt:
        say(INTERRUPTED)
        return 130
    results = Stored(finished.folder)
    show_report(results.files, f"Results are in {results.folder}; the report is {results.folder}/report/index.html")
    failed = int(have_failed(results.run_table(["status"])["status"]).sum())
    if failed:
        say(f"{failed:,} run(s) failed; `pipeline status` lists them, and --retry-failed does them again")
    return int(bool(failed or contradictions(results)))
