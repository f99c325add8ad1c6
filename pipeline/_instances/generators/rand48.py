"""POSIX `lrand48`, an array at a time. Unlike NumPy's methods, its numbers are fixed for good."""

import hashlib

import numpy as np

from solvers._common.numbers import Integers

_MULTIPLIER = 0x5DEECE66D
_INCREMENT = 0xB
_MASK = 2**48 - 1


class Rand48:
    def __init__(self, seed: int) -> None:
        self._state = (seed & 0xFFFFFFFF) << 16 | 0x330E

    @classmethod
    def named(cls, name: str) -> "Rand48":
        return cls(int.from_bytes(hashlib.sha256(name.encode()).digest()[:4]))

    def draws(self, count: int) -> Integers:
        """Return the next numbers, each below 2^31."""
        powers = np.full(count, _MULTIPLIER, np.uint64).cumprod()
        sums = powers.cumsum() - powers + np.uint64(1)
        states = (powers * np.uint64(self._state) + sums * np.uint64(_INCREMENT)) & np.uint64(_MASK)
        self._state = int(states[-1])
        return (states >> np.uint64(17)).astype(np.int64)

    def between(self, low: int | Integers, high: int | Integers, count: int) -> Integers:
        """Return draws from `low` to `high`, both included."""
        return low + self.draws(count) % (high - low + 1)
