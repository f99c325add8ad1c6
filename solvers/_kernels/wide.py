"""Comparisons of products, done in 128 bits so that they never overflow."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def _product_less(context: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, c, d = (builder.sext(argument, ir.IntType(128)) for argument in arguments)
        return builder.icmp_signed("<", builder.mul(a, b), builder.mul(c, d))

    return types.boolean(types.int64, types.int64, types.int64, types.int64), generate


product_less: Any = _product_less  # product_less(a, b, c, d) is a * b < c * d
product_less.python_form = lambda a, b, c, d: np.bool_(int(a) * int(b) < int(c) * int(d))
