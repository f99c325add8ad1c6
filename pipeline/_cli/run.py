import click

from pipeline._cli.dry_run import show_plan
from pipeline._cli.reporting import show_report
from pipeline._cli.running import INTERRUPTED, address_option, in_process_option, out_option, workers_option
from pipeline._common.text import say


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
        show_plan(suite, out, retry_failed)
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
