"""The significance tests, all two-sided. Smaller values are better throughout."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from pipeline._report.statistics.p_values import EXACT, NORMAL, SAMPLED, friedman_p, rank_sum_p, signed_rank_p

ALPHA = 0.05
ALL_TIE = "none: all results tie"
_SIGN_TEST = "exact sign test, as one solver is deterministic"
_RANK_SUM_TESTS = {method: f"Mann-Whitney U, {method}" for method in (EXACT, SAMPLED, NORMAL)}
NAMES_ON_RUNS = [ALL_TIE, _SIGN_TEST, *_RANK_SUM_TESTS.values()]
_MOST_SHUFFLED = 50  # instances
_SIZES = np.arange(1, 64)


def holm(p: np.ndarray) -> np.ndarray:
    """Return adjusted p-values, for a family of tests or for one in each row. NaNs stay, and do not count as tests."""
    order = np.argsort(p, axis=-1)
    remaining = np.count_nonzero(~np.isnan(p), axis=-1, keepdims=True) - np.arange(p.shape[-1])
    rising = np.maximum.accumulate(np.take_along_axis(p, order, -1) * remaining, axis=-1)
    adjusted = np.empty_like(p)
    np.put_along_axis(adjusted, order, np.minimum(1, rising), -1)
    return adjusted


def threshold(adjusted: np.ndarray) -> np.ndarray:
    """Return for each family the p below which one more of its tests would be significant."""
    return ALPHA / np.maximum(1, np.count_nonzero(adjusted >= ALPHA, axis=-1))


def least_p_of_signs(count: np.ndarray) -> np.ndarray:
    """Return the p of the sign and signed-rank tests, when every difference has the same sign."""
    return 2 * 0.5**count


def least_p_of_ranks(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the p of the rank-sum test, when every run of one side beats every run of the other."""
    return 2 / special.comb(first + second, first)


def signs_needed(below: np.ndarray) -> np.ndarray:
    return _SIZES[np.searchsorted(-least_p_of_signs(_SIZES), -below, side="right")]


def ranks_needed(below: np.ndarray) -> np.ndarray:
    """Return the runs on each side that the rank-sum test needs to reach a p below these."""
    return _SIZES[np.searchsorted(-least_p_of_ranks(_SIZES, _SIZES), -below, side="right")]


class Test(NamedTuple):
    name: str
    p: float = float("nan")  # NaN where the test was skipped, and `name` says why
    effect: float = float("nan")


class Tests(NamedTuple):
    """One test for each row of the samples."""

    name: np.ndarray
    p: np.ndarray
    effect: np.ndarray


def _doubled_ranks(rows: np.ndarray) -> np.ndarray:
    return (2 * pd.DataFrame(rows.T).rank().to_numpy().T).astype(np.int64)


def rank_sums(first: np.ndarray, second: np.ndarray) -> Tests:
    """The effect is Vargha and Delaney's A: the chance that a run of the first beats one of the second."""
    size = first.shape[1]
    others = second.shape[1]
    ranks = _doubled_ranks(np.hstack([first, second]))
    totals = ranks[:, :size].sum(axis=1)
    effect = 1 - (totals - size * (size + 1)) / (2 * size * others)
    tests = Tests(np.full(len(ranks), ALL_TIE, object), np.ones(len(ranks)), effect)
    if others < size:  # either side gives the same p, and the smaller is quicker
        size = others
        totals = ranks.sum(axis=1) - totals
    patterns = np.sort(ranks, axis=1).astype(np.int32)
    for row in np.flatnonzero(patterns[:, 0] < patterns[:, -1]):
        method, tests.p[row] = rank_sum_p(patterns[row].tobytes(), size, int(totals[row]))
        tests.name[row] = _RANK_SUM_TESTS[method]
    return tests


def sign_tests(differences: np.ndarray) -> Tests:
    """Test runs against the one result of a deterministic solver. The effect is A."""
    better = (differences < 0).sum(axis=1)
    worse = (differences > 0).sum(axis=1)
    names = np.array([ALL_TIE, _SIGN_TEST], object)
    p = np.minimum(1, 2 * special.bdtr(np.minimum(better, worse), better + worse, 0.5))
    return Tests(names[np.sign(better + worse)], p, 0.5 + (better - worse) / (2 * differences.shape[1]))


def signed_rank(differences: np.ndarray) -> Test:
    """The effect is the rank-biserial correlation; positive favours the first solver."""
    if not len(differences):
        return Test("skipped: they have no instance in common")
    unequal = differences[differences != 0]
    if not len(unequal):
        return Test(ALL_TIE, 1.0, 0.0)
    (ranks,) = _doubled_ranks(np.abs(unequal)[None])
    method, p = signed_rank_p(ranks, int(ranks[unequal < 0].sum()))
    return Test(f"Wilcoxon signed-rank, {method}", p, float(-(ranks * np.sign(unequal)).sum() / ranks.sum()))


def friedman(values: np.ndarray) -> Test:
    """`values` is instance by solver. The effect is Kendall's W."""
    instances, solvers = values.shape
    if solvers < 3:
        return Test("skipped: it needs three solvers; for two, the signed-rank test does its work")
    if instances < 2:
        return Test("skipped: it needs two instances")
    ranks = _doubled_ranks(values[(values != values[:, :1]).any(axis=1)]) - (solvers + 1)
    if not len(ranks):
        return Test("skipped: all solvers tie on every instance")
    statistic = float((solvers - 1) * np.square(ranks.sum(axis=0), dtype=float).sum() / np.square(ranks).sum())
    effect = statistic / (instances * (solvers - 1))
    if len(ranks) <= _MOST_SHUFFLED:
        return Test(f"statistic {statistic:.4g} against {SAMPLED}", friedman_p(ranks), effect)
    name = f"chi-squared {statistic:.4g} with {solvers - 1} degrees of freedom"
    return Test(name, float(special.chdtrc(solvers - 1, statistic)), effect)
