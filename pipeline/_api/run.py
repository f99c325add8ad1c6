"""`pipeline.run` calls the stages in order: suite, plan, execute, store and report."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from pipeline._api.results import Results
from pipeline._common.errors import ClusterError, StoreError
from pipeline._common.text import one_line, say, warn
from pipeline._execute.executor import Executor, MachineError
from pipeline._execute.scheduler.progress import ProgressDisplay
from pipeline._plan.columns import Places, Plan
from pipeline._plan.plan import make_plan
from pipeline._plan.reasons import outdated
from pipeline._plan.versions import as_stored
from pipeline._store.audit import contradictions, new_bests
from pipeline._store.corrections import WHY_WITHDRAWN
from pipeline._store.folder import Folder
from pipeline._store.journal import Entries
from pipeline._store.lock import locked
from pipeline._store.recorder import Recorder
from pipeline._store.stored import Stored
from pipeline._store.writer import Writer, previous_manifest, repaired_journal
from pipeline._suite.load import Suite, load_suite
from pipeline._suite.notes import Remark
from solvers._kernels.cache import is_cache_empty

SUMMARY = "report/summary.txt"
_MAX_NOTES = 20
_RESUME_HINT = "What is stored is safe; once this is put right, the same command resumes"

Location = str | os.PathLike[str]


def results_folder(suite: Suite, out: Location | None) -> Folder:
    return Folder(out or Path("results", suite.name))


def show_notes(notes: list[str]) -> None:
    """Print the remarks on how files were read, and then the warnings."""
    remarks = [note for note in notes if isinstance(note, Remark)]
    warnings = [note for note in notes if not isinstance(note, Remark)]
    for shown, show in ((remarks, say), (warnings, warn)):
        for note in shown[:_MAX_NOTES]:
            show(one_line(note))
        if len(shown) > _MAX_NOTES:
            show(f"and {len(shown) - _MAX_NOTES} more like these")


def _say_what_is_outdated(suite: Suite, plan: Plan, entries: Entries, to_do: Places, earlier: dict[str, Any]) -> None:
    counts = plan.count(to_do)
    for contender in suite.contenders:
        if counts[contender.label] and (reasons := outdated(contender, earlier)):
            say(one_line(f"{contender.label} is run again, as {'; '.join(reasons)}"))
    for label, faults in plan.count(np.flatnonzero(entries.faults)).items():
        if faults:
            say(
                f"{one_line(label or 'exact')} is run again for {faults:,} run(s) that were stored as its failures, "
                "where the machine was or may have been at fault"
            )
    for label, count in plan.count(np.flatnonzero(entries.withdrawn)).items():
        if count:
            who = one_line(label or "the search for the optima")
            say(f"{who} is run again for {count:,} run(s) whose results were corrected: they {WHY_WITHDRAWN}")


def _begin(writer: Writer, folder: Folder) -> None:
    if folder.exists(SUMMARY):  # written last, it marks the report as up to date
        folder.remove(SUMMARY)
    writer.begin()


def _execute(executor: Executor, suite: Suite, plan: Plan, to_do: Places, writer: Writer, quiet: bool) -> None:
    """Do the runs. However this ends, the runs that have finished are in the journal."""
    problems = [instance.problem for instance in suite.instances.values()]
    names = [instance.name for instance in suite.instances.values()]

    def tick(partly_done: float) -> None:
        recorder.check()
        writer.checkpoint.save_if_due()
        progress.show(partly_done)

    if is_cache_empty():
        say("Solvers are compiled on first use, a few seconds each; this happens once and is kept out of the timings")
    try:
        with (
            ProgressDisplay(plan, to_do, names, quiet) as progress,
            Recorder(writer.journal, plan, problems, progress.count) as recorder,
        ):
            executor.execute(plan, to_do, problems, names, recorder, writer.checkpoint.parts, writer.note_machine, tick)
    except (KeyboardInterrupt, ClusterError, MachineError):
        writer.derive()
        raise


@contextmanager
def _with_resume_hint() -> Iterator[None]:
    try:
        yield
    except (ClusterError, MachineError, StoreError) as error:
        raise type(error)(f"{str(error).rstrip('.')}. {_RESUME_HINT}") from None
    except MemoryError:
        raise MachineError(f"the driver ran out of memory. {_RESUME_HINT}") from None


def _import_report() -> None:
    """Import the report's modules now. That takes a second or two, which would otherwise show in the runs' times."""
    with suppress(Exception):  # the report meets the same error, once the runs are stored
        import_module("pipeline._report.write")


def _report(folder: Folder) -> None:
    from pipeline._report.write import write_report

    write_report([Stored(folder.location)], folder)


def _bring_up_to_date(folder: Folder, suite: Suite, plan: Plan, executor: Executor, retry_failed: bool) -> bool:
    """Do the missing runs and write every file except the report. Return whether the report is out of date."""
    notes = list(suite.notes)
    earlier = previous_manifest(folder)
    writer = Writer(repaired_journal(folder, notes), suite, plan)
    entries = writer.journal.look_up(plan.run_ids)
    to_do = entries.missing(retry_failed)
    is_stale = len(to_do) > 0 or not writer.is_current or not folder.exists(SUMMARY)
    if len(to_do):
        executor.start(meanwhile=_import_report)
    else:
        say(f"Nothing to run: every run is stored in {folder}, so Ray is not started")
    show_notes(notes)
    _say_what_is_outdated(suite, plan, entries, to_do, earlier)
    with _with_resume_hint():
        if is_stale:
            _begin(writer, folder)
        if len(to_do):
            total = plan.listed()
            left = plan.listed(to_do)
            say(
                f"{suite.name}: {total:,} runs on {len(suite.instances):,} "
                f"instances, {total - left:,} stored, {left:,} to do"
            )
            _execute(executor, suite, plan, to_do, writer, quiet=False)
    executor.wind_down()
    if is_stale:
        with _with_resume_hint():
            writer.derive()
    return is_stale


def run(
    suite: Location | Mapping[str, Any],
    out: Location | None = None,
    *,
    workers: int | None = None,
    address: str | None = None,
    retry_failed: bool = False,
    in_process: bool = False,
) -> Results:
    """Do the runs of a suite that a results folder does not yet hold, and write the report.

    Args:
        suite: A path, a name, or a mapping with the keys of a suite file. In a mapping, an entry of `instances` may
            be a problem or an `Instance`. An entry of `solvers` may be a name or a decorated function, alone or as
            the entry's `name`. Paths in a mapping are relative to the current folder.
        out: The results folder, or an fsspec address. The default is `results/NAME`, and for a mapping
            `results/python-suite`.
        workers: The number of runs at a time. The default is every usable core.
        address: The `HOST:PORT` of a Ray head, or "local" for the embedded Ray.
        retry_failed: Whether to do the failed runs again.
        in_process: Whether to run without Ray and without a child process, so that a debugger works. Nothing is
            then killed at a limit.

    Returns:
        The results. A run that failed is a row with its `status`, and raises no error.

    Raises:
        InputError: The suite is wrong, the folder or the cluster cannot be used, or the machine is at fault. The
            runs that are stored are safe, and the same call resumes.

    Example:
        suite = {"instances": [problem], "solvers": ["greedy", "ga"], "budget": {"evaluations": 1000}}
        print(pipeline.run(suite, "results/first").ranking)
    """
    executor = Executor(workers, address, in_process)
    loaded = load_suite(suite)
    folder = results_folder(loaded, out)
    loaded = as_stored(loaded, previous_manifest(folder))
    plan = make_plan(loaded)

    with locked(folder), executor:
        is_stale = _bring_up_to_date(folder, loaded, plan, executor, retry_failed)
        del plan  # the report needs the memory
        if is_stale:
            with _with_resume_hint():
                _report(folder)

    stored = Stored(folder.location)
    for contradiction in contradictions(stored):
        say(f"CONTRADICTION: {one_line(contradiction)}")
    for announcement in new_bests(stored):
        say(one_line(announcement))
    return Results(folder.location)


@contextmanager
def rounds(
    folder: Folder, *, workers: int | None = None, address: str | None = None, in_process: bool = False
) -> Iterator[Callable[[Suite], Stored]]:
    """Yield a function that quietly does the runs of a suite that the folder lacks.

    All its calls share one lock and one connection to Ray. The result of a call reads the journal, and is valid until
    the next call. The other files are derived when the context ends.
    """
    executor = Executor(workers, address, in_process)
    previous_manifest(folder)  # it refuses a folder that is not ours
    writer: Writer | None = None

    def run_round(suite: Suite) -> Stored:
        nonlocal writer
        suite = as_stored(suite, previous_manifest(folder))
        plan = make_plan(suite)
        to_do = journal.look_up(plan.run_ids).missing(retry_failed=False)
        if len(to_do):
            executor.start()
        with _with_resume_hint():
            writer = Writer(journal, suite, plan)
            _begin(writer, folder)
            if len(to_do):
                _execute(executor, suite, plan, to_do, writer, quiet=True)
        return Stored(folder.location, journal)

    with locked(folder):
        notes: list[str] = []
        journal = repaired_journal(folder, notes)
        show_notes(notes)
        with executor:
            yield run_round
        if writer:
            with _with_resume_hint():
                writer.derive()
