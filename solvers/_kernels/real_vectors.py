"""Real vectors that stand for selections: an item is taken where its coordinate is positive."""

from typing import NamedTuple

import numpy as np
from numpy import float32

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits, Floats
from solvers._kernels.compile import kernel, step
from solvers._kernels.operators import repair
from solvers._kernels.random import Stream, hashed_uniform, new_stream, next_word
from solvers._kernels.tally import Tally, count, spent
from solvers._problems.dkp.layout import Groups
from solvers._runs.search import Search

LIMIT = 5.0  # coordinates stay within ±LIMIT


class Vectors(NamedTuple):
    points: Floats
    profits: Integers
    bits: Bits  # working space
    stream: Stream


@step
def assess_point(groups: Groups, vectors: Vectors, point: Floats, tally: Tally) -> int:
    """Return the profit of the point's selection after GR-DKP. The point itself is not changed."""
    bits = vectors.bits
    for j in range(len(bits)):
        bits[j] = point[j] > 0
    profit = repair(groups, bits)
    count(tally, bits, profit)
    return profit


@step
def restart(groups: Groups, vectors: Vectors, row: int, tally: Tally) -> None:
    key = next_word(vectors.stream)
    point = vectors.points[row]
    for j in range(len(point)):
        point[j] = (float32(2) * hashed_uniform(key, j) - float32(1)) * float32(LIMIT)
    vectors.profits[row] = assess_point(groups, vectors, point, tally)


@kernel
def _scatter(groups: Groups, vectors: Vectors, tally: Tally) -> None:
    for row in range(len(vectors.points)):
        if not spent(tally):
            restart(groups, vectors, row, tally)


def random_vectors(search: Search, groups: Groups, size: int, tally: Tally) -> Vectors:
    length = len(groups.profits)
    points = np.zeros((size, length), float32)
    bits = np.zeros(length, np.uint8)
    vectors = Vectors(points, np.zeros(size, np.int64), bits, new_stream(search))
    _scatter(groups, vectors, tally)
    return vectors
