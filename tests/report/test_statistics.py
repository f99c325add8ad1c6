import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from pipeline._report.statistics.rank_tests import friedman, holm, rank_sums, sign_tests, signed_rank

TIED = st.lists(st.integers(0, 3), min_size=2, max_size=6)


def rank_sum(first, second):
    return [column[0] for column in rank_sums(np.array([first]), np.array([second]))]


def test_holm_multiplies_by_the_tests_that_remain_and_ignores_skipped_ones():
    adjusted = holm(np.array([[0.01, np.nan, 0.04, 0.03], [0.5, 0.01, 0.6, 0.7]]))
    assert adjusted == pytest.approx(np.array([[0.03, np.nan, 0.06, 0.06], [1, 0.04, 1, 1]]), nan_ok=True)


def test_three_tied_runs_a_side_cannot_get_below_a_tenth():
    assert rank_sum([1, 1, 1], [2, 2, 2]) == ["Mann-Whitney U, exact", pytest.approx(0.1), 1]


@settings(max_examples=60)
@given(TIED, TIED)
def test_the_rank_sum_test_equals_all_permutations(first, second):
    ranks = np.split(stats.rankdata(first + second), [len(first)])
    every = stats.permutation_test(ranks, lambda a, _, axis: a.sum(axis), n_resamples=np.inf, vectorized=True)
    _, p, effect = rank_sum(first, second)
    assert p == pytest.approx(every.pvalue)
    assert effect == pytest.approx(np.mean([(a < b) + (a == b) / 2 for a in first for b in second]))


@pytest.mark.parametrize(("runs", "misses", "method"), [(500, (1, 9), "exact"), (300, (90, 120), "permutations")])
def test_many_runs_with_two_values_get_the_hypergeometric_p(runs, misses, method):
    name, p, _ = rank_sum(*(np.arange(runs) < count for count in misses))
    assert method in name
    assert p == pytest.approx(2 * stats.hypergeom.cdf(misses[0], 2 * runs, sum(misses), runs), abs=0.004)


def test_many_runs_with_many_values_get_the_normal_approximation():
    first, second = np.random.default_rng(1).integers(0, 60, (2, 100))
    name, p, _ = rank_sum(first, second + 4)
    assert "normal" in name
    assert p == pytest.approx(stats.mannwhitneyu(first, second + 4).pvalue)


@settings(max_examples=60)
@given(st.lists(st.integers(-3, 3).filter(bool), min_size=2, max_size=9))
def test_the_signed_rank_test_equals_all_sign_patterns(differences):
    ranks = stats.rankdata(np.abs(differences))
    totals = (np.arange(2 ** len(ranks))[:, None] >> np.arange(len(ranks)) & 1) @ ranks
    total = ranks[np.array(differences) > 0].sum()
    expected = min(1, 2 * np.mean(totals <= total), 2 * np.mean(totals >= total))
    assert signed_rank(np.array([*differences, 0])).p == pytest.approx(expected)


def test_the_signed_rank_effect_favours_the_smaller_gaps():
    assert signed_rank(np.array([1, -2, -3, -4, -5, 0])).effect == pytest.approx(13 / 15)


def test_many_equal_differences_come_near_the_sign_test():
    assert signed_rank(np.repeat([-1, 1], [170, 130])).p == pytest.approx(stats.binomtest(170, 300).pvalue, rel=0.02)


def test_the_sign_test_leaves_out_runs_that_tie():
    _, p, effect = sign_tests(np.array([[-1] * 6 + [0, 0]]))
    assert (p[0], effect[0]) == pytest.approx((2 / 64, 7 / 8))


def test_friedman_on_few_instances_is_a_permutation_test():
    # Three instances agree on the order of three solvers in 6 of 216 ways; chi-squared would give 0.0498.
    assert friedman(np.array([[1.0, 2, 3]] * 3))[1:] == pytest.approx((6 / 216, 1), abs=0.005)


def test_friedman_on_many_instances_equals_scipy():
    values = np.random.default_rng(1).integers(0, 4, (80, 4))
    assert friedman(values).p == pytest.approx(stats.friedmanchisquare(*values.T).pvalue)


@pytest.mark.parametrize(
    ("values", "reason"), [([[1, 2]] * 3, "three solvers"), ([[1, 2, 3]], "two instances"), ([[1, 1, 1]] * 3, "tie")]
)
def test_a_friedman_test_that_does_not_apply_says_why(values, reason):
    test = friedman(np.array(values))
    assert reason in test.name and math.isnan(test.p)
