"""The array types of kernels, and loops over them that need no allocation."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._kernels.compile import inline

Bits = NDArray[np.uint8]  # one 0 or 1 a byte
Floats = NDArray[np.floating[Any]]


@inline
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    """Do `target[:] = source`, which in Numba allocates and takes seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]


@inline
def fill(target: NDArray[Any], value: Any) -> None:
    for i in range(len(target)):
        target[i] = value


@inline
def total(values: Integers, bits: Bits) -> int:
    """Return the sum of the selected values."""
    result = 0
    for j in range(len(bits)):
        result += values[j] & -np.int64(bits[j])
    return result
