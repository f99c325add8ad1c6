"""The first calls of `exact` from Python, which need not wait for kernels that were never compiled.

Such kernels run in the interpreter until that has taken a second in all. Then all the kernels of the engine are
compiled in one go, and the interrupted call starts again. The code is the same either way, and so is the selection.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from solvers._common import clock
from solvers._kernels.interpreter import Interpreter, WorthCompiling
from solvers._kernels.notice import CompileNotice

Result = TypeVar("Result")

_MOST_NUMBERS = 5000  # A larger problem would only use up the second.
_interpreter = Interpreter(seconds=1.0)


def without_waiting(size: int, work: Callable[..., Result], *arguments: Any) -> Result:
    """Return `work(*arguments)`, which solves problems of so many numbers, and which may be started twice."""
    if size > _MOST_NUMBERS or _interpreter.seconds_left <= 0:
        return work(*arguments)
    token = Interpreter.active.set(_interpreter)
    try:
        return work(*arguments)
    except WorthCompiling as abandoned:
        module = abandoned.module
    finally:
        Interpreter.active.reset(token)
    clock.imported("solvers._runs.ahead").compile_engine_of(module)
    return work(*arguments)


def act_as_worker() -> None:
    """Always compile, and say nothing about it. A worker's runs are timed, and nobody watches it."""
    _interpreter.seconds_left = 0.0
    CompileNotice.is_wanted = False
