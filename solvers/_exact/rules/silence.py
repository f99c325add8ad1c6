"""Keeping HiGHS quiet. Some versions print whatever they are told, and scipy warns of each option that it passes on."""

import ctypes
import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

_lock = threading.Lock()
_redirection = ExitStack()
_callers = 0


@contextmanager
def _redirected() -> Iterator[None]:
    with suppress(AttributeError, OSError, ValueError):
        sys.__stdout__.flush()  # type: ignore[union-attr]
    with warnings.catch_warnings(), open(os.devnull, "w") as nowhere:  # noqa: PTH123
        warnings.filterwarnings("ignore", "Unrecognized options")
        saved = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            with suppress(OSError, TypeError):  # Windows opens no library without a name
                ctypes.CDLL(None).fflush(None)
            os.dup2(saved, 1)
            os.close(saved)


@contextmanager
def silenced() -> Iterator[None]:
    """Threads share standard output, so the first to come redirects it and the last to leave puts it back."""
    global _callers
    with _lock:
        if not _callers:
            _redirection.enter_context(_redirected())
        _callers += 1
    try:
        yield
    finally:
        with _lock:
            _callers -= 1
            if not _callers:
                _redirection.close()
