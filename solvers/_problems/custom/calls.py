"""Calls of a user's `evaluate` and `repair`. Whatever goes wrong in one is blamed on the problem, not on the solver."""

import traceback
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._common.errors import InputError, ProblemError
from solvers._common.numbers import SUM_LIMIT
from solvers._problems.custom import data

if TYPE_CHECKING:
    from solvers._runs.search import Search

# The entries of `status`: the method that is running, how many calls have begun, the milliseconds that one may take,
# and whether code is being compiled.
METHOD, BEGUN, MILLISECONDS, COMPILING = range(4)
STATUS_BYTES = 32
IDLE, EVALUATE, REPAIR = range(3)
METHOD_NAMES = ("", "evaluate", "repair")

_OURS = str(Path(__file__).parents[2])
_REPEATS = 3

status = memoryview(bytearray(STATUS_BYTES)).cast("q")


def share_status(memory: Any) -> None:
    """Keep the status in memory that another process reads, so that it can tell a call that hangs or crashes."""
    global status
    status = memoryview(memory).cast("q")

    def note_compiling(_event: str) -> None:
        status[COMPILING] = clock.is_paused()
        status[BEGUN] += 1

    clock.observers.append(note_compiling)


def blame(cause: str) -> str:
    return f"the problem is at fault, not the solver: {cause}"


def described(error: BaseException) -> str:
    """Return an exception with its last line in the file where the user's code was entered."""
    frames = [each for each in traceback.extract_tb(error.__traceback__) if not each.filename.startswith(_OURS)]
    frames = [each for each in frames if each.filename == frames[0].filename]
    text = f"{type(error).__name__}: {' '.join(str(error).split()):.600}"
    if not frames or type(error).__module__.startswith("numba"):  # Numba's message has the place.
        return text
    return f"{text} ({Path(frames[-1].filename).name}, line {frames[-1].lineno}, in {frames[-1].name})"


class Calls:
    """The calls of one run, or of one recheck, on an instance whose arrays are read-only and that no solver holds."""

    def __init__(self, problem: Any, size: int, digest: str) -> None:
        self.problem = problem
        self.size = size
        self.search: Search | None = None
        self.has_repair = getattr(type(problem), "repair", None) is not None
        # These are the highest profit that `evaluate` has returned, and its selection. Kernels update them too.
        self.best_profit = np.full(1, -1, np.int64)
        self.best = np.zeros(size, np.bool_)
        self._digest = digest
        self._first_fault: ProblemError | None = None
        status[MILLISECONDS] = int(min(1000 * problem.seconds_per_call, SUM_LIMIT))

    def fault(self, method: int, cause: str) -> ProblemError:
        error = ProblemError(blame(f"{type(self.problem).__name__}.{METHOD_NAMES[method]} {cause}"))
        self._first_fault = self._first_fault or error
        return error

    def guarded(self, method: int, function: Callable[[Any], Any], argument: Any) -> Any:
        status[BEGUN] += 1
        status[METHOD] = method
        try:
            return function(argument)
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            verb = "changes the problem's data, which raised" if "read-only" in str(error) else "raised"
            raise self.fault(method, f"{verb} {described(error)}") from error
        finally:
            status[METHOD] = IDLE

    @cached_property
    def evaluate_method(self) -> Callable[[Any], Any]:
        return self.guarded(EVALUATE, lambda problem: problem.evaluate, self.problem)

    @cached_property
    def repair_method(self) -> Callable[[Any], Any]:
        return self.guarded(REPAIR, lambda problem: problem.repair, self.problem)

    def evaluate(self, selection: NDArray[np.bool_]) -> int:
        value = self.guarded(EVALUATE, self.evaluate_method, selection.copy())
        is_whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
        if isinstance(value, float | np.floating):  # Above the limit, a float may have been rounded.
            is_whole = float(value).is_integer() and abs(value) <= 2 ** (np.finfo(type(value)).nmant + 1)
        if not is_whole or not -1 <= (profit := int(value)) <= SUM_LIMIT:
            raise self.fault(
                EVALUATE,
                f"returned {value!r:.60}. It must return a whole number from 0 to 2^62 - 1, or -1 for an infeasible "
                "selection; use a smaller unit for decimals",
            )
        if profit > self.best_profit[0]:
            self.best_profit[0] = profit
            self.best[:] = selection
        return profit

    def repair(self, selection: NDArray[np.bool_]) -> NDArray[np.bool_]:
        value = self.guarded(REPAIR, self.repair_method, selection.copy())
        repaired = self.guarded(REPAIR, np.asarray, value)
        if repaired.shape != selection.shape or (repaired.dtype != np.bool_ and not np.isin(repaired, (0, 1)).all()):
            raise self.fault(REPAIR, f"returned {value!r:.60}, and not one 0 or 1 for each of the {self.size} items")
        return repaired

    def confirm(self) -> None:
        """Raise the first fault so far, even if a solver caught it. Then check the data, and repeat the best call."""
        if self._first_fault:
            raise self._first_fault
        before = int(self.best_profit[0])
        again = [self.evaluate(self.best) for _ in range(_REPEATS if before >= 0 else 0)]
        try:
            is_unchanged = data.digest(data.fields_of(self.problem)) == self._digest
        except InputError:
            is_unchanged = False
        if not is_unchanged:
            methods = "or repair " if self.has_repair else ""
            raise self.fault(EVALUATE, f"{methods}changes the problem's data; work on a copy")
        for profit in again:
            if profit != before:
                raise self.fault(
                    EVALUATE, f"is not deterministic: it gave {before} and then {profit} for one selection"
                )
