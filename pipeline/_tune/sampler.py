"""Choosing a round of trials. The choice depends on the seed and the earlier rounds' gaps, and on nothing else.

Optuna's study is made afresh for each round, so it has no state that a kill could lose.
"""

import random
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import optuna

from pipeline._tune.roster import Roster
from pipeline._tune.space import Setting, setting_at, size_of
from pipeline._tune.split import drawn
from pipeline._tune.study import Study, Trial

_MOST_ASKS = 10  # for one trial; among few settings Optuna keeps proposing the best


@contextmanager
def _quietly() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


def _optuna_study(study: Study, seed: int) -> optuna.Study:
    """Return a study that has been told the gaps of all trials so far."""
    # The constant liar takes the round's earlier trials for bad ones, which spreads the round out.
    sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=8, multivariate=True, constant_liar=True)
    told = optuna.create_study(sampler=sampler, direction="minimize")
    distributions = {name: axis.distribution() for name, axis in study.space.items()}
    for trial in study.trials:
        params = {name: axis.to_optuna(trial.setting[name]) for name, axis in study.space.items()}
        if None not in params.values():  # the untuned setting may lie outside the ranges
            told.add_trial(optuna.trial.create_trial(params=params, distributions=distributions, value=trial.gap))
    return told


def _candidates(study: Study, told: optuna.Study, seed: int) -> Iterator[Setting]:
    """Yield Optuna's settings, and then every setting in turn from a random one."""
    space = study.space
    for _ in range(_MOST_ASKS):
        asked = told.ask({name: axis.distribution() for name, axis in space.items()})
        yield {name: axis.from_optuna(asked.params[name]) for name, axis in space.items()}
    start = random.Random(seed).randrange(size_of(space))
    for step in range(size_of(space)):
        yield setting_at(space, start + step)


def _new_trial(study: Study, candidates: Iterator[Setting], roster: Roster) -> Trial | None:
    number = len(study.trials) + 1
    tried = {trial.contender.label for trial in study.trials}
    for setting in candidates:
        contender = roster.enter(study.base, setting, f"{study.base.label}#{number}")
        if contender and contender.label not in tried:
            return Trial(number, setting, contender)
    return None


def extend(study: Study, total: int, roster: Roster, seed: int) -> None:
    """Add trials, all different, until there are `total` or no setting is left."""
    with _quietly():
        told = _optuna_study(study, drawn(seed, "round", len(study.trials)))
        if not study.trials:
            study.trials.append(Trial(1, study.untuned, study.base))
        while len(study.trials) < total and not study.is_exhausted:
            candidates = _candidates(study, told, drawn(seed, "trial", len(study.trials)))
            if trial := _new_trial(study, candidates, roster):
                study.trials.append(trial)
            else:
                study.is_exhausted = True
