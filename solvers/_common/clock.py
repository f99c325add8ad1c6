"""A clock that stands still while code is compiled or loaded, so that timings show the algorithm alone."""

import importlib
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from types import ModuleType

# Each is called with "pause", "compile" (a pause that will take seconds) or "resume".
observers: list[Callable[[str], None]] = []

_whole_modules: dict[str, ModuleType] = {}
_depth = 0
_paused_at = (0.0, 0.0)
_wall_offset = 0.0
_cpu_offset = 0.0


def now() -> float:
    return time.perf_counter() - _wall_offset


def cpu_now() -> float:
    return time.process_time() - _cpu_offset


def is_paused() -> bool:
    return _depth > 0


def announce(event: str) -> None:
    for observer in observers:
        observer(event)


def pause() -> None:
    global _depth, _paused_at
    _depth += 1
    if _depth == 1:
        _paused_at = time.perf_counter(), time.process_time()
        announce("pause")


def resume() -> None:
    global _depth, _wall_offset, _cpu_offset
    _depth -= 1
    if _depth == 0:
        announce("resume")
        _wall_offset += time.perf_counter() - _paused_at[0]
        _cpu_offset += time.process_time() - _paused_at[1]


@contextmanager
def paused() -> Iterator[None]:
    pause()
    try:
        yield
    finally:
        resume()


def imported(name: str) -> ModuleType:
    """Return a module, imported while the clock stands still unless it is already there."""
    if name not in _whole_modules:  # sys.modules also has those that another thread is still importing
        with nullcontext() if name in sys.modules else paused():
            _whole_modules[name] = importlib.import_module(name)
    return _whole_modules[name]
