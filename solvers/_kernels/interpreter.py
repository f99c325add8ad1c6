"""Running kernels as the Python functions that they are, so that a small problem need not wait for the compiler.

The results must be those of the compiled code. So every number that enters a kernel becomes a NumPy scalar, which wraps
around and divides as Numba's numbers do, and a small integer becomes an int64 when it is read, as it does there.
An intrinsic needs a `python_form`. This module does not import Numba.
"""

from collections.abc import Callable
from contextvars import ContextVar
from time import perf_counter
from types import FunctionType
from typing import Any, ClassVar

import numpy as np

from solvers._common import clock

_SMALL_INTEGERS = frozenset({np.int8, np.int16, np.int32, np.uint8, np.uint16, np.uint32})
_SCALARS: dict[type, Any] = {bool: np.bool_, int: np.int64, float: np.float64}


class WorthCompiling(BaseException):
    """A kernel of this module was abandoned half way, so all the work that led to it must start again."""

    def __init__(self, module: str) -> None:
        self.module = module


class _Widening(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        value = super().__getitem__(index)
        return np.int64(value) if type(value) in _SMALL_INTEGERS else value


def _as_argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if value.dtype.names:  # Kernels read the fields of a record as attributes.
            return value.view((np.record, value.dtype))
        return value.view(_Widening) if value.dtype.type in _SMALL_INTEGERS else value
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_as_argument, value))
    return _SCALARS[type(value)](value) if type(value) in _SCALARS else value


def _as_result(value: Any) -> Any:
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_as_result, value))
    return value.item() if isinstance(value, np.generic) else value


class Interpreter:
    """Runs kernels in Python for so many seconds in all. While it is `active`, it gets those that are not compiled."""

    active: ClassVar[ContextVar["Interpreter | None"]] = ContextVar("interpreter", default=None)

    def __init__(self, seconds: float) -> None:
        self.seconds_left = seconds
        self.kernels: set[Any] = set()  # These were found not to be compiled.
        self._deadline = 0.0
        self._functions: dict[Any, Callable[..., Any]] = {}

    def call(self, kernel: Any, *arguments: Any) -> Any:
        """Return the kernel's result, or raise WorthCompiling.

        The clock stands still, as it does while compiling, so that a time limit buys no less than with compiled code.
        """
        began = perf_counter()
        self._deadline = began + self.seconds_left
        try:
            with clock.paused(), np.errstate(all="ignore"):
                return _as_result(self._in_python(kernel.py_func)(*map(_as_argument, arguments)))
        except Exception as error:  # The time is over, or Python cannot do something that compiled code can.
            self.seconds_left = 0.0
            raise WorthCompiling(kernel.py_func.__module__) from error
        finally:
            # A call that ends just after the deadline leaves a little, so that it is the next one that gives up.
            if self.seconds_left:
                self.seconds_left = max(self.seconds_left - (perf_counter() - began), 1e-9)

    def _in_python(self, function: Any) -> Callable[..., Any]:
        """Return a copy of the function that calls such copies of its steps, and that watches the deadline."""
        if function in self._functions:
            return self._functions[function]
        names = dict(function.__globals__)
        for name in names.keys() & function.__code__.co_names:
            value = names[name]
            if hasattr(value, "py_func"):
                names[name] = self._in_python(value.py_func)
            else:
                names[name] = getattr(value, "python_form", value)
        # With a float32, Python's own float would give a float32, where Numba gives a float64.
        constants = tuple(np.float64(each) if type(each) is float else each for each in function.__code__.co_consts)
        code = function.__code__.replace(co_consts=constants)
        copy = FunctionType(code, names, None, function.__defaults__, function.__closure__)

        def timed(*arguments: Any, **keywords: Any) -> Any:
            if perf_counter() > self._deadline:
                raise TimeoutError
            return copy(*arguments, **keywords)

        self._functions[function] = timed
        return timed
