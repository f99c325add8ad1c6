"""A user's compiled methods, for callers in Python and in kernels.

A kernel calls such a method by its address, and passes the address of its `self`. Our kernels are therefore compiled
once for all custom problems, and a method once for all instances whose fields have the same types.
"""

from collections import namedtuple
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from solvers._common import clock
from solvers._problems.custom import data

FAILED = -2  # The entry point met an error. The caller repeats the call in Python, which says what the error is.

_KEPT_OPTIONS = ("boundscheck", "error_model", "fastmath", "parallel")
_SELECTION = types.Array(types.boolean, 1, "C")

clock.imported("solvers._kernels.compile")  # This makes the clock stand still while Numba compiles.


@cache
def _tuple_class(names: tuple[str, ...]) -> Any:
    return namedtuple("Fields", names)


def _as_tuple(problem: Any) -> Any:
    """Return `size`, and those fields and cached properties that are numbers, or arrays or lists of numbers."""
    fields = data.fields_of(problem)
    members: dict[str, Any] = {"size": int(problem.size)}
    for name in sorted({*fields, *data.cached_names(type(problem))} - {"size"}):
        value = getattr(problem, name)
        with suppress(ValueError):  # A list may have rows of different lengths.
            array = np.asarray(value, order="C").view()
            array.flags.writeable = array.flags.writeable and name not in fields
            if array.dtype.kind in "biuf" and not name.startswith("_"):
                members[name] = array if array.ndim else array.item()
    return _tuple_class(tuple(members))(**members)


@cache
def _recompiled(dispatcher: Any) -> Any:
    """Compile the method so that it may allocate and Python can call it, whichever decorator it has."""
    options = {name: value for name, value in dispatcher.targetoptions.items() if name in _KEPT_OPTIONS}
    return numba.njit(nogil=True, **options)(dispatcher.py_func)


@intrinsic
def _store(context: Any, address: Any, fields: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        members = cgutils.unpack_tuple(builder, arguments[1])
        for place, kind in enumerate(fields):
            if isinstance(kind, types.Array):  # Python keeps the array alive, so the copy counts no references.
                array = context.make_array(kind)(context, builder, members[place])
                array.meminfo = cgutils.get_null_value(array.meminfo.type)
                members[place] = array._getvalue()  # noqa: SLF001
        value = context.make_tuple(builder, fields, members)
        builder.store(value, builder.inttoptr(arguments[0], value.type.as_pointer()))
        return context.get_dummy_value()

    return types.void(types.int64, fields), generate


@numba.njit
def _store_at(address: int, fields: Any) -> None:
    _store(address, fields)  # type: ignore[call-arg]


def _loader(fields_type: Any) -> Any:
    @intrinsic
    def load(context: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(builder.inttoptr(arguments[0], context.get_value_type(fields_type).as_pointer()))

        return fields_type(types.int64), generate

    return load


@cache
def _entry_point(method: Any, fields_type: Any, is_repair: bool) -> Any:
    """Return the method as a C function, or None if its result has a type that only Python checks and converts."""
    method.compile((fields_type, _SELECTION))
    result = method.overloads[fields_type, _SELECTION].signature.return_type
    load = _loader(fields_type)

    def evaluate(fields: int, bits: Any, size: int) -> int:
        try:
            return method(load(fields), numba.carray(bits, size, np.bool_))
        except Exception:
            return FAILED

    def repair(fields: int, bits: Any, size: int) -> int:
        selection = numba.carray(bits, size, np.bool_)
        try:
            repaired = method(load(fields), selection)
        except Exception:
            return FAILED
        if len(repaired) != size:
            return FAILED
        for item in range(size):
            selection[item] = repaired[item]
        return 0

    is_selection = isinstance(result, types.Array) and (result.dtype, result.ndim) == (types.boolean, 1)
    is_profit = isinstance(result, types.Integer) and result != types.uint64
    if not (is_selection if is_repair else is_profit):
        return None
    function: Callable[..., int] = repair if is_repair else evaluate
    return numba.cfunc(types.int64(types.int64, types.voidptr, types.int64))(function)


class BoundMethod:
    """A compiled method of one instance."""

    def __init__(self, dispatcher: Any, problem: Any) -> None:
        self._method = _recompiled(dispatcher)
        self._fields = _as_tuple(problem)

    def __call__(self, selection: Any) -> Any:
        bits = np.array(selection, np.bool_)
        if bits.shape != (self._fields.size,):
            raise ValueError(f"a selection is one 0 or 1 for each of the {self._fields.size} items")
        return self._method(self._fields, bits)

    @cached_property
    def _stored_fields(self) -> NDArray[np.int64]:
        words = sum(5 + 2 * np.ndim(each) for each in self._fields)  # An array's header is the largest member.
        memory = np.zeros(words, np.int64)
        _store_at(memory.ctypes.data, self._fields)
        return memory

    def addresses(self, is_repair: bool) -> tuple[int, int]:
        """Return the addresses of the entry point, or 0 if it has none, and of `self`. They last as long as this."""
        with clock.paused():
            entry = _entry_point(self._method, numba.typeof(self._fields), is_repair)
            return (entry.address, self._stored_fields.ctypes.data) if entry else (0, 0)
