"""Short (SIMD) vectors for kernels, which work on 32 bytes of an array at a time, on any processor.

Numba's own vectoriser needs long loops, and widens small integers. Integer sums here saturate.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

_BITS = 256


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = _BITS // dtype.bitwidth
        super().__init__(f"Lanes({dtype})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), lanes.count))


def _is_float(vector: Any) -> bool:
    return isinstance(vector.type.element, ir.FloatType)


def _compare(builder: Any, operator: str, a: Any, b: Any) -> Any:
    return builder.fcmp_ordered(operator, a, b) if _is_float(a) else builder.icmp_signed(operator, a, b)


def _saturating(builder: Any, name: str, a: Any, b: Any) -> Any:
    full_name = f"llvm.{name}.sat.v{a.type.count}i{a.type.element.width}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(a.type, [a.type, a.type]), full_name)
    return builder.call(function, [a, b])


def _lane_by_lane(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(context: Any, a: Any, b: Any) -> Any:
        return a(a, a), lambda context, builder, signature, arguments: operation(builder, *arguments)

    typed.__name__ = operation.__name__
    return intrinsic(typed)


@_lane_by_lane
def plus(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b) if _is_float(a) else _saturating(builder, "sadd", a, b)


@_lane_by_lane
def minus(builder: Any, a: Any, b: Any) -> Any:
    return builder.fsub(a, b) if _is_float(a) else _saturating(builder, "ssub", a, b)


@_lane_by_lane
def times(builder: Any, a: Any, b: Any) -> Any:
    """Multiply lane by lane. For integers, the result is the high half of the product."""
    if _is_float(a):
        return builder.fmul(a, b)
    bits = a.type.element.width
    wide = ir.VectorType(ir.IntType(2 * bits), a.type.count)
    product = builder.mul(builder.sext(a, wide), builder.sext(b, wide))
    return builder.trunc(builder.lshr(product, wide([bits] * a.type.count)), a.type)


@_lane_by_lane
def larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(_compare(builder, ">", a, b), a, b)


def _load(context: Any, array: Any, position: Any) -> Any:
    lanes = _Lanes(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])
        return builder.load(builder.bitcast(first, context.get_value_type(lanes).as_pointer()), align=1)

    return lanes(array, types.int64), generate


def _repeated(context: Any, value: Any) -> Any:
    lanes = _Lanes(value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        blank = context.get_value_type(lanes)(ir.Undefined)
        index = ir.IntType(32)
        single = builder.insert_element(blank, arguments[0], index(0))
        return builder.shuffle_vector(single, blank, ir.VectorType(index, lanes.count)(None))

    return lanes(value), generate


def _exceeds(context: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        mask = builder.bitcast(_compare(builder, ">", *arguments), ir.IntType(a.count))
        return builder.zext(mask, ir.IntType(64))

    return types.int64(a, a), generate


def _lane(context: Any, vector: Any, position: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return vector.dtype(vector, types.int64), generate


def _lowest_bit(context: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


load: Any = intrinsic(_load)  # load(array, position), where the position counts through all of the array's axes
repeated: Any = intrinsic(_repeated)  # repeated(value)
exceeds: Any = intrinsic(_exceeds)  # exceeds(a, b): a mask, with a bit for each lane in which a > b
lane: Any = intrinsic(_lane)  # lane(vector, position)
lowest_bit: Any = intrinsic(_lowest_bit)  # lowest_bit(mask): its position

# The interpreter gets the float32 operations alone. A problem that reaches the others is worth compiling for.
repeated.python_form = lambda value: np.full(_BITS // 32, value).astype(np.float32, casting="no")
load.python_form = lambda array, position: array.reshape(-1)[position : position + _BITS // 32]
exceeds.python_form = lambda a, b: np.int64(np.packbits(a > b, bitorder="little")[0])
lowest_bit.python_form = lambda mask: np.int64(int(mask & -mask).bit_length() - 1)
plus.python_form = np.add
minus.python_form = np.subtract
times.python_form = np.multiply
larger.python_form = lambda a, b: np.where(a > b, a, b)
