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
    """Copy one array into another. In Numba, `target[:] = source` allocates and takes seconds to compile.

    Args:
        source: The array to read.
        target: The array to write. It must be at least as long.

    Example:
        kit.copy(tally.best, child)
    """
    for i in range(len(source)):
        target[i] = source[i]


@inline
def fill(target: NDArray[Any], value: Any) -> None:
    """Set every entry of an array to one value.

    Args:
        target: The array to write.
        value: The value.

    Example:
        kit.fill(bits, 0)
    """
    for i in range(len(target)):
        target[i] = value


@inline
def total(values: Integers, bits: Bits) -> int:
    """Add up the values of the selected items.

    Args:
        values: An integer for each item.
        bits: The selection.

    Returns:
        The sum.

    Example:
        room = layout.capacity - kit.total(layout.weights, bits)
    """
    result = 0
    for j in range(len(bits)):
        result += values[j] & -np.int64(bits[j])
    return result
