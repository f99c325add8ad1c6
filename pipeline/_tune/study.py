"""The trials of one contender."""

from dataclasses import dataclass, field
from typing import Any

from pipeline._plugins.origin import load_solver
from pipeline._suite.contenders import Contender
from pipeline._tune.space import Setting, Space
from solvers._runs.parameters import defaults


@dataclass
class Trial:
    number: int  # from 1
    setting: Setting
    contender: Contender
    gap: float = float("nan")  # the mean on the training instances, in percent
    failed: int = 0  # runs


@dataclass
class Study:
    """Its first trial is the contender as the suite has it."""

    base: Contender
    section: dict[str, Any]  # of the suite
    space: Space
    trials: list[Trial] = field(default_factory=list)
    is_exhausted: bool = False

    @property
    def untuned(self) -> Setting:
        values = defaults(load_solver(self.base.origin).function) | self.base.params
        return {name: values[name] for name in self.space}

    @property
    def best(self) -> Trial:
        """The trial with the least gap.

        Of equal ones it is the earliest, so the untuned setting stays unless another beats it.
        """
        return min(self.trials, key=lambda trial: trial.gap)
