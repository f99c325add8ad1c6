"""Two equal solvers, in seeded simulations: at most 5% of verdicts are significant, within sampling error."""

import math

import numpy as np
import pytest

from pipeline._report.statistics.rank_tests import ALPHA, signed_rank
from tests.report.folders import OPTIMUM, compared, stored

TRIALS = 2000
MOST = ALPHA + 2 * math.sqrt(ALPHA * (1 - ALPHA) / TRIALS)
SHARES = {"two values": [0.5, 0.5], "mostly optimal": [0.8, 0.15, 0.05], "six values": [1 / 6] * 6}

pytestmark = [pytest.mark.parametrize("repeats", [3, 5, 10, 30]), pytest.mark.parametrize("ties", SHARES)]


def shortfalls(ties, *shape):
    return np.random.default_rng(shape).choice(len(SHARES[ties]), shape, p=SHARES[ties])


def test_on_one_instance(tmp_path, ties, repeats):
    first, second = OPTIMUM - shortfalls(ties, 2, TRIALS, repeats)
    outcomes = compared(stored(tmp_path, {"a": first, "b": second})).against_baseline["outcome"]
    assert len(outcomes) == TRIALS
    assert outcomes.isin(["win", "loss"]).mean() <= MOST


def test_across_instances(ties, repeats):
    first, second = shortfalls(ties, 2, TRIALS, 12, repeats).mean(axis=-1)
    assert 0 < np.mean([signed_rank(differences).p < ALPHA for differences in first - second]) <= MOST
