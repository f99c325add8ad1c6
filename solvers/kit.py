"""The kit for solvers that are written in Numba. The built-in heuristics are written with it too.

A kernel keeps a selection as `Bits`: a `uint8` array with a 0 or 1 for each item, in the order of a layout. A `Stream`
is the state of a random generator, and comes from `new_stream`.

Call `lay_out`, `new_tally`, `new_stream`, `slices`, `in_problem_order` and `in_layout_order` from Python. The other
functions are for use inside kernels. They do not check their arguments or the bounds of arrays.
"""

from solvers._kernels.arrays import Bits, copy, fill, total
from solvers._kernels.compile import inline, kernel, step
from solvers._kernels.operators import in_layout_order, in_problem_order, lay_out, profit_of, repair
from solvers._kernels.random import Stream, below, hashed, hashed_uniform, new_stream, next_word, random_bits, uniform
from solvers._kernels.tally import Tally, count, new_tally, slices, spent
from solvers._kernels.variation import cross_at_points, cross_uniformly, mutate
from solvers._problems.kp01.repair import add, drop, drop_at_random

__all__ = [
    "Bits",
    "Stream",
    "Tally",
    "add",
    "below",
    "copy",
    "count",
    "cross_at_points",
    "cross_uniformly",
    "drop",
    "drop_at_random",
    "fill",
    "hashed",
    "hashed_uniform",
    "in_layout_order",
    "in_problem_order",
    "inline",
    "kernel",
    "lay_out",
    "mutate",
    "new_stream",
    "new_tally",
    "next_word",
    "profit_of",
    "random_bits",
    "repair",
    "slices",
    "spent",
    "step",
    "total",
    "uniform",
]
