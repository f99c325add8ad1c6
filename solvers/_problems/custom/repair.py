"""The steps with which kernels call a user's `evaluate` and `repair`, whether those are compiled or plain Python."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from solvers._common.numbers import SUM_LIMIT
from solvers._kernels.arrays import Bits, copy, fill
from solvers._kernels.compile import inline, step
from solvers._kernels.random import hashed
from solvers._problems.custom.calls import BEGUN, EVALUATE, IDLE, METHOD, REPAIR
from solvers._problems.custom.layout import ENTRY_POINT, FIELDS, IN_PYTHON, Callbacks


@intrinsic
def _entry_point_call(context: Any, address: Any, fields: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        array = context.make_array(bits)(context, builder, arguments[2])
        kind = ir.FunctionType(word, [word, array.data.type, word])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), [arguments[1], array.data, array.nitems])

    return types.int64(types.int64, types.int64, bits), generate


@intrinsic
def _python_call(context: Any, address: Any) -> Any:
    """Call the Python function at this address, which returns an int. Its exception leaves the kernel as it is."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        lock = python.gil_ensure()
        result = python.call_function_objargs(builder.inttoptr(arguments[0], python.pyobj), [])
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
            python.gil_release(lock)
            context.call_conv.return_exc(builder)
        value = python.long_as_longlong(result)
        python.decref(result)
        python.gil_release(lock)
        return value

    return types.int64(types.int64), generate


_call_entry_point: Any = _entry_point_call
_call_python: Any = _python_call


@step
def _call(layout: Callbacks, method: int, bits: Bits) -> int:
    addresses = layout.methods[method]
    if addresses[ENTRY_POINT]:
        copy(bits, layout.argument)
        layout.status[BEGUN] += 1
        layout.status[METHOD] = method
        value = _call_entry_point(addresses[ENTRY_POINT], addresses[FIELDS], layout.argument)
        layout.status[METHOD] = IDLE
        if -1 <= value <= SUM_LIMIT:
            return value
    copy(bits, layout.argument)
    return _call_python(addresses[IN_PYTHON])


@step
def profit_of(layout: Callbacks, bits: Bits) -> int:
    profit = _call(layout, EVALUATE, bits)
    if profit > layout.best_profit[0]:
        layout.best_profit[0] = profit
        copy(bits, layout.best)
    return profit


@step
def profit_and_excess(layout: Callbacks, bits: Bits) -> tuple[int, int]:
    """An infeasible selection has no profit, and its number of items takes the place of its excess weight."""
    profit = profit_of(layout, bits)
    if profit >= 0:
        return profit, 0
    taken = 0
    for bit in bits:
        taken += bit
    return 0, max(1, taken)


@inline
def _keep_first(layout: Callbacks, bits: Bits, count: int) -> None:
    fill(bits, 0)
    for item in layout.held[:count]:
        bits[item] = 1


@step
def _drop_by_bisection(layout: Callbacks, bits: Bits) -> int:
    """Shuffle the items of an infeasible selection, and keep as many of the first as are feasible. Return the profit.

    The order depends on the selection alone. The result is feasible if the empty selection is.
    """
    held = layout.held
    key = np.uint64(0)
    for item in range(len(bits)):
        key = key * np.uint64(0x9E3779B97F4A7C15) + np.uint64(bits[item])
    too_many = 0
    for item in range(len(bits)):
        if bits[item]:
            place = np.int64(hashed(key, item)) % (too_many + 1)
            held[too_many] = held[place]
            held[place] = item
            too_many += 1

    kept = 0
    profit = -1
    while too_many - kept > 1:
        middle = (kept + too_many) // 2
        _keep_first(layout, bits, middle)
        found = profit_of(layout, bits)
        if found < 0:
            too_many = middle
        else:
            kept = middle
            profit = found
    _keep_first(layout, bits, kept)
    return profit if kept else profit_of(layout, bits)


@step
def repair(layout: Callbacks, bits: Bits) -> int:
    """Apply the problem's repair, or else drop items. Return the profit, or -1 if the result is still infeasible."""
    has_repair = layout.methods[REPAIR, IN_PYTHON] != 0
    if has_repair:
        _call(layout, REPAIR, bits)
        copy(layout.argument, bits)
    profit = profit_of(layout, bits)
    return profit if has_repair or profit >= 0 else _drop_by_bisection(layout, bits)
