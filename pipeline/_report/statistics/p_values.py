"""Two-sided p-values of rank statistics, given the ties. Ranks come doubled, so that those of ties are whole.

SciPy's exact tests assume that there are no ties, and its permutation tests take too long for a table of them.
Each p is twice the smaller tail.
"""

import math
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy import special

DRAWS = 9999
EXACT = "exact"
SAMPLED = f"{DRAWS:,} random permutations"
NORMAL = "normal approximation with tie and continuity corrections"

_MOST_WORK = 60**3 * 120  # a few milliseconds: 60 runs outside the commonest value, among 120
_MOST_RUNS = 2000
_FEW = 20  # runs on a side, or distinct values, with which the normal approximation is poor
_MOST_INSTANCES = 200


def _normal(distance: float, variance: float, step: float) -> float:
    return min(1.0, 2 * float(special.ndtr(-(abs(distance) - step / 2) / math.sqrt(variance))))


def _tails(ranks: np.ndarray, counts: np.ndarray, size: int, total: int) -> tuple[float, float]:
    """Return the chances that `size` of the ranks, drawn at random, add up to at most and at least `total`."""
    commonest = counts.argmax()
    others = np.repeat(np.delete(ranks, commonest), np.delete(counts, commonest)).tolist()
    most = min(size, len(others))
    least = max(0, size - int(counts[commonest]))
    ways = np.zeros((most + 1, sum(others[-most:]) + 1))  # by how many of `others` are drawn, and their sum
    ways[0, 0] = 1
    reach = 1
    for seen, rank in enumerate(others):
        low = max(0, least - (len(others) - seen))
        high = min(seen + 1, most)
        width = min(reach, ways.shape[1] - rank)
        ways[low + 1 : high + 1, rank : rank + width] += ways[low:high, :width]
        reach += rank

    below = above = 0.0
    draws = math.comb(int(counts.sum()), size)
    for drawn in range(least, most + 1):  # the rest are of the commonest rank
        share = math.comb(int(counts[commonest]), size - drawn) / draws
        left = total - (size - drawn) * int(ranks[commonest])
        below += share * ways[drawn, : max(0, left + 1)].sum()
        above += share * ways[drawn, max(0, left) :].sum()
    return below, above


def _random_totals(ranks: np.ndarray, counts: np.ndarray, size: int) -> np.ndarray:
    random = np.random.default_rng(0)
    method: Literal["marginals", "count"] = "marginals" if len(ranks) <= _FEW else "count"
    step = max(1, 10**6 // len(ranks))
    batches = (min(step, DRAWS - start) for start in range(0, DRAWS, step))
    return np.concatenate([random.multivariate_hypergeometric(counts, size, n, method=method) @ ranks for n in batches])


@lru_cache(2**12)
def rank_sum_p(pattern: bytes, size: int, total: int) -> tuple[str, float]:
    """Return the method and p where `size` of the pooled ranks, the sorted int32s in `pattern`, add up to `total`."""
    pooled = np.frombuffer(pattern, np.int32).astype(np.int64)
    ranks, counts = np.unique(pooled, return_counts=True)
    runs = len(pooled)
    if int(runs - counts.max()) ** 3 * runs <= _MOST_WORK and runs <= _MOST_RUNS:
        return EXACT, min(1.0, 2 * min(_tails(ranks, counts, size, total)))
    if min(size, runs - size, len(ranks)) > _FEW:
        variance = pooled.var() * size * (runs - size) / (runs - 1)
        return NORMAL, _normal(total - size * (runs + 1), variance, step=2)
    totals = _random_totals(ranks, counts, size)
    rarer = min(np.count_nonzero(totals <= total), np.count_nonzero(totals >= total))
    return SAMPLED, min(1.0, 2 * (rarer + 1) / (DRAWS + 1))


def signed_rank_p(ranks: np.ndarray, total: int) -> tuple[str, float]:
    """Return the method and p where the ranks with one of the two signs add up to `total`."""
    total = min(total, int(ranks.sum()) - total)
    if len(ranks) > _MOST_INSTANCES:
        variance = float(np.square(ranks, dtype=float).sum()) / 4
        return NORMAL, _normal(total - ranks.sum() / 2, variance, step=np.gcd.reduce(ranks))
    ways = np.zeros(total + 1)
    ways[0] = 1
    for rank in ranks[ranks <= total].tolist():
        ways[rank:] += ways[:-rank]
    return EXACT, min(1.0, 2 * float(ways.sum()) / 2.0 ** len(ranks))


def friedman_p(ranks: np.ndarray) -> float:
    """Return the share of shuffles within each row after which the columns' totals are at least as uneven."""
    random = np.random.default_rng(0)
    totals = np.zeros((DRAWS, ranks.shape[1]), np.int64)
    for row in ranks:
        totals += random.permuted(np.tile(row, (DRAWS, 1)), axis=1)
    as_uneven = np.square(totals).sum(axis=1) >= np.square(ranks.sum(axis=0)).sum()
    return (np.count_nonzero(as_uneven) + 1) / (DRAWS + 1)
