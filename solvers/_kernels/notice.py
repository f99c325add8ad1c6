"""Telling a person who waits that code is being compiled. Python and the command line share this one message."""

import sys
import traceback
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import ClassVar

_PACKAGE = Path(__file__).parents[1]
_NOTEBOOKS = ("ipykernel", "google.colab", "marimo")  # These packages put their own stream in place of stderr.
_OURS = "Compiling the solver, which takes some seconds. The code is kept; `pipeline compile` compiles all ahead."
_THEIRS = "Compiling your own functions, which takes some seconds. This may be needed again in each new process."


def _is_watched() -> bool:
    """Return whether standard error is a terminal or a notebook, and this process is no worker of a pool."""
    multiprocessing = sys.modules.get("multiprocessing")
    if sys.stderr is None or (multiprocessing and multiprocessing.parent_process()):
        return False
    return type(sys.stderr).__module__.startswith(_NOTEBOOKS) or sys.stderr.isatty()


def _is_called_by_us() -> bool:
    """Return whether a solver is waiting, since Numba reports the program's other functions too."""
    files = (Path(frame.f_code.co_filename) for frame, _ in traceback.walk_stack(None))
    return any(file.is_relative_to(_PACKAGE) and file.parent.name != "_kernels" for file in files)


class CompileNotice:
    """Follows the compiler, and speaks once when it has kept the solvers waiting for `patience` seconds in all."""

    is_wanted: ClassVar[bool] = True

    def __init__(self, patience: float = 0.5) -> None:
        self._patience = patience
        self._depth = 0
        self._began = 0.0
        self._message = ""
        self._has_spoken = False

    def begin(self, module: str) -> None:
        """Note that compiling begins for a function of this module. The steps that it calls are nested in it."""
        self._depth += 1
        if self._depth == 1 and _is_called_by_us():
            self._began = perf_counter()
            is_kept = module.startswith("solvers.") and module != "solvers._problems.custom.compiled"
            self._message = _OURS if is_kept else _THEIRS

    def end(self) -> None:
        self._depth -= 1
        if self._depth == 0 and self._message:
            self._patience -= perf_counter() - self._began
            self._message = ""

    def speak_if_due(self) -> None:
        if self._message and not self._has_spoken and perf_counter() - self._began >= self._patience:
            self._has_spoken = True
            with suppress(AttributeError, OSError, ValueError):  # The stream may be closed, or only a stand-in.
                if self.is_wanted and _is_watched():
                    print(self._message, file=sys.stderr, flush=True)
