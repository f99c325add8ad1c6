"""Random numbers in kernels: SplitMix64 for single draws, and a hashed counter for loops over all items."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy import float32, int32, uint32, uint64
from numpy.typing import NDArray

from solvers._kernels.arrays import Bits
from solvers._kernels.compile import inline, step
from solvers._runs.search import Search

Stream = NDArray[np.uint64]


def new_stream(search: Search) -> Stream:
    """Make a random generator for kernels.

    Args:
        search: The run, whose `rng` gives the seed.

    Returns:
        The generator's state, which each draw advances.

    Example:
        stream = kit.new_stream(search)
    """
    return search.rng.integers(2**64, size=1, dtype=uint64)


@inline
def next_word(stream: Stream) -> uint64:
    """Draw 64 random bits.

    Args:
        stream: The result of `new_stream`.

    Returns:
        A `uint64`.

    Example:
        key = kit.next_word(stream)
    """
    stream[0] += uint64(0x9E3779B97F4A7C15)
    z = stream[0]
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return z ^ (z >> uint64(31))


@inline
def uniform(stream: Stream) -> float:
    """Draw a float.

    Args:
        stream: The result of `new_stream`.

    Returns:
        A number in [0, 1).

    Example:
        is_accepted = kit.uniform(stream) < probability
    """
    return np.int64(next_word(stream) >> uint64(11)) * 2.0**-53


@inline
def below(stream: Stream, count: int) -> int:
    """Draw a whole number.

    Args:
        stream: The result of `new_stream`.
        count: The number of possible results.

    Returns:
        A number from 0 to `count - 1`.

    Example:
        item = kit.below(stream, len(bits))
    """
    return int(uniform(stream) * count)


@intrinsic
def _hashed(context: Any, key: Any, position: Any) -> Any:
    """Return random bits for one position. It has no state, so a loop over the positions can be vectorised.

    Args:
        key: One result of `next_word`, for the whole loop.
        position: The position.

    Returns:
        32 random bits, as a `uint32`.

    Example:
        bits[j] = kit.hashed(key, j) >> 31
    """

    # Written as LLVM instructions because Numba widens integer arithmetic to 64 bits, which AVX2 cannot multiply.
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(32)
        (key, position) = arguments
        low = builder.trunc(key, word)
        high = builder.trunc(builder.lshr(key, key.type(32)), word)

        def fold(z: Any, shift: int) -> Any:
            return builder.xor(z, builder.lshr(z, word(shift)))

        z = builder.add(builder.mul(builder.trunc(position, word), word(0x9E3779B9)), low)
        z = builder.xor(builder.mul(fold(z, 16), word(0x21F0AAAD)), high)
        return fold(builder.mul(fold(z, 15), word(0x735A2D97)), 15)

    return types.uint32(types.uint64, types.int64), generate


hashed: Any = _hashed


@inline
def hashed_uniform(key: uint64, position: int) -> float32:
    """Return `hashed` as a float.

    Args:
        key: One result of `next_word`, for the whole loop.
        position: The position.

    Returns:
        A `float32` in [0, 1), in steps of 2^-24.

    Example:
        bits[j] = kit.hashed_uniform(key, j) < probabilities[j]
    """
    return float32(int32(hashed(key, position) >> uint32(8))) * float32(2.0**-24)


@step
def random_bits(stream: Stream, bits: Bits) -> None:
    """Fill a selection at random, so that each item is taken with probability one half.

    Args:
        stream: The result of `new_stream`.
        bits: The selection to overwrite.

    Example:
        kit.random_bits(stream, population[member])
    """
    key = next_word(stream)
    for j in range(len(bits)):
        bits[j] = hashed(key, j) >> uint32(31)
