"""HiGHS, as scipy brings it. It works in floats, so its word counts only where they cannot blur a whole unit."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from solvers._exact.rules.model import Exact, Part
from solvers._exact.rules.silence import silenced

# HiGHS takes a count within 1e-6 of a whole number for whole, and a reduced cost within 1e-7 of zero for zero. Up to
# these sizes the first moves a total by a tenth of a unit at most, the second a bound, and rounding by far less.
_COARSE_NUMBER = 10**5
COARSE_COPIES = 10**6
_COARSE_TOTAL = 10**9
_LARGEST_TAKEN = 2.0**30  # larger numbers are scaled down for it
_OPTIMAL, _AT_A_LIMIT, _INFEASIBLE = range(3)


class Claim(NamedTuple):
    counts: Exact | None
    gain: float  # the most that the free items can add to the profit; infinite if it does not say
    is_infeasible: bool


def is_coarse(part: Part) -> bool:
    totals = [*np.bincount(part.rows, part.amounts * part.spans[part.items]), part.profits.dot(part.spans)]
    largest = max(part.largest.max(initial=0), part.profits.max())
    return largest <= _COARSE_NUMBER and part.spans.sum() <= COARSE_COPIES and max(totals) <= _COARSE_TOTAL


def _interruptibly(work: Callable[[], Any]) -> Any:
    """In a thread, so that Ctrl-C is heard. HiGHS then also keeps its number of threads apart from the caller's."""
    result: Future[Any] = Future()

    def perform() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    thread = threading.Thread(target=perform, daemon=True)
    thread.start()
    thread.join()
    return result.result()


def ask_highs(part: Part, seconds: float) -> Claim:
    scales = np.maximum(1, part.largest / _LARGEST_TAKEN)
    unit = max(1, part.profits.max() / _LARGEST_TAKEN)
    matrix = csr_array((part.amounts / scales[part.rows], (part.rows, part.items)), (len(part.kept), len(part.free)))
    rows = LinearConstraint(matrix, part.low / scales, part.high / scales)
    options = {"mip_rel_gap": 0.0, "threads": 1, "time_limit": max(seconds, 1e-3)}
    with silenced():
        result = _interruptibly(
            lambda: milp(
                -part.profits / unit, integrality=1, bounds=Bounds(0, part.spans), constraints=rows, options=options
            )
        )
    counts = None if result.x is None else part.counts(result.x)
    has_bound = result.status in (_OPTIMAL, _AT_A_LIMIT) and result.mip_dual_bound is not None
    gain = -result.mip_dual_bound * unit if has_bound else math.inf
    return Claim(counts, gain, result.status == _INFEASIBLE)
