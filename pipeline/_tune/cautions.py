"""What a reader must know before trusting a tuning."""

import hashlib

import numpy as np

from pipeline._instances.describe import listed
from pipeline._report.statistics.rank_tests import ALPHA, least_p_of_signs
from pipeline._tune.design import Design
from pipeline._tune.space import Range
from pipeline._tune.split import InstanceSplit
from pipeline._tune.study import Study
from solvers._problems import LinearProblem, Problem

_EDGE = 0.02  # of a range


def _items(problem: Problem) -> bytes:
    """Return a hash of the items without the capacity, or of the whole problem if it is not linear."""
    if not isinstance(problem, LinearProblem):
        return problem.identity().encode()
    return hashlib.sha256(problem.profits.tobytes() + problem.weights.tobytes()).digest()


def _of_split(split: InstanceSplit) -> list[str]:
    found = []
    if split.lone_families:
        found.append(f"A family of one instance is not tuned on, and stays unseen: {listed(split.lone_families)}.")
    seen = {_items(instance.problem) for instance in split.train.values()}
    if alike := [instance.name for instance in split.unseen.values() if _items(instance.problem) in seen]:
        found.append(f"Unseen, but with the same items as a training instance: {listed(alike)}.")
    for kind in dict.fromkeys(instance.problem.kind for instance in split.train.values()):
        count = sum(instance.problem.kind == kind for instance in split.unseen.values())
        if least_p_of_signs(np.array(count)) >= ALPHA:
            found.append(f"{count} unseen {kind} instance(s) are too few for a significant verdict across instances.")
    return found


def foreseen(design: Design) -> list[str]:
    """Return the cautions that are known before any work starts."""
    found = _of_split(design.split)
    if untuned := [contender.label for contender in design.untuned if contender.stochastic]:
        found.append(f"Not tuned, for want of a `tune` key, so a win over it says less: {listed(untuned)}.")
    bases = [study.base for study in design.studies]
    if timed := [base.label for base in bases if base.budget.seconds]:
        found.append(
            f"Under a time budget results depend on the machine and its load, so this tuning may not repeat: "
            f"{listed(timed)}. A budget of evaluations alone does."
        )
    unlimited = [base for base in bases if not (base.budget.seconds or base.budget.evaluations)]
    if free := [base.label for base in unlimited if base.stochastic]:
        found.append(f"With no budget, a setting may win only by running for longer: {listed(free)}.")
    return found


def _at_an_end(study: Study) -> list[str]:
    names = []
    for name, axis in study.space.items():
        value = study.best.setting[name]
        if isinstance(axis, Range) and not axis.at_share(_EDGE) < value < axis.at_share(1 - _EDGE):
            names.append(name)
    return names


def _of_study(study: Study, trials: int) -> list[str]:
    found = []
    label = study.base.label
    best = study.best
    if len(study.trials) < trials:
        found.append(f"{label} has only {len(study.trials)} different settings, and all were tried.")
    if failed := sum(trial.failed for trial in study.trials):
        found.append(
            f"{failed:,} run(s) of {label} failed, {best.failed:,} of them with the chosen setting. "
            "Each counts as a gap of at least 100%."
        )
    if len({trial.gap for trial in study.trials}) == 1:
        found.append(f"Every trial of {label} has the same gap, so these instances and budget tell no settings apart.")
    elif best.number == 1:
        found.append(f"No trial beat the untuned setting of {label}, so it stays.")
    elif names := _at_an_end(study):
        found.append(f"The choice for {label} is at an end of the range of {listed(names)}; a wider one may do better.")
    return found


def found_out(design: Design, optima: dict[str, int]) -> list[str]:
    """Return the cautions that the trials gave rise to."""
    found = [caution for study in design.studies for caution in _of_study(study, design.keys.trials)]
    if unproved := len(design.split.train.keys() - optima.keys()):
        caution = f"{unproved:,} training instance(s) have no known optimum; gaps are to each solver's best profit."
        if design.suite.exact:
            caution += " A machine that proves one in time may choose otherwise; `exact = false` rules that out."
        found.append(caution)
    return found
