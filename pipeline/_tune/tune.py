"""The steps of a tuning, in order: design -> rounds of trials -> the tuned suite and the findings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipeline._api.run import Location, rounds, show_notes
from pipeline._common.text import one_line, say, warn
from pipeline._store.audit import contradictions, new_bests
from pipeline._store.folder import Folder
from pipeline._store.stored import Stored
from pipeline._suite.load import Suite, read_suite
from pipeline._tune.cautions import foreseen, found_out
from pipeline._tune.design import Design, make_design
from pipeline._tune.findings import write_findings
from pipeline._tune.sampler import extend
from pipeline._tune.scores import known_optima, score, stored_directions, stored_profits
from pipeline._tune.tuned_suite import TUNED, as_toml, check_room, tuned_suite
from pipeline._tune.unseen import unseen_sections
from solvers import InputError


@dataclass(frozen=True)
class Tuning:
    """What `tune` returns.

    Attributes:
        params: For each solver's label, the chosen value of each tuned parameter.
        suite: The content of `tuned.toml` as a mapping, which `run` takes. If it holds problems or functions in
            memory, no file is written.
        summary: The tables that the command prints.
        cautions: The warnings.
        folder: The results folder.
        failed: The number of failed runs.
        contradictions: The claims that a run has disproved.
    """

    folder: str
    params: dict[str, dict[str, Any]]
    suite: dict[str, Any] = field(repr=False)
    summary: str = field(repr=False)
    cautions: list[str] = field(repr=False)
    failed: int = field(repr=False)
    contradictions: list[str] = field(repr=False)


def _announce(design: Design) -> None:
    show_notes(design.suite.notes)
    say(
        f"{design.suite.name}: {design.keys.trials:,} trials for each of {len(design.studies)} solver(s), on "
        f"{len(design.split.train):,} instance(s); {len(design.split.unseen):,} stay unseen"
    )


def _try_all(design: Design, run_round: Callable[[Suite], Stored]) -> tuple[Stored, dict[str, int]]:
    """Stored rounds are gone through again, so that a resumed tuning takes the very steps of an unbroken one."""
    trials = design.keys.trials
    batch = design.keys.batch
    optima = None
    for total in [*range(batch, trials, batch), trials]:
        for study in design.studies:
            extend(study, total, design.roster, design.suite.seed)
        stored = run_round(design.trial_suite())
        if optima is None:
            optima = known_optima(stored)
            direction = stored_directions(stored)
        profits = stored_profits(stored)
        for study in design.studies:
            score(study, profits, optima, direction)
        least = ", ".join(f"{study.base.label} {study.best.gap:.4f}%" for study in design.studies)
        say(one_line(f"{max(len(study.trials) for study in design.studies):,}/{trials:,} trials; least gap: {least}"))
        if all(study.is_exhausted for study in design.studies):
            break
    return stored, optima or {}


def _write_suite(suite: dict[str, Any], folder: Folder) -> None:
    if text := as_toml(suite):
        folder.write(TUNED, text)
        return
    if folder.exists(TUNED):
        folder.remove(TUNED)
    say(f"No {TUNED} is written, as the suite holds what a file cannot; give the result's `suite` to pipeline.run")


def tune(
    suite: Location | Mapping[str, Any],
    out: Location | None = None,
    *,
    workers: int | None = None,
    address: str | None = None,
    in_process: bool = False,
) -> Tuning:
    """Choose the parameters for which a suite gives ranges, on a part of its instances, and write `tuned.toml`.

    Args:
        suite: A path, a name or a mapping, as for `run`.
        out: The results folder. The default is `results/NAME-tuning`.
        workers: As for `run`.
        address: As for `run`.
        in_process: As for `run`.

    Returns:
        A `Tuning`, with the chosen parameters and a suite that compares them on the unseen instances.

    Raises:
        InputError: A range is wrong, a solver has no instance to tune on, or `run` would raise this error.

    Example:
        tuning = pipeline.tune("swarms.toml")
        print(pipeline.run(tuning.suite, "results/final").ranking)
    """
    if in_process and address:
        raise InputError("--in-process uses no cluster, so it cannot go with --address")
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}; it must be at least 1")
    content, top = read_suite(suite)
    design = make_design(content, top)
    instances = unseen_sections(
        content["instances"], design.split.unseen, top / "instances", design.suite.problem_types
    )
    folder = Folder(out or Path("results", f"{design.suite.name}-tuning"))
    check_room(folder, top.file)

    with rounds(folder, workers=workers, address=address, in_process=in_process) as run_round:
        _announce(design)
        early = foreseen(design)
        for caution in early:
            warn(caution)
        stored, optima = _try_all(design, run_round)
        late = found_out(design, optima)
        wrong = contradictions(stored)
        tuned = tuned_suite(design, instances, early + late)
        _write_suite(tuned, folder)
        alarms = [*(f"Contradiction on {each}." for each in wrong), *new_bests(stored)]
        summary = write_findings(design, [*alarms, *early, *late], folder)

    for caution in late:
        warn(caution)
    for contradiction in wrong:
        say(f"CONTRADICTION: {one_line(contradiction)}")
    params = {study.base.label: study.best.setting for study in design.studies}
    failed = {trial.contender.label: trial.failed for study in design.studies for trial in study.trials}
    return Tuning(str(folder), params, tuned, summary, early + late, sum(failed.values()), wrong)
