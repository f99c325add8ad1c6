"""The errors and warnings that the solvers raise."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """The input is wrong. This is a `ValueError`, whose message says what is wrong, where, and what to do.

    Example:
        >>> from solvers import InputError, Knapsack
        >>> try:
        ...     Knapsack([9, 11], [6], 14)
        ... except InputError as error:
        ...     print(error)
        there are 2 profits but 1 weights
    """


class InputWarning(UserWarning):
    """The problem that is solved may differ from the one that the input was meant to state.

    This is a `UserWarning`. Its message says what was left out or changed, and which option settles it.

    Example:
        warnings.simplefilter("error", solvers.InputWarning)  # Make every such warning an error.
    """


class InvalidSelectionError(Exception):
    """A solver's answer is malformed, infeasible or not what it claims."""


class ProblemError(InputError):
    """The code of a user's own problem has failed. No solver is to blame."""


class ProblemFault(str):
    """A fault that the recheck has found, and that is the problem's and not the solver's."""


class InfeasibleError(ValueError):
    """No selection meets the rules. This is a `ValueError`.

    Attributes:
        conflict: A smallest set of rules that cannot all be met, as a list of texts.

    Example:
        >>> from solvers import InfeasibleError, KnapsackWithRules, solve
        >>> try:
        ...     solve(KnapsackWithRules({"profit": [30, 22], "kg": [4, 3]}, limit=["kg<=6", "count>=2"]))
        ... except InfeasibleError as error:
        ...     print(error.conflict)
        ['kg<=6', 'count>=2']
    """

    def __init__(self, message: str, conflict: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.conflict = list(conflict)


class UndecidedError(TimeoutError):
    """A solver stopped with no selection that meets the rules, and no proof that there is none."""


class TooLargeError(MemoryError):
    """A solver declines an instance whose tables would not fit in memory."""


def unknown(kind: str, name: object, choices: Iterable[str]) -> str:
    """Return the message for a name that is not among `choices`, with the nearest one."""
    valid = sorted(choices)
    if not valid:
        return f"unknown {kind} {name!r}; there are none to choose from"
    nearest = difflib.get_close_matches(str(name).lower(), valid, n=1, cutoff=0.5)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else "."
    return f"unknown {kind} {name!r}{hint} Choose from: {', '.join(valid)}"
