"""Running Python functions in a copy of this process, where even a compiled endless loop can be ended."""

import faulthandler
import multiprocessing
import re
import sys
import tempfile
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import IO

from solvers._common import clock

Task = Callable[[], None]

OUR_CODE = str(Path(__file__).parents[1])
_FRAME = re.compile(r'File "(.*)", line (\d+) in (.*)')


class StuckError(Exception):
    def __init__(self, task: int, where: str) -> None:
        self.task = task
        self.where = where  # " at FILE, line N, in FUNCTION", or nothing


def _work(tasks: Sequence[Task], seconds: float, pipe: Connection, log: IO[str]) -> None:
    """Send each task's number as it begins. Then send None if all passed, a failed assertion's text, or else "".

    The timer is faulthandler's, which fires even in compiled code.
    """

    def time_unless_compiling(event: str) -> None:
        if event == "pause":
            faulthandler.cancel_dump_traceback_later()
        elif event == "resume":
            faulthandler.dump_traceback_later(seconds, exit=True, file=log)

    clock.observers.append(time_unless_compiling)
    try:
        for number, task in enumerate(tasks):
            pipe.send(number)
            time_unless_compiling("resume")
            task()
    except AssertionError as error:
        pipe.send(str(error))
    except BaseException:
        pipe.send("")
    else:
        pipe.send(None)


def _innermost_call(dump: str) -> str:
    for file, line, function in _FRAME.findall(dump):
        if not file.startswith(OUR_CODE):
            return f" at {Path(file).name}, line {line}, in {function}"
    return ""


def run_watched(tasks: Sequence[Task], seconds: float) -> None:
    """Run the tasks in turn. Raise what the first one to fail raises, or StuckError if it takes over `seconds`.

    Where a process cannot be copied, as on Windows, they run here and nothing ends them.
    """
    if "fork" not in multiprocessing.get_all_start_methods() or multiprocessing.current_process().daemon:
        for task in tasks:
            task()
        return

    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    with tempfile.TemporaryFile("w+") as log, receiver:
        child = context.Process(target=_work, args=(tasks, seconds, sender, log))
        sys.stdout.flush()
        with sender, warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about other threads
            child.start()
        begun = 0
        message = 0
        try:
            with suppress(EOFError):
                while isinstance(message := receiver.recv(), int):
                    begun = message
            child.join(seconds)
        finally:
            child.kill()
            child.join()
        log.seek(0)
        dump = log.read()

    if message is None:
        return
    if dump:
        raise StuckError(begun, _innermost_call(dump))
    if isinstance(message, int):
        raise AssertionError(f"the solver crashed its process, with status {child.exitcode}; check its array indices")
    if message:
        raise AssertionError(message)
    tasks[begun]()  # it raised there, and does so again here with a traceback that a debugger can follow
    raise AssertionError("the solver raised an exception once, but not when it was given the same run again")
