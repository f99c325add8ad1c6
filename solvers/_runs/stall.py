"""Noticing a solver that waits for its evaluations to run out, but counts none."""

from solvers._common.errors import InvalidSelectionError

_LEAST_QUESTIONS = 100


class StallWatch:
    """It takes many questions and `patience` seconds, so that neither one long step nor a quick loop is blamed."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._evaluations = -1
        self._questions = 0
        self._since = 0.0

    def note_question(self, evaluations: int, seconds: float) -> None:
        """Note that the solver has asked whether it is done."""
        if evaluations != self._evaluations:
            self._evaluations = evaluations
            self._questions = 0
            self._since = seconds
            return
        self._questions += 1
        if self._questions >= _LEAST_QUESTIONS and seconds - self._since > self._patience:
            raise InvalidSelectionError(
                f"the solver would never stop: it asked search.done {self._questions:,} times in "
                f"{self._patience:g} s without counting an evaluation. Count those that its own code makes with "
                "search.spend(n), or in a kernel with kit.count"
            )
